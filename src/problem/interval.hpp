#pragma once

#include <algorithm>

namespace ecodispatch {

struct Interval {
  double low = 0;
  double high = 0;

  /// Empty, with `low` above `high`, if the two do not meet.
  [[nodiscard]] Interval within(Interval other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  /// How far a value lies above (+) or below (-); 0 inside.
  [[nodiscard]] double excess(double value) const {
    return value > high ? value - high : std::min(value - low, 0.0);
  }
  bool operator==(const Interval&) const = default;
};

/// Solvers put a miss of so many MW on an amount of this size down to rounding.
[[nodiscard]] constexpr double power_slack(double size) { return 1e-7 + 1e-12 * (size < 0 ? -size : size); }

}  // namespace ecodispatch
