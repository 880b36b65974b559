#pragma once

#include <optional>
#include <vector>

#include "dispatch/period/passes.hpp"
#include "dispatch/period/pieces.hpp"
#include "dispatch/period/steps.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// Equal incremental cost without losses (Obessis 1992, eq. 4.18): Newton's method on lambda inside a
/// bracket, one vector pass over the fleet per step. Nothing allocates after construction.
class Kernel {
 public:
  explicit Kernel(const Pieces& pieces);

  /// Takes the curves for the solves that follow. They must stay in place.
  void load(const CurveTable& curves);

  /// Sets `x` to meet `demand`, or as near as `box` allows, and returns the balance's multiplier.
  /// `guess` may be NaN. Adds a row (iteration, lambda, output, mismatch) to `trace` per step.
  double solve(const Box& box, double demand, double guess, Vector& x, TraceTable* trace = nullptr);

  /// Whether some piece ended with room on both sides, so that the multiplier is the one marginal price.
  [[nodiscard]] bool is_interior() const { return rate_sum_ > 0 || marginal_step_.has_value(); }
  /// The change in lambda per MW of demand at the last answer.
  [[nodiscard]] double steepness() const { return rate_sum_ > 0 && !marginal_step_ ? 1 / rate_sum_ : 0; }
  /// How the last answer moves per unit of `slopes` added to the curves' slopes. Returns lambda's move.
  double respond(const Vector& slopes, Vector& response) const;

 private:
  enum class Shape { none, quadratic, cubic };

  /// Sets `x` for this lambda, the steps at their minimum. Returns its sum and the sum of dx/dlambda.
  passes::Sums supply(const Box& box, double lambda, Vector& x);
  void supply_exponential(const Box& box, double lambda, Vector& x, passes::Sums& sums);
  double pin(const Vector& end, double lambda, Vector& x);
  double interpolate(const Box& box, double demand, Interval bracket, Vector& x);

  const Pieces& pieces_;
  const CurveTable* curves_ = nullptr;
  Shape shape_ = Shape::none;
  Interval slopes_;  ///< Over all pieces and outputs.
  Vector origin_, g_, h_, k_;
  Steps steps_;
  std::vector<std::size_t> exponential_pieces_;

  Vector rate_;
  Vector other_end_;
  double rate_sum_ = 0;
  std::optional<std::size_t> marginal_step_;
};

}  // namespace ecodispatch
