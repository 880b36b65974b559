#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"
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
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const auto at_most = [&](const char* rule, double value, double limit, std::size_t period) {
      if (!(value <= limit + tolerance)) found.push_back({rule, data.name, period, value - limit, limit});
    };
    const bool is_on = schedule.on(t, unit) != 0;
    const double power = schedule.power(t, unit);
    const OutputRange range =
        data.availability.empty() ? OutputRange{data.pmin, data.pmax} : data.availability[t];
    const double least = is_on ? range.min : 0;
    if (power < least - tolerance) found.push_back({"pmin", data.name, t + 1, least - power, least});
    at_most("pmax", power, is_on ? range.max : 0, t + 1);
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

Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit) {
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
  for (const auto& entry : data.emissions) {
    totals.emissions[entry.first] =
        total([&](double power) { return emission_per_hour(data, entry.second, power); });
  }
  return totals;
}

}  // namespace ecodispatch::checker
