#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/unit_model.hpp"

namespace ecodispatch {

/// A convex piecewise-linear function of a unit's output: `value` at `low`, then each piece up to its `end`.
struct ConvexValue {
  struct Piece {
    double end;
    double slope;
  };

  double low = 0;
  double value = 0;
  std::span<Piece> pieces{};  ///< Empty if `low` is the only output.

  [[nodiscard]] double high() const { return pieces.empty() ? low : pieces.back().end; }
  [[nodiscard]] PricedOutput minimum() const;
  /// Whether this is defined, and no higher than `other`, wherever that is.
  [[nodiscard]] bool lies_under(const ConvexValue& other) const;
};

/// One period of a run.
struct RampStep {
  double ramp_up;
  double ramp_down;
  double reserve_price;
  double reach;                     ///< The most that is deliverable, the ramp aside.
  double top;                       ///< The highest output.
  const ConvexValue& period_value;  ///< Over the unit's whole range, without the reserve.
};

/// The value of a run by its output in the next period.
struct Stepped {
  ConvexValue value;   ///< Infinite at `low` if no output is in reach.
  double best_before;  ///< The output to come from, as nearly as the ramps allow.
};

/// The result's pieces lie in `room`, which needs space for twice those of `before`, the period's, and 6
/// more.
[[nodiscard]] Stepped step_on(const ConvexValue& before, const RampStep& step,
                              std::span<ConvexValue::Piece> room);

/// The part of a function within `range`, plus a constant. Its pieces lie in `room`.
[[nodiscard]] ConvexValue clipped(const ConvexValue& whole, Interval range, double added,
                                  std::span<ConvexValue::Piece> room);

}  // namespace ecodispatch
