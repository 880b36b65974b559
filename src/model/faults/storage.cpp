#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {

std::optional<Fault> storage_fault(const Unit& unit) {
  if (!unit.storage_energy) {
    if (unit.charge_efficiency == 1 && unit.discharge_efficiency == 1 && unit.initial_energy == 0 &&
        !unit.final_energy)
      return std::nullopt;
    return Fault{"storage_energy", "is needed, since the unit has other columns of a storage unit"};
  }
  const double final_energy = unit.final_energy.value_or(0);
  if (auto fault = amounts_fault({{"storage_energy", *unit.storage_energy},
                                  {"initial_energy", unit.initial_energy},
                                  {"final_energy", final_energy}}))
    return fault;
  if (unit.pmin > 0) return Fault{"pmin", "a storage unit charges at up to -pmin, so this must be 0 or less"};
  if (std::max(unit.initial_energy, final_energy) > *unit.storage_energy)
    return Fault{final_energy > *unit.storage_energy ? "final_energy" : "initial_energy",
                 "is above storage_energy"};
  const auto is_share = [](double value) { return value > 0 && value <= 1; };
  if (!is_share(unit.charge_efficiency) || !is_share(unit.discharge_efficiency))
    return Fault{is_share(unit.charge_efficiency) ? "discharge_efficiency" : "charge_efficiency",
                 "must be a fraction above 0, such as 0.9"};
  const bool has_curves =
      !unit.offer.empty() || unit.cost.polynomial != std::array<double, 4>{} ||
      unit.fuel.polynomial != std::array<double, 4>{} ||
      std::ranges::any_of(unit.emissions, [&](const auto& entry) { return emits(unit, entry.first); });
  if (has_curves || std::min({unit.ramp_up, unit.ramp_down, unit.start_limit, unit.stop_limit}) < unlimited ||
      std::max({unit.min_up, unit.min_down, unit.start_cost, unit.stop_cost, unit.quick_start}) > 0 ||
      unit.initial_hours < 0 || unit.regulation_limit)
    return Fault{"storage_energy",
                 "a storage unit cannot have costs, emissions, ramps, starts, minimum times or reserves"};
  return std::nullopt;
}

void validate_storage(const Case& system) {
  for (const Unit& unit : system.units) {
    if (unit.storage_energy && system.reserve_rule && system.reserve_rule->allow_shortfall)
      throw Error({"reserve_rule.csv", 0, "allow_shortfall"}, "cannot be combined with a storage unit");
  }
}

}  // namespace ecodispatch
