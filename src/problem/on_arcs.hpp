#pragma once

#include <optional>
#include <span>

#include "problem/curves.hpp"

// The values of curves that need not be convex, and bounds on them.
namespace ecodispatch {

/// The objective of an Arc or one of its emissions, so that both are bounded by the same code.
class ArcCurve {
 public:
  /// The arc must stay in place.
  ArcCurve(const Arc& arc, std::optional<std::size_t> pollutant)
      : arc_(&arc),
        smooth_(pollutant ? &arc.emissions[*pollutant] : &arc.smooth),
        has_ripple_(!pollutant && arc.amplitude != 0) {}

  [[nodiscard]] const Smooth& smooth() const { return *smooth_; }
  [[nodiscard]] double value(double power) const {
    return has_ripple_ ? arc_->objective_at(power) : smooth_->value(power);
  }
  [[nodiscard]] double slope(double power) const {
    return has_ripple_ ? arc_->slope_at(power) : smooth_->slope(power);
  }
  /// Contains the curvature everywhere on a part of the arc.
  [[nodiscard]] Interval curvatures(Interval part) const;
  /// Whether it is a Smooth that is convex on a part of the arc, so that a Mode can hold it as it is.
  [[nodiscard]] bool is_plain(Interval part) const {
    return !has_ripple_ && !smooth_->concave_point(part.low, part.high);
  }
  /// Contains the value, less `slope` times the output, everywhere on the arc.
  [[nodiscard]] Interval reach(double slope = 0) const;

 private:
  const Arc* arc_;
  const Smooth* smooth_;
  bool has_ripple_;
};

[[nodiscard]] bool has_convex_objective(const Mode& mode);
[[nodiscard]] bool has_convex_emission(const Mode& mode, std::size_t pollutant);

/// The arc that gives the objective at an output: on a border the cheaper, and inside a zone the nearer.
[[nodiscard]] const Arc& arc_at(std::span<const Arc> arcs, double power);

/// On the arcs if there are any, and else on the modes. On a border the cheaper applies.
[[nodiscard]] double true_objective(const Curves& curves, double power);
/// Likewise. On its threshold a device works.
[[nodiscard]] double true_emission(const Curves& curves, std::size_t pollutant, double power);

}  // namespace ecodispatch
