// What only the studies of the whole system can model.
#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/islands.hpp"

namespace ecodispatch {
namespace {

const char* detailed_series_of(const UnitSeries& series) {
  if (!series.pmax.empty()) return "availability.csv";
  if (!series.pmin.empty()) return "minimums.csv";
  if (!series.status.empty()) return "forced_status.csv";
  if (!series.fuel_price.empty()) return "fuel_prices.csv";
  if (!series.cost_1.empty()) return "marginal_costs.csv";
  return series.offer.empty() ? nullptr : "offers by period";
}

const char* table_of_papers(const Unit& unit) {
  if (!unit.devices.empty()) return "devices.csv";
  if (!unit.start_trajectory.empty() || !unit.stop_trajectory.empty()) return "trajectories.csv";
  if (!unit.rise_prices.empty() || !unit.fall_prices.empty()) return "cycling_prices.csv";
  return unit.dynamic_emissions.empty() ? nullptr : "dynamic_emissions.csv";
}

const char* detailed_table_of(const Unit& unit) {
  if (const char* table = table_of_papers(unit)) return table;
  if (unit.period_1_start_limit) return "period_1_start_limit";
  if (!unit.fuel.points.empty()) return "fuel_curves.csv";
  for (const auto& [pollutant, emission] : unit.emissions) {
    if (!emission.curve.points.empty()) return "emission_curves.csv";
    if (emission.per_start_fuel != 0) return "emissions from start fuel";
  }
  const auto burns = [](const StartTier& tier) { return tier.fuel.has_value(); };
  if (unit.start_fuel > 0 || std::ranges::any_of(unit.start_tiers, burns)) return "start_fuel";
  return detailed_series_of(unit.series);
}

const char* detailed_network_of(const Case& system) {
  if (!system.links.empty()) return "links.csv";
  if (!system.interfaces.empty()) return "interfaces.csv";
  for (const Line& line : system.lines) {
    if (!line.series.empty()) return "limits of lines by period";
    if (!line.emergency_limits.empty() && !system.contingencies.empty()) return "emergency_limits.csv";
    if (line.overload_price) return "overload_price";
  }
  return system.has_network() && std::ranges::max(islands_of(system)) > 0 ? "islands" : nullptr;
}

}  // namespace

std::optional<std::string> first_table_of_papers(const Case& system) {
  for (const Unit& unit : system.units) {
    if (const char* table = table_of_papers(unit)) return table;
  }
  if (!system.areas.empty()) return "areas.csv";
  if (!system.scenarios.empty()) return "scenarios.csv";
  return system.air ? std::optional("air.csv") : std::nullopt;
}

std::optional<std::string> first_detailed_table(const Case& system) {
  std::vector<const Unit*> units;
  units.reserve(system.units.size() + system.candidates.size());
  for (const Unit& unit : system.units) units.push_back(&unit);
  for (const Technology& candidate : system.candidates) units.push_back(&candidate.unit);
  for (const Unit* unit : units) {
    if (const char* table = detailed_table_of(*unit)) return table;
    if (unit->storage_energy) return "the storage unit " + unit->name;
  }
  const Services& services = system.services;
  if (services.regulation_up.size() + services.regulation_down.size() + services.operating_reserve.size() > 0)
    return "regulation or operating reserve";
  if (!system.reserve_products.empty()) return "reserve_products.csv";
  const auto& [unserved, unserved_at, overload, reserves] = system.shortfall_prices;
  if (unserved || overload || !unserved_at.empty() || !reserves.empty()) return "shortfall_prices.csv";
  if (std::ranges::count(system.caps, "fuel", &Cap::pollutant) > 0) return "a limit on fuel";
  if (const char* table = detailed_network_of(system)) return table;
  return first_table_of_papers(system);
}

void refuse_detailed_tables(const Case& system, std::string_view study) {
  if (const auto table = first_detailed_table(system))
    throw Error(
        fmt::format("{} cannot model {}; commit and dispatch of the whole system can", study, *table));
}

}  // namespace ecodispatch
