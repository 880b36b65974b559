// The tables with a row per period: demand.csv, loads.csv, status.csv, wind.csv, renewables.csv and their
// minimums.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "io/tables/tables.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

/// For a table that names its own columns.
std::string any_name(std::string_view heading) {
  const std::string alias = period_alias(heading);
  return alias.empty() ? std::string(heading) : alias;
}

double megawatts(const CsvReader& table, std::size_t column, double least) {
  const double power = table.number(column);
  if (power < least) table.fail(column, fmt::format("{} is negative", power));
  if (std::abs(power) > most::megawatts)
    table.fail(column, fmt::format("{} is out of range; power is in MW", power));
  return power;
}

void require_room_for(const CsvReader& table, std::size_t periods, const Case& system) {
  if (periods * system.units.size() > most::unit_periods)
    throw Error({table.where().file},
                "the units times the periods are more than 100 million, which is the limit");
}

/// The series that each column of demand.csv fills; null for the periods.
std::vector<std::vector<double>*> demand_series(CsvReader& table, Case& system) {
  std::map<std::string, std::vector<double>*> series = {
      {"period", nullptr},
      {"demand", &system.load.demand},
      {"reserve", &system.load.reserve},
      {"regulation_up", &system.services.regulation_up},
      {"regulation_down", &system.services.regulation_down},
      {"operating_reserve", &system.services.operating_reserve}};
  std::vector<std::string> known =
      column_of<std::string>(series, [](const auto& entry) { return entry.first; });
  const std::vector<std::string> owners = companies(system);
  for (const std::string& company : owners)
    known.insert(known.end(), {"demand_" + company, "reserve_" + company});
  table.allow_only(known,
                   "unknown column; this table has period, demand, reserve, regulation_up, regulation_down, "
                   "operating_reserve, and demand_NAME and reserve_NAME for each company",
                   period_alias);
  for (const std::string& company : owners) {
    if (table.find("demand_" + company)) {
      series["demand_" + company] = &system.company_loads[company].demand;
      series["reserve_" + company] = &system.company_loads[company].reserve;
    } else if (const auto column = table.find("reserve_" + company)) {
      table.fail(*column, "needs the column demand_" + company);
    }
  }
  return column_of<std::vector<double>*>(table.header(),
                                         [&](const std::string& name) { return series.at(name); });
}

/// By column, its unit; null for the periods.
std::vector<Unit*> units_by_column(CsvReader& table, const Names& names, Case& system) {
  allow_only_units(table, {"period"}, system);
  const std::size_t period = table.require("period");
  std::vector<Unit*> units(table.header().size());
  for (std::size_t column = 0; column < units.size(); ++column) {
    if (column != period) units[column] = &system.units[*names.unit(table.header()[column])];
  }
  return units;
}

}  // namespace

void read_bus_loads(CsvReader& table, Calendar& calendar, Case& system) {
  std::vector<std::string> known = buses(system);
  known.emplace_back("period");
  table.allow_only(known, unreached_bus, system.has_network() ? period_alias : any_name);
  const std::size_t period = table.require("period");
  std::vector<std::vector<double>*> loads(table.header().size());
  for (std::size_t column = 0; column < loads.size(); ++column) {
    if (column != period) loads[column] = &system.bus_loads[table.header()[column]];
  }
  PeriodColumn periods(table, period, calendar);
  calendar.counts_from_zero |= periods.counts_from_zero();
  table.for_each_row([&] {
    require_room_for(table, periods.next() + 1, system);
    double& total = system.load.demand.emplace_back();
    for (std::size_t column = 0; column < loads.size(); ++column) {
      if (column != period) total += loads[column]->emplace_back(megawatts(table, column, -unlimited));
    }
  });
  if (system.bus_loads.empty() || periods.rows() == 0) throw Error(table.where(), "the table has no loads");
}

