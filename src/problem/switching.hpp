#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/goal.hpp"
#include "problem/decisions.hpp"

namespace ecodispatch {

/// When a unit may switch, and what that adds to the objective. Times are in periods.
struct Switching {
  std::size_t min_up = 1;
  std::size_t min_down = 1;
  std::size_t held = 0;  ///< The first periods, in which it must stay as it was.
  bool must_run = false;
  std::vector<Choice> forced{};  ///< As Decisions::on, for fixings that are part of the problem.
  double stop_cost = 0;
  /// By periods off, at least up to min_down. The last holds from then on.
  std::vector<double> restart_costs{};
  std::vector<double> first_start_costs{};  ///< Likewise by period, for a unit that has been off all along.

  [[nodiscard]] double restart_cost(std::size_t off) const {
    return restart_costs[std::min(off, restart_costs.size() - 1)];
  }
  [[nodiscard]] double first_start_cost(std::size_t t) const {
    return first_start_costs[std::min(t, first_start_costs.size() - 1)];
  }
  /// What the starts and stops of a unit that is `on` by period add.
  [[nodiscard]] double cost_of(bool was_on, std::span<const Choice> on) const;
  bool operator==(const Switching&) const = default;
};

/// The fewest periods that last at least so many hours.
[[nodiscard]] std::size_t periods_in(double hours, double period_hours);
[[nodiscard]] std::size_t periods_in(const std::vector<TrajectoryStep>& steps, double period_hours);

[[nodiscard]] Switching switching_of(const Unit& unit, const Goal& goal, std::size_t periods,
                                     double period_hours);

/// What all the starts and stops of a commitment add to the objective.
[[nodiscard]] double switching_cost(const Case& system, const Goal& goal, const Commitment& on);

}  // namespace ecodispatch
