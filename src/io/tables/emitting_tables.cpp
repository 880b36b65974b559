// devices.csv, trajectories.csv, areas.csv, aqi.csv, penalty_tiers.csv, cycling_prices.csv and
// dynamic_emissions.csv.
#include <fmt/format.h>

#include <algorithm>

#include "io/tables/tables.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

/// Whether the cell has the first of two words.
bool is_first_word(const CsvReader& table, const char* column, std::string_view first,
                   std::string_view second) {
  const std::string word = lower_case(table.word(column));
  if (word != first && word != second)
    table.fail(table.require(column), fmt::format("'{}' is neither {} nor {}", word, first, second));
  return word == first;
}

}  // namespace

void read_devices(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "device", "pollutant", "efficiency", "efficiency_slope", "threshold"});
  table.for_each_row([&] {
    Unit& unit = system.units[unit_in_cell(table, table.require("unit"), names)];
    const Device device{table.word("device"), lower_case(table.word("pollutant")), table.number("efficiency"),
                        table.number_or("efficiency_slope", 0), table.number_or("threshold", 0)};
    if (std::ranges::any_of(unit.devices, [&](const Device& other) {
          return other.name == device.name && other.pollutant == device.pollutant;
        }))
      throw Error(table.where("device"), fmt::format("an earlier row gives {} this device too", unit.name));
    unit.devices.push_back(device);
    require_sound(table, devices_fault(unit), unit.devices);
    if (device.threshold > unit.pmax ||
        (device.threshold > 0 && device.threshold <= std::min(unit.pmin, 1.0)))
      system.warnings.emplace_back(
          Error(table.where("threshold"), fmt::format("is in MW, and outside the range of {}", unit.name))
              .what());
  });
}

void read_trajectories(CsvReader& table, const Names& names, Case& system) {
  std::vector<std::string> emitted =
      column_of<std::string>(names.pollutants(), [](const std::string& name) { return "emit_" + name; });
  std::vector<std::string> known = {"unit", "phase", "hours", "power"};
  known.insert(known.end(), emitted.begin(), emitted.end());
  table.allow_only(known);
  table.for_each_row([&] {
    Unit& unit = system.units[unit_in_cell(table, table.require("unit"), names)];
    TrajectoryStep step{table.number_or("hours", 1), table.number_or("power", 0)};
    for (std::size_t k = 0; k < emitted.size(); ++k)
      step.emissions[names.pollutants()[k]] = table.number_or(emitted[k], 0);
    auto& steps =
        is_first_word(table, "phase", "start", "stop") ? unit.start_trajectory : unit.stop_trajectory;
    steps.push_back(std::move(step));
    require_sound(table, trajectories_fault(unit), steps);
  });
}

void read_areas(CsvReader& table, Case& system) {
  table.allow_only({"area", "pollutant", "base_price", "base_cap"});
  table.for_each_row([&] {
    const std::string name = table.word("area");
    const std::string pollutant = lower_case(table.word("pollutant"));
    Area& area = system.areas[name];
    if (area.base_prices.contains(pollutant))
      throw Error(table.where("pollutant"), "an earlier row has this area and pollutant too");
    area.base_prices[pollutant] = table.number_or("base_price", 0);
    if (const double cap = table.number_or("base_cap", unlimited); cap < unlimited)
      area.base_caps[pollutant] = cap;
    require_sound(table, area_fault(name, area, system));
  });
}

void read_aqi(CsvReader& table, Calendar& calendar, Case& system) {
  std::vector<std::string> known =
      column_of<std::string>(system.areas, [](const auto& entry) { return entry.first; });
  known.emplace_back("period");
  table.allow_only(known, "areas.csv has no area of this name", period_alias);
  for (const auto& [name, area] : system.areas) {
    if (area.base_caps.empty() && table.find(name))
      table.warn(name, "the area has no base_cap, so its AQI has no effect");
  }
  read_periods(table, calendar, system, [&](std::size_t /*period*/) {
    for (auto& [name, area] : system.areas) {
      if (area.base_caps.empty() && !table.find(name)) continue;
      if (area.aqi.emplace_back(table.number(name)) < 0)
        throw Error(table.where(name), "an index is 0 or more");
    }
  });
}

void read_penalty_tiers(CsvReader& table, Case& system) {
  table.allow_only({"level", "factor"});
  table.for_each_row([&] {
    system.penalty_tiers.push_back({table.number("level"), table.number("factor")});
    require_sound(table, penalty_tiers_fault(system), system.penalty_tiers);
  });
  if (system.areas.empty())
    system.warnings.push_back(table.where().file +
                              ": without the base prices of areas.csv, the tiers cost nothing");
}

void read_cycling_prices(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "direction", "above", "price", "charge"});
  table.for_each_row([&] {
    Unit& unit = system.units[unit_in_cell(table, table.require("unit"), names)];
    auto& steps = is_first_word(table, "direction", "up", "down") ? unit.rise_prices : unit.fall_prices;
    steps.push_back({table.number_or("above", 0), table.number_or("price", 0), table.number_or("charge", 0)});
    require_sound(table, cycling_fault(unit), steps);
  });
}

void read_dynamic_emissions(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "pollutant", "f0", "f1", "n1", "b", "n2", "tau", "step"});
  table.for_each_row([&] {
    Unit& unit = system.units[unit_in_cell(table, table.require("unit"), names)];
    const DynamicEmission model{table.number("f0"),        table.number("f1"), table.number("n1"),
                                table.number("b"),         table.number("n2"), table.number("tau"),
                                table.number_or("step", 0)};
    if (!unit.dynamic_emissions.emplace(lower_case(table.word("pollutant")), model).second)
      throw Error(table.where("pollutant"), "an earlier row has this unit and pollutant too");
    require_sound(table, dynamic_fault(model, system.period_hours));
    require_sound(table, cycling_fault(unit));
  });
}

}  // namespace ecodispatch