void read_demand(CsvReader& table, Calendar& calendar, Case& system) {
  const std::vector<double> bus_totals = std::exchange(system.load.demand, {});
  const std::vector<std::vector<double>*> series = demand_series(table, system);
  const std::size_t period = table.require("period");
  if (system.company_loads.empty() && bus_totals.empty()) (void)table.require("demand");
  PeriodColumn periods(table, period, calendar);
  calendar.counts_from_zero |= periods.counts_from_zero();
  table.for_each_row([&] {
    const std::size_t t = periods.next();
    require_room_for(table, t + 1, system);
    for (std::size_t column = 0; column < series.size(); ++column) {
      const bool is_demand = table.header()[column].starts_with("demand");
      const bool is_left_empty = table.text(column).empty() && !is_demand;
      if (column != period)
        series[column]->push_back(is_left_empty ? 0 : megawatts(table, column, is_demand ? -unlimited : 0));
    }
    if (t >= bus_totals.size() || system.load.demand.empty()) return;
    if (std::abs(system.load.demand.back() - bus_totals[t]) > 1e-6 * (1 + std::abs(bus_totals[t])))
      throw Error(table.where("demand"), fmt::format("the loads of loads.csv sum to {:.10g}", bus_totals[t]));
  });
  if (!bus_totals.empty() && periods.rows() != bus_totals.size())
    table.fail(period, fmt::format("loads.csv has {} periods", bus_totals.size()));
  if (!bus_totals.empty()) system.load.demand = bus_totals;
  if (periods.rows() == 0) throw Error(table.where(), "the table has no periods");

  if (std::vector<double>& total = system.load.demand; total.empty()) {
    total.resize(periods.rows());
    for (const auto& entry : system.company_loads)
      std::ranges::transform(total, entry.second.demand, total.begin(), std::plus{});
  }
}

void read_status(CsvReader& table, Calendar& calendar, Case& system) {
  const std::vector<std::size_t> columns = unit_columns(table, "period", system);
  system.status = Commitment(system.periods(), system.units.size(), 0);
  read_periods(table, calendar, system, [&](std::size_t t) {
    for (std::size_t i = 0; i < columns.size(); ++i) system.status(t, i) = table.flag(columns[i]) ? 1 : 0;
  });
}

void read_wind(CsvReader& table, Calendar& calendar, Case& system) {
  std::vector<std::string> known = {"period"};
  for (const Unit& unit : system.units) {
    if (!unit.wind_site.empty()) known.push_back(unit.wind_site);
  }
  table.allow_only(known, {}, any_name);
  const std::size_t period = table.require("period");
  read_periods(table, calendar, system, [&](std::size_t /*period*/) {
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      if (column == period) continue;
      const double output =
          system.wind_sites[table.header()[column]].output.emplace_back(table.number(column));
      if (output < 0 || output > 1)
        table.fail(column, fmt::format("{} is not an output per MW installed, from 0 to 1", output));
    }
  });
}

void read_renewables(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  const std::vector<Unit*> units = units_by_column(table, names, system);
  read_periods(table, calendar, system, [&](std::size_t /*period*/) {
    for (std::size_t column = 0; column < units.size(); ++column) {
      Unit* unit = units[column];
      if (unit == nullptr) continue;
      const double available = table.number(column);
      if (available < 0 || available > unit->pmax)
        table.fail(column, fmt::format("{} is not from 0 to pmax, {}", available, unit->pmax));
      unit->availability.push_back({std::min(unit->pmin, available), available});
    }
  });
  for (Unit* unit : units) {
    if (unit == nullptr) continue;
    unit->pmin = std::ranges::min(unit->availability, {}, &OutputRange::min).min;
    if (const auto fault = renewable_fault(*unit))
      throw Error({table.where().file, 1, fault->column}, fault->cause);
  }
}

void read_renewable_minimums(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  const std::vector<Unit*> units = units_by_column(table, names, system);
  for (std::size_t column = 0; column < units.size(); ++column) {
    if (units[column] != nullptr && units[column]->availability.empty())
      table.fail(column, "renewables.csv has no such column");
  }
  read_periods(table, calendar, system, [&](std::size_t t) {
    for (std::size_t column = 0; column < units.size(); ++column) {
      if (units[column] == nullptr) continue;
      OutputRange& range = units[column]->availability[t];
      const double least = table.number(column);
      if (least < range.min || least > range.max)
        table.fail(column, fmt::format("{} is not from pmin to what is available, {}", least, range.max));
      range.min = least;
    }
  });
}

}  // namespace ecodispatch
