#include "ecodispatch/io/read_case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cmath>

#include "io/json/json_case.hpp"
#include "io/matpower/matpower_case.hpp"
#include "io/tables/case_folder.hpp"
#include "io/tables/contingency_tables.hpp"
#include "io/tables/nonconvex_tables.hpp"
#include "io/tables/table_kinds.hpp"
#include "io/tables/tables.hpp"
#include "io/text/text_file.hpp"

namespace ecodispatch {
namespace {

namespace fs = std::filesystem;

/// Any file that is no workbook is a table of units alone.
void require_units(const fs::path& path, CaseFolder& folder) {
  std::error_code failure;
  if (!fs::exists(path, failure)) throw Error({path.string()}, "there is no such file or folder");
  if (!folder.has("units.csv"))
    folder.replace("units.csv", fs::is_directory(path, failure) ? path / "units.csv" : path);
}

/// Makes the case one period of this demand.
void spread_demand(double demand, Case& system) {
  for (auto& [bus, load] : system.bus_loads) {
    if (system.load.demand.front() == 0)
      throw Error("the demand cannot be spread like period 1 of loads.csv, which sums to 0");
    load = {load.front() * demand / system.load.demand.front()};
  }
  if (!system.bus_loads.empty())
    system.warnings.emplace_back("the demand is spread over the buses like period 1 of loads.csv");
  system.load.demand = {demand};
}

void read_load(CaseFolder& folder, Calendar& calendar, const ReadOptions& options, Case& system) {
  folder.read("lines.csv", [&](CsvReader& table) { read_lines(table, system); });
  folder.read("contingencies.csv", [&](CsvReader& table) { read_contingencies(table, system); });
  folder.read("links.csv", [&](CsvReader& table) { read_links(table, system); });
  folder.read("isolated_buses.csv", [&](CsvReader& table) { read_isolated_buses(table, system); });
  folder.require_together({"interfaces.csv", "interface_lines.csv"});
  folder.read("interfaces.csv", [&](CsvReader& table) { read_interfaces(table, system); });
  folder.read("interface_lines.csv", [&](CsvReader& table) { read_interface_lines(table, system); });
  folder.read("loads.csv", [&](CsvReader& table) { read_bus_loads(table, calendar, system); });
  if (!options.demand) {
    folder.read("demand.csv", [&](CsvReader& table) { read_demand(table, calendar, system); });
    return;
  }
  folder.take("demand.csv");
  spread_demand(*options.demand, system);
}

std::string read_note(CaseFolder& folder) {
  std::string note = folder.take_text("note.txt");
  std::erase(note, '\r');
  note.erase(note.find_last_not_of(" \n") + 1);
  return note;
}

void read_planning(CaseFolder& folder, Calendar& calendar, const std::vector<UnitRow>& unit_rows,
                   Case& system) {
  folder.read("wind.csv", [&](CsvReader& table) { read_wind(table, calendar, system); });
  folder.read("wind_sites.csv", [&](CsvReader& table) { read_wind_sites(table, system); });
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    Unit& unit = system.units[i];
    if (unit.wind_site.empty()) continue;
    std::optional<Fault> fault = wind_unit_fault(unit, system);
    if (!unit.availability.empty())
      fault = {"wind_site", "the unit also has a column in renewables.csv; keep one"};
    if (fault) throw Error({unit_rows[i].place.file, unit_rows[i].place.row, fault->column}, fault->cause);
    set_availability(unit, system.wind_sites[unit.wind_site]);
  }
  folder.read("reserve_rule.csv", [&](CsvReader& table) { read_reserve_rule(table, system); });
  folder.read("candidates.csv", [&](CsvReader& table) { read_candidates(table, system); });
  if (calendar.first_period_only && folder.take("samples.csv"))
    system.warnings.emplace_back("the demand is one period, so samples.csv is not used");
  folder.read("samples.csv", [&](CsvReader& table) { read_samples(table, system); });
}

void read_series(CaseFolder& folder, const Names& names, Calendar& calendar, Case& system) {
  for (const UnitSeriesTable& kind : unit_series_tables)
    folder.read(kind.file, [&](CsvReader& table) { read_unit_series(table, kind, calendar, system); });
  for (const auto& kind : flow_series_tables)
    folder.read(kind.first,
                [&](CsvReader& table) { read_flow_series(table, kind.second, calendar, system); });
  folder.read("emergency_limits.csv",
              [&](CsvReader& table) { read_emergency_limits(table, calendar, system); });
  folder.read("forced_status.csv",
              [&](CsvReader& table) { read_forced_status(table, names, calendar, system); });
  folder.read("offers.csv", [&](CsvReader& table) { read_offers(table, names, calendar, system); });
}

void read_emitting(CaseFolder& folder, const Names& names, Calendar& calendar, Case& system) {
  folder.read("devices.csv", [&](CsvReader& table) { read_devices(table, names, system); });
  folder.read("trajectories.csv", [&](CsvReader& table) { read_trajectories(table, names, system); });
  folder.read("areas.csv", [&](CsvReader& table) { read_areas(table, system); });
  folder.read("aqi.csv", [&](CsvReader& table) { read_aqi(table, calendar, system); });
  folder.read("penalty_tiers.csv", [&](CsvReader& table) { read_penalty_tiers(table, system); });
  folder.read("cycling_prices.csv", [&](CsvReader& table) { read_cycling_prices(table, names, system); });
  folder.read("dynamic_emissions.csv",
              [&](CsvReader& table) { read_dynamic_emissions(table, names, system); });
  for (const Unit& unit : system.units) {
    if (!system.areas.empty() && !unit.area.empty() && !system.areas.contains(unit.area))
      system.warnings.push_back(
          fmt::format("areas.csv has no row for '{}', the area of {}", unit.area, unit.name));
  }
}

void read_security(CaseFolder& folder, const Names& names, Calendar& calendar, Case& system) {
  folder.require_together({"scenarios.csv", "scenario_series.csv"});
  folder.read("scenarios.csv", [&](CsvReader& table) { read_scenarios(table, system); });
  folder.read("scenario_series.csv",
              [&](CsvReader& table) { read_scenario_series(table, names, calendar, system); });
  fold_first_outcome(system);
}

void read_atmosphere(CaseFolder& folder, const Names& names, Calendar& calendar, Case& system) {
  folder.require_together({"air.csv", "stacks.csv", "weather.csv", "regions.csv", "background.csv"});
  folder.read("air.csv", [&](CsvReader& table) { read_air(table, names, system); });
  folder.read("stacks.csv", [&](CsvReader& table) { read_stacks(table, names, system); });
  folder.read("weather.csv", [&](CsvReader& table) { read_weather(table, calendar, system); });
  folder.read("regions.csv", [&](CsvReader& table) { read_regions(table, system); });
  folder.read("background.csv", [&](CsvReader& table) { read_background(table, calendar, system); });
}

Case read_tables(const fs::path& path, CaseFolder& folder, Calendar& calendar, const ReadOptions& options) {
  Case system{.period_hours = options.period_minutes / 60};
  std::vector<UnitRow> unit_rows;
  const bool has_fuel = folder.has("fuel_curves.csv") || folder.has("fuel_prices.csv");
  const OtherCurves others{
      has_fuel || folder.has("offers.csv") || folder.has("marginal_costs.csv") ||
          folder.has("cost_segments.csv"),
      has_fuel, folder.has("renewables.csv") || folder.has("wind.csv") || folder.has("wind_sites.csv")};
  require_units(path, folder);
  folder.read("units.csv", [&](CsvReader& table) { unit_rows = read_units(table, others, system); });
  folder.read("fuel_curves.csv", [&](CsvReader& table) { read_curves(table, Names(system), false, system); });
  folder.read("emission_curves.csv",
              [&](CsvReader& table) { read_curves(table, Names(system), true, system); });
  const Names names(system);
  folder.read("start_costs.csv", [&](CsvReader& table) { read_start_costs(table, names, system); });
  folder.read("owners.csv", [&](CsvReader& table) { read_owners(table, names, system); });
  read_load(folder, calendar, options, system);
  folder.read("status.csv", [&](CsvReader& table) { read_status(table, calendar, system); });
  folder.read("renewables.csv", [&](CsvReader& table) { read_renewables(table, names, calendar, system); });
  folder.read("renewable_minimums.csv",
              [&](CsvReader& table) { read_renewable_minimums(table, names, calendar, system); });
  folder.read("losses.csv", [&](CsvReader& table) { read_loss_matrix(table, names, system); });
  folder.read("demand_losses.csv", [&](CsvReader& table) { read_demand_losses(table, system); });
  read_planning(folder, calendar, unit_rows, system);
  read_series(folder, names, calendar, system);
  folder.read("prohibited_zones.csv", [&](CsvReader& table) { read_prohibited_zones(table, names, system); });
  folder.read("cost_segments.csv", [&](CsvReader& table) { read_cost_segments(table, names, system); });
  folder.read("reserve_products.csv", [&](CsvReader& table) { read_reserve_products(table, names, system); });
  folder.read("reserve_requirements.csv",
              [&](CsvReader& table) { read_reserve_requirements(table, calendar, system); });
  folder.read("shortfall_prices.csv", [&](CsvReader& table) { read_shortfall_prices(table, system); });
  folder.read("goal.csv", [&](CsvReader& table) { read_goal(table, names, system); });
  read_emitting(folder, names, calendar, system);
  check_free_units(unit_rows, system);
  read_security(folder, names, calendar, system);
  read_atmosphere(folder, names, calendar, system);
  return system;
}

}  // namespace

