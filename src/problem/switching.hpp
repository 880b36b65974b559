#pragma once

#include <algorithm>
#include <functional>
#include <optional>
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
  /// By period, or empty. An outage forces it off, and ends a run whatever its minimum time and stop limit.
  std::vector<std::uint8_t> out{};
  double stop_cost = 0;
  /// By periods off, at least up to min_down. The last holds from then on.
  std::vector<double> restart_costs{};
  std::vector<double> first_start_costs{};  ///< Likewise by period, for a unit that has been off all along.
  // A start's fuel, where it counts beyond those costs. The tables are then as long as theirs, and else
  // empty.
  std::vector<double> restart_fuel{};
  std::vector<double> first_start_fuel{};
  std::vector<double> fuel_prices{};  ///< By period, or empty: what a unit of that fuel adds to those costs.
  double most_fuel = 0;               ///< Of any start, where it counts.

  [[nodiscard]] Switching part(std::size_t begin, std::size_t end) const;
  [[nodiscard]] bool is_out(std::size_t t) const { return t < out.size() && out[t] != 0; }
  /// The first period after which a run that began in `first` may stop. It may lie beyond the horizon.
  [[nodiscard]] std::size_t least_last(std::size_t first) const {
    std::size_t last = out.empty() ? first + min_up - 1 : first;
    while (last + 1 < first + min_up && !is_out(last + 1)) ++last;
    return last;
  }
  /// Of a start in period `t` after a stop in `stop`, or after none.
  [[nodiscard]] double fuel_of(std::optional<std::size_t> stop, std::size_t t) const {
    const std::vector<double>& table = stop ? restart_fuel : first_start_fuel;
    return table.empty() ? 0 : table[std::min(t - stop.value_or(0), table.size() - 1)];
  }
  /// Calls visit(t, stop) at each start of a unit that is `on` by period.
  template <typename Visit>
  static void for_each_start(bool was_on, std::span<const Choice> on, Visit visit) {
    std::optional<std::size_t> stop;
    for (std::size_t t = 0; t < on.size(); was_on = on[t++] != 0) {
      if (was_on && on[t] == 0) stop = t;
      if (!was_on && on[t] != 0) visit(t, stop);
    }
  }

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
/// Those that a trajectory reaches into, once so many of its hours have passed.
[[nodiscard]] std::size_t periods_in(const std::vector<TrajectoryStep>& steps, double period_hours,
                                     double passed = 0);

/// The part that its series give. `counts_fuel` says whether a row counts the fuel of its starts.
[[nodiscard]] Switching switching_by_period(const Case& system, const Unit& unit, const Goal& goal,
                                            bool counts_fuel);
/// Adds the unit's times and costs to that part, for the horizon that it has.
[[nodiscard]] Switching switching_of(const Unit& unit, const Goal& goal, std::size_t periods,
                                     double period_hours, Switching by_period);

/// What `dispatch` keeps: the case's status, or all on, but for outages and forced status.
[[nodiscard]] Commitment given_commitment(const Case& system);

/// Calls visit(t, i, hours off) at each start, and with NaN at each stop.
void for_each_switch(const Case& system, const Commitment& on,
                     const std::function<void(std::size_t, std::size_t, double)>& visit);
[[nodiscard]] double start_fuel_of(const Unit& unit, double hours_off);

/// What all the starts and stops of a commitment add to the objective.
[[nodiscard]] double switching_cost(const Case& system, const Goal& goal, const Commitment& on);

}  // namespace ecodispatch
