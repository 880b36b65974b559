#include "io/write_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <ostream>

#include "ecodispatch/io/write_tables.hpp"
#include "ecodispatch/model/error.hpp"
#include "io/csv/csv_writer.hpp"
#include "io/tables/nonconvex_tables.hpp"
#include "io/tables/unit_fields.hpp"
#include "io/text/text_file.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

CsvWriter units_table(const Case& system) {
  CsvWriter table;
  // A column is left out if every unit has the default.
  const auto add_numbers = [&](const std::string& column, auto of, bool is_required = false) {
    const auto values = numbers_of(system.units, of);
    const Unit blank;
    if (is_required || values != decltype(values)(values.size(), std::invoke(of, blank)))
      table.add(column, values);
  };
  for (const auto& [column, member] : text_fields) {
    const auto cells = column_of<std::string>(system.units, member);
    if (!std::ranges::all_of(cells, &std::string::empty)) table.add(column, cells);
  }
  std::map<std::string, std::vector<std::string>> labels;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    for (const auto& [column, label] : system.units[i].labels)
      labels.try_emplace(column, system.units.size()).first->second[i] = label;
  }
  for (const auto& [column, cells] : labels) table.add(column, cells);
  for (const auto& [column, member] : number_fields)
    add_numbers(column, member, member == &Unit::pmin || member == &Unit::pmax);
  for (const auto& [column, member] : optional_fields) add_numbers(column, member);
  for (const UnitField<bool>& field : flag_fields)
    add_numbers(field.column, [&](const Unit& unit) { return unit.*field.member ? 1.0 : 0.0; });
  for (std::size_t k = 0; k < 4; ++k) {
    add_numbers(
        fmt::format("cost_{}", k), [k](const Unit& unit) { return unit.cost.polynomial.at(k); }, k == 1);
    add_numbers(fmt::format("fuel_{}", k), [k](const Unit& unit) { return unit.fuel.polynomial.at(k); });
  }
  add_numbers("valve_scale", [](const Unit& unit) { return unit.valves.scale; });
  add_numbers("valve_rate", [](const Unit& unit) { return unit.valves.rate; });
  add_numbers("valve_origin", [](const Unit& unit) { return unit.valves.origin; });
  for (const std::string& pollutant : pollutants(system)) {
    for (std::size_t k = 0; k < emission_suffixes.size(); ++k) {
      const auto coefficient = [&](const Unit& unit) {
        const Emission emission =
            unit.emissions.contains(pollutant) ? unit.emissions.at(pollutant) : Emission{};
        return emission_field(emission, k);
      };
      add_numbers(fmt::format("emit_{}{}", pollutant, emission_suffixes.at(k)), coefficient, k == 1);
    }
  }
  return table;
}

CsvWriter offers_table(const Case& system) {
  std::vector<std::string> names;
  std::vector<double> periods;
  std::vector<OfferPoint> points;
  const auto add = [&](const Unit& unit, double period, const std::vector<OfferPoint>& offer) {
    points.insert(points.end(), offer.begin(), offer.end());
    names.resize(points.size(), unit.name);
    periods.resize(points.size(), period);
  };
  bool has_periods = false;
  for (const Unit& unit : system.units) {
    add(unit, NAN, unit.offer);
    for (std::size_t t = 0; t < unit.series.offer.size(); ++t)
      add(unit, static_cast<double>(t + 1), unit.series.offer[t]);
    has_periods |= !unit.series.offer.empty();
  }
  CsvWriter table;
  table.add("unit", names);
  if (has_periods) table.add("period", periods);
  table.add("power", numbers_of(points, &OfferPoint::power));
  table.add("cost", numbers_of(points, &OfferPoint::cost));
  return table;
}

CsvWriter start_costs_table(const Case& system) {
  std::vector<std::string> names;
  std::vector<StartTier> tiers;
  for (const Unit& unit : system.units) {
    tiers.insert(tiers.end(), unit.start_tiers.begin(), unit.start_tiers.end());
    names.resize(tiers.size(), unit.name);
  }
  CsvWriter table;
  table.add("unit", names);
  table.add("hours_off", numbers_of(tiers, &StartTier::hours_off));
  table.add("cost", numbers_of(tiers, &StartTier::cost));
  if (std::ranges::any_of(tiers, [](const StartTier& tier) { return tier.fuel.has_value(); }))
    table.add("fuel", numbers_of(tiers, &StartTier::fuel));
  return table;
}

CsvWriter curves_table(const Case& system, bool of_fuel) {
  std::vector<std::string> names;
  std::vector<std::string> emitted;
  std::vector<CurvePoint> points;
  const auto add = [&](const Unit& unit, const std::string& pollutant, const Curve& curve) {
    points.insert(points.end(), curve.points.begin(), curve.points.end());
    names.resize(points.size(), unit.name);
    emitted.resize(points.size(), pollutant);
  };
  for (const Unit& unit : system.units) {
    for (const auto& [pollutant, emission] : unit.emissions)
      add(unit, pollutant, of_fuel ? Curve{} : emission.curve);
    if (of_fuel) add(unit, "", unit.fuel);
  }
  CsvWriter table;
  table.add("unit", names);
  if (!of_fuel) table.add("pollutant", emitted);
  table.add("power", numbers_of(points, &CurvePoint::power));
  table.add(of_fuel ? "fuel" : "emission", numbers_of(points, &CurvePoint::amount));
  return table;
}

