#pragma once

#include <cstddef>

#include "model/machine.hpp"

namespace ecodispatch {

/// The inverse of the matrix of an active set's optimality conditions,
///
///       | G   A |              | P   E' |
///   K = |       |,     K^-1 =  |        |,
///       | A'  0 |              | E   R  |
///
/// where A has the active rows' weights on the marginal linear segments, and G sums a a' / curvature over
/// the marginal curved ones. Without any curvature P and R are 0, and are not kept.
///
/// Every change of the active set borders K with a column u and a diagonal entry d, and so subtracts
/// v v' / (u'v - d) from the inverse, with v = K^-1 u. A border that stays has -1 at its own place in v. One
/// that does not stay adds -u u' / d to K, or with d = 0 and a unit vector u strikes that place out. Where
/// one border alone would leave K singular, two are made at once (Fletcher 1971).
class KktInverse {
 public:
  /// A vector with a part for the rows and one for the segments.
  struct Parts {
    Vector rows, segments;
  };
  struct Border {
    Parts solved;      ///< v
    double pivot = 0;  ///< u'v - d
  };

  void reset(bool is_curved);
  /// Makes room for so many rows and segments.
  void reserve(std::size_t capacity);

  /// A new last place, of zeros, for a border that stays.
  void add_row();
  void add_segment();
  /// The last takes the place of one that has been struck out.
  void remove_row(std::size_t r);
  void remove_segment(std::size_t k);

  /// Gives a vector the present size, and zeros.
  void clear(Parts& parts) const;
  void multiply(const Parts& u, Parts& product) const;
  void update(const Border& border);
  /// `cross` is the first's v times the second's u.
  void update(const Border& first, const Border& second, double cross);

  /// The squared length of a segment's row of E: its weight in steepest-edge pricing.
  [[nodiscard]] double edge_weight(std::size_t k) const { return edge_weights_[k]; }

 private:
  /// Subtracts [a b] M [a b]', for the symmetric M with these entries.
  void subtract(const Parts& a, const Parts& b, double aa, double ab, double bb);

  bool is_curved_ = false;
  std::size_t rows_ = 0;
  std::size_t segments_ = 0;
  std::size_t stride_ = 0;
  Vector p_, e_, r_;
  Vector edge_weights_;
};

}  // namespace ecodispatch