Case read_case(const fs::path& path, const ReadOptions& options) {
  if (options.demand && !std::isfinite(*options.demand)) {
    throw Error(fmt::format("the demand must be a finite number of MW, not {}", *options.demand));
  }
  if (!(options.period_minutes > 0 && options.period_minutes < 1e6))
    throw Error("the length of a period must be above 0");
  CaseFolder folder(path, options.period_minutes / 60);
  Calendar calendar{options.period_minutes / 60, options.demand.has_value()};
  const std::string extension = folder.has("units.csv") ? "" : format_extension(path);
  Case system;
  if (extension == ".m" || extension == ".json") {
    system = extension == ".m" ? read_matpower_case(path) : read_json_case(path, options);
    if (extension == ".json") calendar.period_hours = system.period_hours;
    if (options.demand) spread_demand(*options.demand, system);
  } else {
    system = read_tables(path, folder, calendar, options);
  }
  system.period_hours = calendar.period_hours;
  if (options.limits) folder.replace("limits.csv", *options.limits);
  folder.read("limits.csv", [&](CsvReader& table) { read_limits(table, Names(system), calendar, system); });
  if (folder.has("note.txt")) system.note = read_note(folder);
  std::ranges::copy(folder.warnings(), std::back_inserter(system.warnings));
  try {
    validate(system);
  } catch (const Error& error) {
    if (extension != ".json" || !error.where().file.empty()) throw;
    throw Error({path.string()}, error.cause());
  }
  return system;
}

std::map<std::string, std::string> case_tables(const fs::path& path) {
  CaseFolder folder(path);
  std::map<std::string, std::string> texts;
  for (const TableKind& kind : table_kinds()) {
    const std::string name = fmt::format("{}.csv", kind.name);
    if (folder.has(name)) texts[name] = folder.take_text(name);
  }
  if (folder.has("note.txt")) texts["note.txt"] = folder.take_text("note.txt");
  return texts;
}

}  // namespace ecodispatch
