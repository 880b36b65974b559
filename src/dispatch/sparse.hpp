#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace ecodispatch {

struct Entry {
  std::size_t row;
  std::size_t column;
  double value;
};

class SupernodalCholesky;

/// Solves symmetric positive definite systems that share one pattern: column by column, or in dense panels
/// where the factor fills in. Keeps Eigen out of other files.
class SparseCholesky {
 public:
  /// `entries` is the lower triangle, with every diagonal entry; repeated entries add up.
  SparseCholesky(std::size_t size, std::span<const Entry> entries);
  SparseCholesky(const SparseCholesky&) = delete;
  SparseCholesky& operator=(const SparseCholesky&) = delete;
  ~SparseCholesky();

  /// Takes values for the same positions in the same order. The diagonal grows by the share `boost`.
  [[nodiscard]] bool factor(std::span<const Entry> entries, double boost = 0);
  /// Replaces a right-hand side by the solution.
  void solve(std::span<double> values) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  std::unique_ptr<SupernodalCholesky> panels_;  ///< Takes the place of `state_`.
};

}  // namespace ecodispatch
