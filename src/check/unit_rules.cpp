#include <algorithm>
#include <cmath>
#include <numeric>

#include "check/amounts.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// Calls visit(period, starts, hours) at each start and stop, with the hours spent in the state that ends.
template <typename Visit>
void for_each_switch(const Case& system, const Commitment& on, std::size_t index, Visit visit) {
  const Unit& unit = system.units[index];
  bool running = unit.initial_hours > 0;
  double before_horizon = std::abs(unit.initial_hours);
  std::size_t since = 0;
  for (std::size_t t = 0; t < on.periods(); ++t) {
    if ((on(t, index) != 0) == running) continue;
    running = !running;
    visit(t, running, before_horizon + static_cast<double>(t - since) * system.period_hours);
    before_horizon = 0;
    since = t;
  }
}

}  // namespace

void check_times(const Case& system, const Commitment& on, std::size_t unit, Violations& found) {
  const Unit& data = system.units[unit];
  for_each_switch(system, on, unit, [&](std::size_t t, bool starts, double hours) {
    const double least = starts ? data.min_down : data.min_up;
    if (hours < least - hour_tolerance) {
      found.push_back({starts ? "min_down" : "min_up", data.name, t + 1, least - hours, least});
    }
    if (!starts || !has_trajectory(data)) return;
    // A start begins within the horizon, and in a period after the last of the stop before.
    const double starting = periods_taken(data.start_trajectory, system.period_hours) * system.period_hours;
    const double both =
        starting + periods_taken(data.stop_trajectory, system.period_hours) * system.period_hours;
    const double early = std::max(both - hours, starting - static_cast<double>(t) * system.period_hours);
    if (early > hour_tolerance) found.push_back({"start_time", data.name, t + 1, early, both});
  });
  for (std::size_t t = 0; data.must_run && t < on.periods(); ++t) {
    if (on(t, unit) == 0) found.push_back({"must_run", data.name, t + 1, 1, 1});
  }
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
    const OutputRange range =
        data.availability.empty() ? OutputRange{data.pmin, data.pmax} : data.availability[t];
    const double least = is_on ? range.min : 0;
    if (is_on || in_transit.empty() || in_transit[t] == 0) {
      if (power < least - tolerance) found.push_back({"pmin", data.name, t + 1, least - power, least});
      at_most("pmax", power, is_on ? range.max : 0, t + 1);
    } else if (!(std::abs(power - in_transit[t]) <= tolerance)) {
      found.push_back({"trajectory", data.name, t + 1, std::abs(power - in_transit[t]), in_transit[t]});
    }
    if (is_on && !was_on) at_most("start_limit", power, data.start_limit, t + 1);
    if (was_on && before) {
      if (is_on) {
        at_most("ramp_up", power - *before, data.ramp_up * system.period_hours, t + 1);
        at_most("ramp_down", *before - power, data.ramp_down * system.period_hours, t + 1);
      } else {
        at_most("stop_limit", *before, data.stop_limit, std::max<std::size_t>(t, 1));
      }
    }
    was_on = is_on;
    before = power;
  }
}

// Oh, eqs. 10.12 to 10.17. A storage unit does not charge and discharge at once.
std::vector<double> check_storage(const Case& system, const Schedule& schedule, std::size_t unit,
                                  double tolerance, Violations& found) {
  const Unit& data = system.units[unit];
  std::vector<double> stored;
  double energy = data.initial_energy;
  double slack = 0;  // What the outputs so far may have missed.
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const double given = schedule.power(t, unit) * system.period_hours;
    stored.push_back(energy -=
                     given > 0 ? given / data.discharge_efficiency : given * data.charge_efficiency);
    slack += tolerance * system.period_hours;
    if (!(energy >= -slack)) found.push_back({"storage", data.name, t + 1, -energy, 0});
    if (energy > *data.storage_energy + slack)
      found.push_back({"storage", data.name, t + 1, energy - *data.storage_energy, *data.storage_energy});
  }
  if (const double least = data.final_energy.value_or(data.initial_energy);
      least > 0 && energy < least - slack)
    found.push_back({"final_energy", data.name, system.periods(), least - energy, least});
  return stored;
}

Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit,
                   const Tolerances& tolerances) {
  const Unit& data = system.units[unit];
  std::vector<double> outputs;
  outputs.reserve(system.periods());
  for (std::size_t t = 0; t < system.periods(); ++t) {
    if (schedule.on(t, unit) != 0) outputs.push_back(schedule.power(t, unit));
  }
  const auto total = [&](auto hourly) {
    double sum = 0;
    for (const double power : outputs) sum += hourly(power);
    return sum * system.period_hours;
  };

  Totals totals{data.name};
  for_each_switch(system, schedule.on, unit, [&](std::size_t /*period*/, bool starts, double hours) {
    totals.start_cost += starts ? start_cost(data, hours) : data.stop_cost;
    if (starts) totals.start_fuel += start_fuel(data, hours);
  });
  totals.energy = total([](double power) { return power; });
  totals.fuel = totals.start_fuel + total([&](double power) { return per_hour(data.fuel, power); });
  totals.cost = totals.start_cost + total([&](double power) { return cost_per_hour(data, power); });
  for (std::size_t t = 0; has_trajectory(data) && t < system.periods(); ++t)
    totals.energy += schedule.on(t, unit) == 0 ? schedule.power(t, unit) * system.period_hours : 0;
  for (const auto& entry : data.emissions) {
    double& emitted = totals.emissions[entry.first];
    if (data.devices.empty() && !has_trajectory(data)) {
      emitted = total([&](double power) { return emission_per_hour(data, entry.second, power); });
      continue;
    }
    const EmittedSeries series = emitted_series(system, schedule, unit, entry.first, tolerances.power);
    emitted = std::reduce(series.by_period.begin(), series.by_period.end());
    totals.start_emissions[entry.first] = series.starts;
    totals.device_off_emissions[entry.first] = series.device_off;
  }
  add_charges(system, schedule, unit, tolerances, totals);
  return totals;
}

}  // namespace ecodispatch::checker
