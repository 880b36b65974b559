// Eco-SCUC, eqs. 23, 24, 26 and 36.
#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// Whether a unit that is off will have been so for its min_down when period `t` ends.
bool may_start(const Case& system, const Commitment& on, std::size_t t, std::size_t index) {
  const Unit& unit = system.units[index];
  double hours_off = 0;
  for (std::size_t back = 0; hours_off < unit.min_down - hour_tolerance; ++back) {
    if (back > t)
      return unit.initial_hours < 0 && hours_off - unit.initial_hours >= unit.min_down - hour_tolerance;
    if (on(t - back, index) != 0) return false;
    hours_off += system.period_hours;
  }
  return true;
}

double regulation_of(const Unit& unit, bool is_up) {
  return unit.regulation_limit.value_or((is_up ? unit.ramp_up : unit.ramp_down) / 6);
}

}  // namespace

std::array<double, 3> services_held(const Case& system, const Schedule& schedule, std::size_t period) {
  const Services& services = system.services;
  if (services.regulation_up.empty() && services.regulation_down.empty() &&
      services.operating_reserve.empty())
    return {};
  double up = 0;
  double down = 0;
  double quick = 0;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    if (!unit.is_thermal() || unit.is_out(period)) continue;
    if (schedule.on(period, i) != 0) {
      up += std::min(regulation_of(unit, true), unit.range_in(period).max - schedule.power(period, i));
      down += std::min(regulation_of(unit, false), schedule.power(period, i) - unit.range_in(period).min);
    } else if (unit.quick_start > 0 && may_start(system, schedule.on, period, i)) {
      quick += unit.quick_start;
    }
  }
  return {up, down, quick};
}

namespace {

void check_unserved_within(const Actions& actions, const Actions& planned, double tolerance,
                           Violations& found) {
  for (const auto& [bus, unserved] : actions.unserved) {
    for (std::size_t t = 0; t < unserved.size(); ++t) {
      const double most = action_of(planned.unserved, bus, t);
      if (!(unserved[t] <= most + tolerance))
        found.push_back({"unserved", bus, t + 1, unserved[t] - most, most});
    }
  }
}

}  // namespace

Violations check_redispatch(const Case& system, const Schedule& schedule, const Schedule& planned,
                            double minutes, const Tolerances& tolerances) {
  Violations found;
  for (std::size_t t = 0; t < system.periods(); ++t) {
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      const Unit& unit = system.units[i];
      const auto at_most = [&](const char* rule, double value, double limit, double named) {
        if (!(value <= limit + tolerances.power))
          found.push_back({rule, unit.name, t + 1, value - limit, named});
      };
      const double power = schedule.power(t, i);
      const bool moves = schedule.on(t, i) != 0 && !unit.storage_energy;
      if (moves) {
        const OutputRange range = unit.range_in(t);
        at_most("pmin", range.min, power, range.min);
        at_most("pmax", power, range.max, range.max);
        if (!unit.is_thermal()) continue;
      }
      const double rise = power - planned.power(t, i);
      const double reach =
          moves && minutes > 0 ? (rise > 0 ? unit.ramp_up : unit.ramp_down) * minutes / 60 : 0;
      at_most("redispatch", std::abs(rise), reach, reach);
    }
    check_period(system, schedule, t, tolerances, found, Deliverable::pmax);
  }
  check_unserved_within(schedule.actions, planned.actions, tolerances.power, found);
  // Nothing has a price here, so no line may be overloaded.
  Case strict = system;
  strict.shortfall_prices.overload.reset();
  for (Line& line : strict.lines) line.overload_price.reset();
  for (Interface& interface : strict.interfaces) interface.overload_price.reset();
  Audit unused;
  check_links_and_loads(strict, schedule, tolerances.power, found, unused);
  if (system.has_network()) check_lines(strict, schedule, tolerances, found, unused);
  return found;
}

}  // namespace ecodispatch::checker
