#pragma once

#include <cmath>
#include <vector>

#include "problem/interval.hpp"
#include "problem/smooth.hpp"

namespace ecodispatch {

/// A closed range of outputs over which a curve that need not be convex is smooth. Arcs end at valve points,
/// prohibited zones, the borders of cost segments, corners, and the thresholds of devices. Where two meet,
/// the cheaper applies. Every amount is per period.
struct Arc {
  Interval range{};
  Smooth smooth{};  ///< With prices and the penalty factor folded in.
  // One lobe of the valve-point term: amplitude * sin(rate * (output - origin)). `origin` is the valve point
  // at or below the range, and the others are 0 or more.
  double amplitude = 0;
  double rate = 0;
  double origin = 0;
  std::vector<Smooth> emissions{};  ///< By pollutant. They too need not be convex.

  [[nodiscard]] double objective_at(double power) const {
    return smooth.value(power) + (amplitude != 0 ? amplitude * std::sin(rate * (power - origin)) : 0);
  }
  [[nodiscard]] double slope_at(double power) const {
    return smooth.slope(power) + (amplitude != 0 ? amplitude * rate * std::cos(rate * (power - origin)) : 0);
  }
  [[nodiscard]] double curvature_at(double power) const {
    return smooth.curvature(power) -
           (amplitude != 0 ? amplitude * rate * rate * std::sin(rate * (power - origin)) : 0);
  }
  bool operator==(const Arc&) const = default;
};

}  // namespace ecodispatch
