#include "problem/switching.hpp"

#include "problem/slice.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "problem/interval.hpp"

namespace ecodispatch {
namespace {

/// The last that so many hours off have reached; null if there is none.
const StartTier* tier_after(const Unit& unit, double hours_off) {
  const auto next = std::ranges::upper_bound(unit.start_tiers, hours_off + 1e-7, {}, &StartTier::hours_off);
  return next == unit.start_tiers.begin() ? nullptr : &*std::prev(next);
}

/// What a start after so many hours off adds to the objective, at the unit's own fuel price.
double start_objective(const Unit& unit, const Goal& goal, double hours_off) {
  double price = goal.minimize == "cost" ? unit.fuel_price : goal.minimize == "fuel" ? 1 : 0;
  for (const auto& [pollutant, emission] : unit.emissions) {
    if (emission.per_start_fuel == 0) continue;
    const double weight = (goal.minimize == pollutant ? 1 : 0) +
                          (goal.prices.contains(pollutant) ? goal.prices.at(pollutant) : 0);
    price += unit.penalty_factor * weight * emission.per_start_fuel;
  }
  const double of_fuel = price == 0 ? 0 : price * start_fuel_of(unit, hours_off);
  if (goal.minimize != "cost") return of_fuel;
  if (const StartTier* tier = tier_after(unit, hours_off)) return of_fuel + tier->cost;
  const bool is_cold = hours_off > unit.cold_after + 1e-7;
  return of_fuel + (is_cold ? unit.cold_start_cost.value_or(unit.start_cost) : unit.start_cost);
}

/// A stop's trajectory and the next start's must both fit.
double least_hours_off(const Unit& unit, double period_hours) {
  const std::size_t taken =
      periods_in(unit.start_trajectory, period_hours) + periods_in(unit.stop_trajectory, period_hours);
  return std::max(unit.min_down, static_cast<double>(taken) * period_hours);
}

/// By period, or empty if nothing is: where outages and the forced status leave no choice. With `must_run`, a
/// unit is on wherever else it can be, but is free until its time off after an outage has passed.
std::vector<Choice> forced_by_series(const Unit& unit, double period_hours, bool must_run) {
  const UnitSeries& series = unit.series;
  std::vector<Choice> forced(std::max(series.pmax.size(), series.status.size()), must_run ? 1 : unfixed);
  const std::size_t off = periods_in(least_hours_off(unit, period_hours), period_hours);
  for (std::size_t t = 0, free_until = 0; t < forced.size(); ++t) {
    if (unit.is_out(t) && (t == 0 || !unit.is_out(t - 1))) free_until = t + off;
    if (t < free_until) forced[t] = unfixed;
    if (!series.status.empty() && series.status[t]) forced[t] = *series.status[t] ? 1 : 0;
    if (unit.is_out(t)) forced[t] = 0;
  }
  return forced;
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

double start_fuel_of(const Unit& unit, double hours_off) {
  double cooled = unit.banking_fuel ? unlimited : 0;
  if (unit.cold_start_fuel) {  // Obessis 1992, eq. 4.37
    cooled =
        *unit.cold_start_fuel * (unit.cooling_hours > 0 ? -std::expm1(-hours_off / unit.cooling_hours) : 1);
  }
  const double banked =
      unit.banking_fuel == 0 ? 0 : unit.banking_fuel.value_or(unlimited) * hours_off;  // 4.38
  const StartTier* tier = tier_after(unit, hours_off);
  return std::min(cooled, banked) +
         (tier != nullptr ? tier->fuel.value_or(unit.start_fuel) : unit.start_fuel);
}

std::size_t periods_in(double hours, double period_hours) {
  return static_cast<std::size_t>(std::clamp(std::ceil((hours - 1e-7) / period_hours), 0.0, 1e9));
}

std::size_t periods_in(const std::vector<TrajectoryStep>& steps, double period_hours, double passed) {
  double hours = -passed;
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
    if (!was_on && !fuel_prices.empty()) cost += fuel_prices[t] * fuel_of(stopped, t);
    was_on = !was_on;
  }
  return cost;
}

Switching Switching::part(std::size_t begin, std::size_t end) const {
  Switching rest = *this;
  rest.held = std::min(held, end - begin);
  rest.forced = slice(forced, begin, end);
  rest.out = slice(out, begin, end);
  rest.fuel_prices = slice(fuel_prices, begin, end);
  return rest;
}

Switching switching_by_period(const Case& system, const Unit& unit, const Goal& goal, bool counts_fuel) {
  const double period_hours = system.period_hours;
  Switching rules{.forced = forced_by_series(unit, period_hours, unit.must_run || !unit.is_thermal())};
  for (std::size_t t = 0; t < unit.series.pmax.size(); ++t) rules.out.push_back(unit.is_out(t) ? 1 : 0);
  if (std::ranges::count(rules.out, 1) == 0) {
    rules.out.clear();
    if (unit.series.status.empty()) rules.forced.clear();
  }
  const bool is_priced = goal.minimize == "cost" && !unit.series.fuel_price.empty();
  if (!counts_fuel && !is_priced) return rules;
  const auto periods = static_cast<double>(system.periods());
  const double longest = unit.cold_start_fuel || !unit.banking_fuel
                             ? unlimited
                             : std::max(-unit.initial_hours, 0.0) + periods * period_hours;
  rules.most_fuel = start_fuel_of(unit, longest) + unit.start_fuel;
  for (const StartTier& tier : unit.start_tiers) rules.most_fuel += tier.fuel.value_or(0);
  for (std::size_t t = 0; is_priced && rules.most_fuel > 0 && t < unit.series.fuel_price.size(); ++t)
    rules.fuel_prices.push_back(unit.series.fuel_price[t] - unit.fuel_price);
  return rules;
}

Switching switching_of(const Unit& unit, const Goal& goal, std::size_t periods, double period_hours,
                       Switching by_period) {
  const auto in_periods = [&](double hours) { return std::min(periods_in(hours, period_hours), periods); };
  const bool was_on = unit.initial_hours > 0;
  const double min_down = least_hours_off(unit, period_hours);
  Switching rules = std::move(by_period);
  rules.min_up = std::max<std::size_t>(in_periods(unit.min_up), 1);
  rules.min_down = std::max<std::size_t>(in_periods(min_down), 1);
  rules.held = in_periods(was_on ? unit.min_up - unit.initial_hours : unit.min_down + unit.initial_hours);
  if (!was_on) {  // A stop before period 1 need not have begun on the border of a period.
    const std::size_t taken = periods_in(unit.stop_trajectory, period_hours, -unit.initial_hours) +
                              periods_in(unit.start_trajectory, period_hours);
    rules.held = std::max(rules.held, std::min(taken, periods));
  }
  rules.must_run = (unit.must_run || !unit.is_thermal()) && rules.forced.empty();
  rules.stop_cost = goal.minimize == "cost" ? unit.stop_cost : 0;
  if (was_on && unit.initial_power.value_or(0) > unit.stop_limit + power_slack(0))
    rules.held = std::max<std::size_t>(rules.held, 1);
  if (const auto outage = std::ranges::find(rules.out, 1); was_on && outage != rules.out.end())
    rules.held = std::min<std::size_t>(rules.held, outage - rules.out.begin());

  const auto fill = [&](std::size_t first, double hours_before, std::vector<double>& costs,
                        std::vector<double>& fuel) {
    costs = cost_table(first, periods - 1, [&](double k) {
      return start_objective(unit, goal, k * period_hours + hours_before);
    });
    if (rules.most_fuel == 0) return;
    fuel = cost_table(first, periods - 1,
                      [&](double k) { return start_fuel_of(unit, k * period_hours + hours_before); });
    costs.resize(std::max(costs.size(), fuel.size()), costs.back());
    fuel.resize(costs.size(), fuel.back());
  };
  fill(rules.min_down, 0, rules.restart_costs, rules.restart_fuel);
  rules.first_start_costs = rules.first_start_fuel = {};
  if (!was_on) fill(rules.held, -unit.initial_hours, rules.first_start_costs, rules.first_start_fuel);
  return rules;
}

Commitment given_commitment(const Case& system) {
  Commitment on =
      system.status.empty() ? Commitment(system.periods(), system.units.size(), 1) : system.status;
  for (std::size_t i = 0; i < on.units(); ++i) {
    const std::vector<Choice> forced = forced_by_series(system.units[i], system.period_hours, true);
    for (std::size_t t = 0; t < forced.size(); ++t) {
      if (system.units[i].is_out(t) || (system.status.empty() && forced[t] != 1)) on(t, i) = 0;
    }
  }
  return on;
}

void for_each_switch(const Case& system, const Commitment& on,
                     const std::function<void(std::size_t, std::size_t, double)>& visit) {
  const std::size_t units = system.units.size();
  std::vector<std::uint8_t> initially_on(units);
  std::vector<double> stopped_at(units);  // Hours from the start of period 1.
  for (std::size_t i = 0; i < units; ++i) {
    initially_on[i] = system.units[i].initial_hours > 0 ? 1 : 0;
    stopped_at[i] = system.units[i].initial_hours;
  }
  for (std::size_t t = 0; t < on.periods(); ++t) {
    const std::span<const std::uint8_t> before = t == 0 ? initially_on : on.row(t - 1);
    const auto now = on.row(t).first(units);
    if (std::equal(now.begin(), now.end(), before.begin())) continue;
    const double hour = static_cast<double>(t) * system.period_hours;
    for (std::size_t i = 0; i < units; ++i) {
      if (now[i] != 0 && before[i] == 0) visit(t, i, hour - stopped_at[i]);
      if (now[i] != 0 || before[i] == 0) continue;
      stopped_at[i] = hour;
      visit(t, i, NAN);
    }
  }
}

double switching_cost(const Case& system, const Goal& goal, const Commitment& on) {
  double total = 0;
  for_each_switch(system, on, [&](std::size_t t, std::size_t i, double hours_off) {
    const Unit& unit = system.units[i];
    if (!std::isnan(hours_off)) total += start_objective(unit, goal, hours_off);
    if (goal.minimize != "cost") return;
    const double dearer = in_period(unit.series.fuel_price, t, unit.fuel_price) - unit.fuel_price;
    total += std::isnan(hours_off) ? unit.stop_cost : dearer * start_fuel_of(unit, hours_off);
  });
  return total;
}

}  // namespace ecodispatch
