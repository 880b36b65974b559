#pragma once

#include <optional>
#include <vector>

#include "ecodispatch/model/unit.hpp"
#include "problem/decisions.hpp"
#include "problem/interval.hpp"
#include "problem/staircase.hpp"

namespace ecodispatch {

/// What a change of a unit's level costs, where the level is the lesser of its output and the economic level
/// (Oh, eqs. 8 and 10.10).
struct Cycling {
  /// A change within `range`, negative for a fall, costs intercept + slope * change.
  struct Piece {
    Interval range;
    double intercept;
    double slope;
    Choice step;  ///< Neighbours over which the cost is convex share one. Step 0 has the change of 0.
  };

  double economic_level = unlimited;
  Staircase rises{}, falls{};
  std::optional<double> level_before{};  ///< Where it is not known, the first period's change is free.

  [[nodiscard]] double level_of(double power) const { return std::min(power, economic_level); }
  [[nodiscard]] double cost_of(double change) const;
  /// Of all the changes of these outputs, by period.
  [[nodiscard]] double cost_of(std::span<const double> outputs) const;
  /// In rising order of the change.
  [[nodiscard]] std::vector<Piece> pieces() const;
  [[nodiscard]] bool is_convex() const;
  bool operator==(const Cycling&) const = default;
};

}  // namespace ecodispatch
