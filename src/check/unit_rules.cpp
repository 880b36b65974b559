#include <algorithm>
#include <cmath>
#include <numeric>

#include "check/amounts.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// Whether an outage excuses a unit from must_run: it is out, or its time off since then is too short.
bool is_excused(const Case& system, const Unit& unit, std::size_t t) {
  const double least = std::max(unit.min_down, (periods_taken(unit.start_trajectory, system.period_hours) +
                                                periods_taken(unit.stop_trajectory, system.period_hours)) *
                                                   system.period_hours);
  for (std::size_t back = 0;
       back <= t && static_cast<double>(back) * system.period_hours < least - hour_tolerance; ++back) {
    if (unit.is_out(t - back) && (back == t || !unit.is_out(t - back - 1))) return true;
  }
  return unit.is_out(t);
}

void check_status(const Case& system, const Commitment& on, std::size_t index, Violations& found) {
  const Unit& unit = system.units[index];
  if (!unit.must_run && unit.series.pmax.empty() && unit.series.status.empty()) return;
  for (std::size_t t = 0; t < on.periods(); ++t) {
    const bool is_on = on(t, index) != 0;
    const std::optional<bool> forced = unit.series.status.empty() ? std::nullopt : unit.series.status[t];
    const auto add_if = [&](bool is_broken, const char* rule) {
      if (is_broken) found.push_back({rule, unit.name, t + 1, 1, 1});
    };
    add_if(unit.is_out(t) && is_on, "outage");
    add_if(!unit.is_out(t) && forced && *forced != is_on, "forced_status");
    add_if(!forced && unit.must_run && !is_on && !is_excused(system, unit, t), "must_run");
  }
}

/// The limit is the nearer edge of the zone.
void check_zones(const Unit& unit, double power, std::size_t t, double tolerance, Violations& found) {
  for (const auto& [from, to] : unit.prohibited_zones) {
    const double depth = std::min(power - from, to - power);
    if (depth > tolerance)
      found.push_back({"prohibited_zone", unit.name, t + 1, depth, power - from <= to - power ? from : to});
  }
}

}  // namespace

void check_times(const Case& system, const Commitment& on, std::size_t unit, Violations& found) {
  const Unit& data = system.units[unit];
  double stopped_at = data.initial_hours;  // Hours from the start of period 1.
  for_each_switch(system, on, unit, [&](std::size_t t, bool starts, double hours) {
    const double now = static_cast<double>(t) * system.period_hours;
    if (!starts) stopped_at = now;
    const double least = starts ? data.min_down : data.is_out(t) ? 0 : data.min_up;
    if (hours < least - hour_tolerance) {
      found.push_back({starts ? "min_down" : "min_up", data.name, t + 1, least - hours, least});
    }
    if (!starts || !has_trajectory(data)) return;
    // A start begins within the horizon, and in a period after the last of the stop before.
    const double earliest = (periods_taken(data.stop_trajectory, system.period_hours, stopped_at) +
                             periods_taken(data.start_trajectory, system.period_hours)) *
                            system.period_hours;
    if (earliest - now > hour_tolerance)
      found.push_back({"start_time", data.name, t + 1, earliest - now,
                       earliest - (std::isfinite(stopped_at) ? stopped_at : 0)});
  });
  check_status(system, on, unit, found);
}

void check_output(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                  Violations& found) {
  const Unit& data = system.units[unit];
  bool was_on = data.initial_hours > 0;
  std::optional<double> before = data.initial_power;
  const std::vector<double> in_transit =
      has_trajectory(data) ? trajectory_power(system, schedule.on, unit) : std::vector<double>();
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const auto at_most = [&](const char* rule, double value, double limit, std::size_t period) {
      if (!(value <= limit + tolerance)) found.push_back({rule, data.name, period, value - limit, limit});
    };
    const bool is_on = schedule.on(t, unit) != 0;
    const double power = schedule.power(t, unit);
    const OutputRange range = data.range_in(t);
    const double least = is_on ? range.min : 0;
    if (is_on || in_transit.empty() || in_transit[t] == 0) {
      // More output is no remedy for a unit that is on while it is out, which has its own rule.
      if (power < least - tolerance && !(is_on && data.is_out(t)))
        found.push_back({"pmin", data.name, t + 1, least - power, least});
      at_most("pmax", power, is_on ? range.max : 0, t + 1);
    } else if (!(std::abs(power - in_transit[t]) <= tolerance)) {
      found.push_back({"trajectory", data.name, t + 1, std::abs(power - in_transit[t]), in_transit[t]});
    }
    if (is_on) check_zones(data, power, t, tolerance, found);
    if (is_on && !was_on) at_most("start_limit", power, start_limit_in(data, t), t + 1);
    if (was_on && before) {
      if (is_on) {
        at_most("ramp_up", power - *before, data.ramp_up * system.period_hours, t + 1);
        at_most("ramp_down", *before - power, data.ramp_down * system.period_hours, t + 1);
      } else if (!data.is_out(t)) {
        at_most("stop_limit", *before, data.stop_limit, std::max<std::size_t>(t, 1));
      }
    }
    was_on = is_on;
    before = power;
  }
}

Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit,
                   const Tolerances& tolerances) {
  const Unit& data = system.units[unit];
  std::vector<double> outputs;
  outputs.reserve(system.periods());
  double hourly_costs = 0;
  for (std::size_t t = 0; t < system.periods(); ++t) {
    if (schedule.on(t, unit) != 0)
      hourly_costs += cost_per_hour(data, outputs.emplace_back(schedule.power(t, unit)), t,
                                    tolerances.threshold.value_or(tolerances.power));
  }
  const auto total = [&](auto hourly) {
    double sum = 0;
    for (const double power : outputs) sum += hourly(power);
    return sum * system.period_hours;
  };

  Totals totals{data.name};
  for_each_switch(system, schedule.on, unit, [&](std::size_t t, bool starts, double hours) {
    totals.start_cost += starts ? start_cost(data, hours, t) : data.stop_cost;
    if (starts) totals.start_fuel += start_fuel(data, hours);
  });
  totals.energy = total([](double power) { return power; });
  totals.fuel = totals.start_fuel + total([&](double power) { return per_hour(data.fuel, power); });
  totals.cost = totals.start_cost + hourly_costs * system.period_hours;
  for (std::size_t t = 0; has_trajectory(data) && t < system.periods(); ++t)
    totals.energy += schedule.on(t, unit) == 0 ? schedule.power(t, unit) * system.period_hours : 0;
  for (const auto& entry : data.emissions) {
    double& emitted = totals.emissions[entry.first];
    if (!needs_series(data, entry.second)) {
      emitted = total([&](double power) { return emission_per_hour(data, entry.second, power); });
      continue;
    }
    const EmittedSeries series =
        emitted_series(system, schedule, unit, entry.first, tolerances.threshold.value_or(tolerances.power));
    emitted = std::reduce(series.by_period.begin(), series.by_period.end());
    totals.start_emissions[entry.first] = series.starts;
    totals.device_off_emissions[entry.first] = series.device_off;
  }
  add_charges(system, schedule, unit, tolerances, totals);
  return totals;
}

}  // namespace ecodispatch::checker
