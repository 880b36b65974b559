#include <algorithm>
#include <cmath>
#include <numeric>

#include "check/amounts.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// What the whole fleet could hold as reserve, with the renewables at their most.
double most_spare(const Case& system, std::size_t t, double load) {
  double above_load = -load;
  double above_minimums = 0;
  for (const Unit& unit : system.units) {
    above_load += unit.is_out(t) ? 0 : unit.range_in(t).max;
    above_minimums +=
        unit.availability.empty() && !unit.is_out(t) ? unit.range_in(t).max - unit.range_in(t).min : 0;
  }
  return std::min(above_load, above_minimums);
}

/// What the units must give: the demand that is served, and what the lines and the links lose.
double load_on_units(const Case& system, const Actions& actions, std::size_t t, double lost) {
  double load = system.load.demand[t] + lost;
  for (const auto& entry : actions.unserved) load -= entry.second[t];
  for (const Link& link : system.links)
    load += (1 - link.efficiency) * action_of(actions.links, link.name, t);
  return load;
}

double asked_reserve(const Case& system, std::size_t t) {
  double asked = in_period(system.load.reserve, t, 0);
  if (const auto& rule = system.reserve_rule) {
    asked += rule->per_demand * system.load.demand[t];
    for (const Unit& unit : system.units) asked += unit.wind_site.empty() ? 0 : rule->per_wind * unit.pmax;
  }
  return asked;
}

}  // namespace

double most_output(const Case& system, const Schedule& schedule, std::size_t t, std::size_t index,
                   Deliverable deliverable) {
  const Unit& unit = system.units[index];
  if (schedule.on(t, index) == 0) return has_trajectory(unit) ? schedule.power(t, index) : 0;
  if (!unit.is_thermal()) return schedule.power(t, index);
  double most = unit.range_in(t).max;
  if (deliverable == Deliverable::pmax) return most;
  const bool was_on = t == 0 ? unit.initial_hours > 0 : schedule.on(t - 1, index) != 0;
  const std::optional<double> before = t == 0 ? unit.initial_power : schedule.power(t - 1, index);
  if (!was_on) most = std::min(most, start_limit_in(unit, t));
  if (was_on && before) most = std::min(most, *before + unit.ramp_up * system.period_hours);
  if (t + 1 < system.periods() && schedule.on(t + 1, index) == 0 && !unit.is_out(t + 1))
    most = std::min(most, unit.stop_reserve_limit.value_or(unit.stop_limit));
  return most;
}

PeriodAudit check_period(const Case& system, const Schedule& schedule, std::size_t period,
                         const Tolerances& tolerances, Violations& found, Deliverable deliverable) {
  const auto power = schedule.power.row(period);
  const double demand = system.load.demand[period];
  const double tolerance = tolerances.power + tolerances.relative * std::abs(demand);
  PeriodAudit audit{.losses = losses(system, demand, power)};
  const double load = load_on_units(system, schedule.actions, period, audit.losses);
  const double surplus = std::accumulate(power.begin(), power.end(), 0.0) - load;
  if (!(std::abs(surplus) <= tolerance))
    found.push_back({"balance", "", period + 1, std::abs(surplus), load, {}, surplus > 0 ? 1 : -1});

  const Services& services = system.services;
  const double asked = asked_reserve(system, period);
  const bool allows_less = system.reserve_rule && system.reserve_rule->allow_shortfall;
  audit.required = {allows_less ? std::min(asked, most_spare(system, period, demand + audit.losses)) : asked,
                    in_period(services.regulation_up, period, 0),
                    in_period(services.regulation_down, period, 0),
                    in_period(services.operating_reserve, period, 0)};
  if (asked > 0 || system.reserve_rule || !services.operating_reserve.empty()) {
    audit.spare = -load;
    for (std::size_t i = 0; i < power.size(); ++i)
      audit.spare += most_output(system, schedule, period, i, deliverable);
  }
  const auto [up, down, quick] = services_held(system, schedule, period);
  const std::array held = {audit.spare, up, down, audit.spare + quick};
  for (const std::size_t k : {1, 2, 3, 0}) {
    const double missing = audit.required.at(k) - held.at(k);
    if (audit.required.at(k) <= 0) continue;
    if (deliverable == Deliverable::ramped &&
        system.shortfall_prices.reserves.contains(reserve_rules.at(k))) {
      audit.missing.at(k) = std::max(missing, 0.0);
    } else if (!(missing <= tolerance)) {
      found.push_back({reserve_rules.at(k), "", period + 1, missing, audit.required.at(k)});
    }
  }
  if (asked > audit.required[0] && audit.required[0] - audit.spare <= tolerance &&
      asked - audit.spare > tolerance)
    audit.allowed_shortfall = asked - audit.spare;
  return audit;
}

}  // namespace ecodispatch::checker
