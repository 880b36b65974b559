#include "problem/switching.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "problem/interval.hpp"

namespace ecodispatch {
namespace {

/// What a start after so many hours off adds to the objective.
double start_objective(const Unit& unit, const Goal& goal, double hours_off) {
  double cooled = unit.banking_fuel ? unlimited : 0;
  if (unit.cold_start_fuel) {  // Obessis 1992, eq. 4.37
    cooled =
        *unit.cold_start_fuel * (unit.cooling_hours > 0 ? -std::expm1(-hours_off / unit.cooling_hours) : 1);
  }
  const double banked =
      unit.banking_fuel == 0 ? 0 : unit.banking_fuel.value_or(unlimited) * hours_off;  // 4.38
  const double fuel = std::min(cooled, banked);
  if (goal.minimize != "cost") return goal.minimize == "fuel" ? fuel : 0;
  const bool is_cold = hours_off > unit.cold_after + 1e-7;
  const auto next_tier =
      std::ranges::upper_bound(unit.start_tiers, hours_off + 1e-7, {}, &StartTier::hours_off);
  if (next_tier != unit.start_tiers.begin()) return unit.fuel_price * fuel + std::prev(next_tier)->cost;
  return unit.fuel_price * fuel +
         (is_cold ? unit.cold_start_cost.value_or(unit.start_cost) : unit.start_cost);
}

/// cost(k) for k up to `last`, with cost(first) for those before `first`, and without a constant tail.
template <typename Cost>
std::vector<double> cost_table(std::size_t first, std::size_t last, Cost cost) {
  std::vector<double> costs;
  for (std::size_t k = 0; k <= std::max(first, last); ++k)
    costs.push_back(cost(static_cast<double>(std::max(k, first))));
  while (costs.size() > first + 1 && costs.back() == costs[costs.size() - 2]) costs.pop_back();
  return costs;
}

}  // namespace

std::size_t periods_in(double hours, double period_hours) {
  return static_cast<std::size_t>(std::clamp(std::ceil((hours - 1e-7) / period_hours), 0.0, 1e9));
}

std::size_t periods_in(const std::vector<TrajectoryStep>& steps, double period_hours) {
  double hours = 0;
  for (const TrajectoryStep& step : steps) hours += step.hours;
  return periods_in(hours, period_hours);
}

double Switching::cost_of(bool was_on, std::span<const Choice> on) const {
  double cost = 0;
  std::optional<std::size_t> stopped;
  for (std::size_t t = 0; t < on.size(); ++t) {
    if ((on[t] != 0) == was_on) continue;
    if (was_on) stopped = t;
    cost += was_on ? stop_cost : stopped ? restart_cost(t - *stopped) : first_start_cost(t);
    was_on = !was_on;
  }
  return cost;
}

Switching switching_of(const Unit& unit, const Goal& goal, std::size_t periods, double period_hours) {
  const auto in_periods = [&](double hours) { return std::min(periods_in(hours, period_hours), periods); };
  const bool was_on = unit.initial_hours > 0;
  const double starting = static_cast<double>(periods_in(unit.start_trajectory, period_hours)) * period_hours;
  const double min_down =
      std::max(unit.min_down,
               starting + static_cast<double>(periods_in(unit.stop_trajectory, period_hours)) * period_hours);
  Switching rules{.min_up = std::max<std::size_t>(in_periods(unit.min_up), 1),
                  .min_down = std::max<std::size_t>(in_periods(min_down), 1),
                  .held = in_periods(was_on ? unit.min_up - unit.initial_hours
                                            : std::max(min_down + unit.initial_hours, starting)),
                  .must_run = unit.must_run || !unit.is_thermal(),
                  .stop_cost = goal.minimize == "cost" ? unit.stop_cost : 0};
  if (was_on && unit.initial_power.value_or(0) > unit.stop_limit + power_slack(0))
    rules.held = std::max<std::size_t>(rules.held, 1);
  rules.restart_costs = cost_table(rules.min_down, periods - 1, [&](double off) {
    return start_objective(unit, goal, off * period_hours);
  });
  if (!was_on) {
    rules.first_start_costs = cost_table(rules.held, periods - 1, [&](double t) {
      return start_objective(unit, goal, t * period_hours - unit.initial_hours);
    });
  }
  return rules;
}

double switching_cost(const Case& system, const Goal& goal, const Commitment& on) {
  const std::size_t units = system.units.size();
  std::vector<std::uint8_t> initially_on(units);
  std::vector<double> stopped_at(units);  // Hours from the start of period 1.
  for (std::size_t i = 0; i < units; ++i) {
    initially_on[i] = system.units[i].initial_hours > 0 ? 1 : 0;
    stopped_at[i] = system.units[i].initial_hours;
  }
  double total = 0;
  for (std::size_t t = 0; t < on.periods(); ++t) {
    const std::span<const std::uint8_t> before = t == 0 ? initially_on : on.row(t - 1);
    const auto now = on.row(t);
    if (std::equal(now.begin(), now.end(), before.begin())) continue;
    const double hour = static_cast<double>(t) * system.period_hours;
    for (std::size_t i = 0; i < units; ++i) {
      if (now[i] != 0 && before[i] == 0)
        total += start_objective(system.units[i], goal, hour - stopped_at[i]);
      if (now[i] == 0 && before[i] != 0) {
        stopped_at[i] = hour;
        if (goal.minimize == "cost") total += system.units[i].stop_cost;
      }
    }
  }
  return total;
}

}  // namespace ecodispatch
