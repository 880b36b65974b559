#pragma once

#include <optional>
#include <vector>

#include "dispatch/period/passes.hpp"
#include "dispatch/period/pieces.hpp"
#include "dispatch/period/steps.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// Whether respond() will be called. Without it, quadratic fleets skip one array.
enum class Responses { none, wanted };

/// A rough solve ends along the tangent after a step of 0.1% in lambda. It balances, but is only nearly
/// optimal.
enum class Accuracy { rough, full };

/// Equal incremental cost without losses (Obessis 1992, eq. 4.18): Newton's method on lambda inside a
/// bracket, one vector pass over the fleet per step. Nothing allocates after construction.
class Kernel {
 public:
  Kernel(const Pieces& pieces, Responses responses);

  /// Takes the curves for the solves that follow. They must stay in place.
  void load(const CurveTable& curves, Accuracy accuracy = Accuracy::full);

  /// Sets `x` to meet `demand`, or as near as `box` allows, and returns the balance's multiplier.
  /// `guess` may be NaN. Adds a row (iteration, lambda, output, mismatch) to `trace` per step.
  double solve(const Box& box, double demand, double guess, Vector& x, TraceTable* trace = nullptr);

  /// Whether some piece ended with room on both sides, so that the multiplier is the one marginal price.
  [[nodiscard]] bool is_interior() const { return rate_sum_ > 0 || marginal_step_.has_value(); }
  /// The change in lambda per MW of demand at the last answer.
  [[nodiscard]] double steepness() const { return rate_sum_ > 0 && !marginal_step_ ? 1 / rate_sum_ : 0; }
  /// The last answer's response to prices on curves with these `slopes`. Sets drift[k] to d lambda / d price
  /// k, and adds -d (sum of curves k) / d price l to `curvature`, for each l <= k in turn.
  void respond(std::span<const Vector> slopes, std::span<double> drift, std::span<double> curvature) const;

 private:
  enum class Shape { none, quadratic, cubic };

  /// Sets `x` for this lambda, the steps at their minimum. Returns its sum and the sum of dx/dlambda.
  passes::Sums supply(const Box& box, double lambda, Vector& x, bool with_rates = true);
  void supply_exponential(const Box& box, double lambda, Vector& x, passes::Sums& sums);
  double pin(const Vector& end, double lambda, Vector& x);
  double interpolate(const Box& box, double demand, Interval bracket, Vector& x);

  const Pieces& pieces_;
  Responses responses_;
  const CurveTable* curves_ = nullptr;
  double last_step_ = 0;  ///< Of lambda: a step this small is taken along the tangent.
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
