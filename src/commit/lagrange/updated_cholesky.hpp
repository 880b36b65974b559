#pragma once

#include <span>
#include <vector>

namespace ecodispatch {

/// The factor U of a matrix U'U that gains and loses rows and columns, and terms of rank one, each in a time
/// that is quadratic in its size (Gill, Golub, Murray and Saunders 1974).
class UpdatedCholesky {
 public:
  void clear() { rows_.clear(); }
  /// `column` has the new entries beside the diagonal, and is used up. The pivot's square is at least
  /// `least`.
  void append(std::span<double> column, double diagonal, double least);
  void remove(std::size_t k);
  /// Adds sign * v v', and uses `v` up. False, with the factor spoilt, if the matrix is then not definite.
  bool update(std::span<double> v, double sign) { return update_from(0, v, sign); }
  /// In place.
  void solve(std::span<double> x) const;

 private:
  bool update_from(std::size_t first, std::span<double> v, double sign);
  void solve_transposed(std::span<double> x) const;

  std::vector<std::vector<double>> rows_;  ///< Each from its diagonal on.
};

}  // namespace ecodispatch
