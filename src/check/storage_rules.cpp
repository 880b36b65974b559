// Oh, eqs. 10.12 to 10.17, with self-discharge, inflow and spill.
#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// MW in one period.
struct Exchange {
  double charging;
  double discharging;
  double spilled;
};

Exchange checked_exchange(const Unit& unit, const Schedule& schedule, std::size_t t, std::size_t index,
                          double tolerance, Violations& found) {
  const double power = schedule.power(t, index);
  const bool is_given = unit.simultaneous && schedule.actions.charging.contains(unit.name);
  const double charging =
      is_given ? action_of(schedule.actions.charging, unit.name, t) : std::max(-power, 0.0);
  const Exchange exchange{charging, power + charging, action_of(schedule.actions.spilled, unit.name, t)};
  const OutputRange range = schedule.on(t, index) != 0 ? unit.range_in(t) : OutputRange{};
  const double beyond =
      std::max({-charging, -exchange.discharging, charging + range.min, exchange.discharging - range.max});
  if (is_given && !(beyond <= tolerance)) found.push_back({"charging", unit.name, t + 1, beyond, -range.min});
  const double inflow = in_period(unit.series.inflow, t, 0);
  if (const double excess = std::max(-exchange.spilled, exchange.spilled - inflow); !(excess <= tolerance))
    found.push_back({"spill", unit.name, t + 1, excess, inflow});
  return exchange;
}

void check_energy(const Unit& unit, std::size_t t, double energy, double slack, Violations& found) {
  const double least = in_period(unit.series.min_energy, t, unit.min_energy);
  const double most = in_period(unit.series.max_energy, t, *unit.storage_energy);
  if (!(energy >= least - slack))
    found.push_back({least > 0 ? "min_energy" : "storage", unit.name, t + 1, least - energy, least});
  if (energy > most + slack)
    found.push_back(
        {most < *unit.storage_energy ? "max_energy" : "storage", unit.name, t + 1, energy - most, most});
}

}  // namespace

StorageAudit check_storage(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                           Violations& found) {
  const Unit& data = system.units[unit];
  const double hours = system.period_hours;
  const auto& chosen = schedule.actions.initial_energy;
  const double initial =
      data.cyclic && chosen.contains(data.name) ? chosen.at(data.name) : data.initial_energy;
  StorageAudit audit;
  double energy = initial;
  double slack = 0;  // What the outputs so far may have missed.
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const auto [charging, discharging, spilled] = checked_exchange(data, schedule, t, unit, tolerance, found);
    energy *= std::pow(1 - data.self_discharge, hours);
    energy += hours * (charging * data.charge_efficiency - discharging / data.discharge_efficiency +
                       in_period(data.series.inflow, t, 0) - spilled);
    check_energy(data, t, audit.stored.emplace_back(energy), slack += tolerance * hours, found);
    audit.cost += hours * (data.charge_cost * charging + data.discharge_cost * discharging +
                           data.spill_cost * spilled + data.holding_cost * energy);
  }
  const double least = data.final_energy.value_or(data.initial_energy);
  if (data.cyclic && !(std::abs(energy - initial) <= slack))
    found.push_back({"cyclic", data.name, system.periods(), std::abs(energy - initial), initial});
  if (!data.cyclic && least > 0 && energy < least - slack)
    found.push_back({"final_energy", data.name, system.periods(), least - energy, least});
  return audit;
}

}  // namespace ecodispatch::checker
