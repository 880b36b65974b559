#pragma once

#include <functional>
#include <optional>

#include "dispatch/nonconvex/day/day.hpp"

namespace ecodispatch {

struct DaySchedule {
  Grid<double> power{};
  double objective = unlimited;
  std::vector<std::optional<double>> lambda{};  ///< Of the last convex model.
};

/// A local optimum near outputs that lie on arcs but need not balance or keep the ramps, by the
/// convex-concave procedure (Yuille and Rangarajan 2003): each curve is replaced by a convex one that touches
/// it at the output, and that day is dispatched exactly. No output crosses a zone or a jump in the cost.
/// Gives up once a round leaves the objective at `to_beat` or above; the objective is infinite if no round
/// found a schedule.
[[nodiscard]] DaySchedule polish_day(const RampedDay& day, const Grid<double>& start, double to_beat,
                                     const std::function<bool()>& goes_on);

}  // namespace ecodispatch
