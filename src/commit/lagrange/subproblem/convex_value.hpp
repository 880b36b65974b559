#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/subproblem/unit_model.hpp"

namespace ecodispatch {

/// A convex piecewise-linear function of a unit's output: `value` at `low`, then each piece up to its `end`.
/// An infinite value means that it is defined nowhere.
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

  // These change the pieces in place.
  /// Adds constant + slope * output.
  void add_line(double constant, double slope);
  /// Keeps the part within `range`.
  void narrow(Interval range);
  /// Cuts off the stretch at each end over which `other` is no higher. False if nothing is left.
  bool trim_by(const ConvexValue& other);
};

/// One period of a run.
struct RampStep {
  Interval change;  ///< By which the output may rise.
  double ramp_up;   ///< Limits what is deliverable.
  double reserve_price;
  double reach;                     ///< The most that is deliverable, the ramp aside.
  double top;                       ///< The highest output.
  const ConvexValue& period_value;  ///< Over the unit's whole range, without the reserve.
  double change_price = 0;          ///< Per MW of rise.
};

/// The value of a run by its output in the next period.
struct Stepped {
  ConvexValue value;   ///< Infinite at `low` if no output is in reach.
  double best_before;  ///< The output to come from, as nearly as the ramps allow.
};

/// The result's pieces lie in `space`, which must hold twice those of `before`, the period's, and 6
/// more.
[[nodiscard]] Stepped step_on(const ConvexValue& before, const RampStep& step,
                              std::span<ConvexValue::Piece> space);

/// The part of a function within `range`, plus a constant. Its pieces lie in `space`.
[[nodiscard]] ConvexValue clipped(const ConvexValue& whole, Interval range, double added,
                                  std::span<ConvexValue::Piece> space);

}  // namespace ecodispatch