/// Of the renewables whose minimum is ever not their pmin, or of all.
CsvWriter renewables_table(const Case& system, double OutputRange::*end) {
  std::map<std::string, std::vector<double>> series;
  for (const Unit& unit : system.units) {
    const auto is_told = [&](const OutputRange& range) {
      return end == &OutputRange::max || range.min != unit.pmin;
    };
    if (std::ranges::any_of(unit.availability, is_told))
      series[unit.name] = column_of<double>(unit.availability, end);
  }
  return periods_table(series);
}

CsvWriter losses_table(const std::vector<Unit>& units, const LossMatrix& losses) {
  std::vector<std::string> names = column_of<std::string>(units, &Unit::name);
  names.insert(names.end(), {"B0", "B00"});
  CsvWriter table;
  table.add("name", names);
  for (std::size_t j = 0; j < units.size(); ++j) {
    std::vector<double> column;
    column.reserve(names.size());
    for (std::size_t i = 0; i < units.size(); ++i) column.push_back(losses.b[i * units.size() + j]);
    column.insert(column.end(), {losses.b0[j], j == 0 ? losses.b00 : 0});
    table.add(units[j].name, column);
  }
  return table;
}

CsvWriter limits_table(const std::vector<Cap>& caps) {
  CsvWriter table;
  table.add("pollutant", column_of<std::string>(caps, &Cap::pollutant));
  table.add("cap", numbers_of(caps, &Cap::amount));
  table.add("units", column_of<std::string>(
                         caps, [](const Cap& cap) { return fmt::format("{}", fmt::join(cap.units, "+")); }));
  table.add("first", numbers_of(caps, &Cap::first));
  table.add("last", numbers_of(caps, &Cap::last));
  if (std::ranges::count(caps, -unlimited, &Cap::least) < std::ssize(caps))
    table.add("least", numbers_of(caps, &Cap::least));
  return table;
}

}  // namespace

CsvWriter periods_table(const NamedSeries& series) {
  std::vector<double> periods;
  for (const auto& entry : series) periods.resize(std::max(periods.size(), entry.second.size()));
  std::iota(periods.begin(), periods.end(), 1);
  CsvWriter table;
  table.add("period", periods);
  for (const auto& [name, values] : series) {
    if (!values.empty()) table.add(name, values);
  }
  return table;
}

void save_case(const std::filesystem::path& folder, const Case& system) {
  validate(system);
  write_whole_folder(folder, [&](const std::filesystem::path& draft) { write_case(draft, system); });
}

void write_scenarios(const std::filesystem::path& folder, const std::vector<Scenario>& scenarios) {
  CsvWriter list;
  list.add("scenario", column_of<std::string>(scenarios, &Scenario::name));
  list.add("probability", numbers_of(scenarios, &Scenario::probability));
  list.add("minutes", numbers_of(scenarios, &Scenario::minutes));
  list.save(folder / "scenarios.csv");

  std::vector<std::string> names;
  std::vector<double> periods;
  std::map<std::string, std::vector<std::optional<double>>> columns;
  for (const Scenario& scenario : scenarios) {
    const std::size_t first = names.size();
    const auto append = [&](const std::string& heading, const std::vector<double>& series) {
      columns[heading].resize(first);
      columns[heading].insert(columns[heading].end(), series.begin(), series.end());
      names.resize(first + series.size(), scenario.name);
    };
    if (!scenario.demand.empty()) append("demand", scenario.demand);
    for (const auto& [unit, series] : scenario.available) append(unit, series);
    periods.resize(names.size());
    std::iota(periods.data() + first, periods.data() + periods.size(), 1);
  }
  CsvWriter series;
  series.add("scenario", names);
  series.add("period", periods);
  for (auto& [heading, cells] : columns) {
    cells.resize(names.size());
    series.add(heading, cells);
  }
  series.save(folder / "scenario_series.csv");
}

void write_case(const std::filesystem::path& folder, const Case& system) {
  if (!companies(system).empty() || system.minimize != "cost" ||
      system.demand_losses != std::array<double, 4>{} || !system.status.empty() || system.reserve_rule ||
      !system.wind_sites.empty() || !system.candidates.empty() || !system.samples.empty())
    throw Error(
        {folder.string()},
        "owners, a goal, a loss polynomial, a given commitment and the tables of planning cannot be written");
  if (const auto table = first_table_of_papers(system))
    throw Error({folder.string()}, *table + " cannot be written");
  units_table(system).save(folder / "units.csv");
  offers_table(system).save(folder / "offers.csv");
  curves_table(system, true).save(folder / "fuel_curves.csv");
  curves_table(system, false).save(folder / "emission_curves.csv");
  start_costs_table(system).save(folder / "start_costs.csv");
  periods_table({{"demand", system.load.demand},
                 {"reserve", system.load.reserve},
                 {"regulation_up", system.services.regulation_up},
                 {"regulation_down", system.services.regulation_down},
                 {"operating_reserve", system.services.operating_reserve}})
      .save(folder / "demand.csv");
  periods_table(system.bus_loads).save(folder / "loads.csv");
  renewables_table(system, &OutputRange::max).save(folder / "renewables.csv");
  renewables_table(system, &OutputRange::min).save(folder / "renewable_minimums.csv");
  if (system.loss_matrix) losses_table(system.units, *system.loss_matrix).save(folder / "losses.csv");
  limits_table(system.caps).save(folder / "limits.csv");
  write_zones_and_segments(folder, system);
  write_network(folder, system);
  write_unit_series(folder, system);
  write_reserve_products(folder, system);
  if (!system.note.empty())
    write_whole(folder / "note.txt", [&](std::ostream& out) { out << system.note << '\n'; });
}

}  // namespace ecodispatch
