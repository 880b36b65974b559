#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {

namespace {

bool has_further_storage_rules(const Unit& unit) {
  const std::array amounts = {unit.min_energy,     unit.self_discharge, unit.charge_cost,
                              unit.discharge_cost, unit.spill_cost,     unit.holding_cost};
  return unit.cyclic || unit.simultaneous || amounts != decltype(amounts){};
}

}  // namespace

std::optional<Fault> storage_fault(const Unit& unit) {
  if (!unit.storage_energy) {
    if (unit.charge_efficiency == 1 && unit.discharge_efficiency == 1 && unit.initial_energy == 0 &&
        !unit.final_energy && !has_further_storage_rules(unit))
      return std::nullopt;
    return Fault{"storage_energy", "is needed, since the unit has other columns of a storage unit"};
  }
  const double final_energy = unit.final_energy.value_or(0);
  if (auto fault = amounts_fault({{"storage_energy", *unit.storage_energy},
                                  {"initial_energy", unit.initial_energy},
                                  {"final_energy", final_energy},
                                  {"min_energy", unit.min_energy},
                                  {"spill_cost", std::abs(unit.spill_cost)},
                                  {"holding_cost", std::abs(unit.holding_cost)}}))
    return fault;
  if (unit.pmin > 0) return Fault{"pmin", "a storage unit charges at up to -pmin, so this must be 0 or less"};
  if (std::max(unit.initial_energy, final_energy) > *unit.storage_energy)
    return Fault{final_energy > *unit.storage_energy ? "final_energy" : "initial_energy",
                 "is above storage_energy"};
  if (unit.min_energy > *unit.storage_energy) return Fault{"min_energy", "is above storage_energy"};
  if (!(unit.self_discharge >= 0 && unit.self_discharge < 1))
    return Fault{"self_discharge", "must be a fraction per hour, such as 0.001"};
  if (const double both = unit.charge_cost + unit.discharge_cost; !(both >= 0 && both < unlimited))
    return Fault{"charge_cost",
                 "with discharge_cost, it must sum to 0 or more, or churning energy would pay"};
  if (unit.cyclic && unit.final_energy)
    return Fault{"final_energy", "a cyclic unit ends with the energy that it began with; keep one"};
  const auto is_share = [](double value) { return value > 0 && value <= 1; };
  if (!is_share(unit.charge_efficiency) || !is_share(unit.discharge_efficiency))
    return Fault{is_share(unit.charge_efficiency) ? "discharge_efficiency" : "charge_efficiency",
                 "must be a fraction above 0, such as 0.9"};
  const bool has_curves =
      !unit.offer.empty() || !is_zero(unit.cost) || !is_zero(unit.fuel) ||
      std::ranges::any_of(unit.emissions, [&](const auto& entry) { return emits(unit, entry.first); });
  if (has_curves || std::min({unit.ramp_up, unit.ramp_down, unit.start_limit, unit.stop_limit}) < unlimited ||
      std::max({unit.min_up, unit.min_down, unit.start_cost, unit.stop_cost, unit.quick_start}) > 0 ||
      unit.initial_hours < 0 || unit.regulation_limit)
    return Fault{"storage_energy",
                 "a storage unit cannot have costs but for charge_cost and discharge_cost, nor emissions, "
                 "ramps, starts, minimum times or regulation"};
  return std::nullopt;
}

void validate_storage(const Case& system) {
  for (const Unit& unit : system.units) {
    if (unit.storage_energy && system.reserve_rule && system.reserve_rule->allow_shortfall)
      throw Error({"reserve_rule.csv", 0, "allow_shortfall"}, "cannot be combined with a storage unit");
  }
}

}  // namespace ecodispatch
