#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dispatch/period/cholesky.hpp"
#include "dispatch/period/pieces.hpp"

namespace ecodispatch {

/// Participation factors (Wood and Wollenberg, Power Generation, Operation, and Control, chapter 3): the
/// move dx of the base points for one more MW. Over the pieces that are free to rise it solves
///
///   minimise dx' H dx / 2   subject to   a' dx = 1,   g_k' dx = 0 for each row k that binds,
///
/// where H = diag(F'') + 2 lambda B, a is the share of each MW that is delivered, and g_k the slopes of a
/// capped emission. Without losses or caps that is the book's (1 / F_i'') / sum (1 / F_j''). The rows are
/// taken out of a by Gram-Schmidt in the inner product of H's inverse. Nothing allocates after construction.
class Participation {
 public:
  /// Both must stay in place.
  Participation(const Problem& problem, const Pieces& pieces, std::size_t most_rows);

  /// Begins at an optimum `x` of `curves`, where one more MW costs `price`.
  void start(const CurveTable& curves, const Box& box, const Vector& x, std::optional<double> price);
  /// Keeps the sum of these curves as it is.
  void hold(const CurveTable& row, const Vector& x);
  void finish();

  /// By unit. All are 0 if no more can be given.
  [[nodiscard]] std::span<const double> factors() const { return factors_; }

 private:
  void set_delivered(const Vector& x);
  void factor_with_losses(double price);
  /// Takes the rows before it out of the next one. False if nothing is left of it.
  bool reduce_next_row();
  /// Sets the move of row k to H's inverse times the row, and returns the product of the two.
  double respond_to(std::size_t k);

  const Problem& problem_;
  const Pieces& pieces_;
  std::vector<std::size_t> free_;
  std::vector<double> power_, delivered_, factors_;  ///< By unit.
  Vector curvatures_;                                ///< By position in free_, as rows and moves are.
  std::vector<Vector> rows_, moves_;
  std::vector<double> products_;
  std::size_t held_ = 0;
  Cholesky matrix_;
};

}  // namespace ecodispatch
