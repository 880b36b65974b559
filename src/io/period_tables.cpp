// The tables with a row per period: demand.csv and status.csv.
#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "io/tables.hpp"

namespace ecodispatch {
namespace {

void expect_period(const CsvReader& table, std::size_t column, std::size_t expected) {
  if (table.whole_number(column) != expected) {
    table.fail(column, fmt::format("period {} is expected here, not {}: periods count up from 1", expected,
                                   table.text(column)));
  }
}

/// The series that a column of demand.csv fills.
std::vector<double>& series_of(const CsvReader& table, std::size_t column, Case& system) {
  const std::string& name = table.header()[column];
  if (name == "demand") return system.load.demand;
  if (name == "reserve") return system.load.reserve;
  const bool is_demand = name.starts_with("demand_");
  if (!is_demand && !name.starts_with("reserve_")) {
    table.fail(column,
               "unknown column; this table has period, demand, reserve, demand_NAME and reserve_NAME");
  }
  const std::string company = name.substr(name.find('_') + 1);
  const auto known = companies(system);
  if (std::ranges::find(known, company) == known.end()) {
    table.fail(column, fmt::format("no unit belongs to a company '{}'", company));
  }
  if (!table.find("demand_" + company)) table.fail(column, "needs the column demand_" + company);
  return is_demand ? system.company_loads[company].demand : system.company_loads[company].reserve;
}

}  // namespace

void read_demand(CsvReader& table, Case& system) {
  const std::size_t period = table.require("period");
  std::vector<std::pair<std::size_t, std::vector<double>*>> columns;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column != period) columns.emplace_back(column, &series_of(table, column, system));
  }
  if (system.company_loads.empty()) (void)table.require("demand");

  std::size_t periods = 0;
  while (table.next()) {
    expect_period(table, period, ++periods);
    for (const auto& [column, series] : columns) {
      const bool is_reserve = table.header()[column].starts_with("reserve");
      series->push_back(is_reserve ? table.optional_number(column).value_or(0) : table.number(column));
      if (series->back() < 0) table.fail(column, fmt::format("{} is negative", series->back()));
    }
  }
  if (periods == 0) throw Error(table.where(), "the table has no periods");

  if (std::vector<double>& total = system.load.demand; total.empty()) {
    total.resize(periods);
    for (const auto& entry : system.company_loads) {
      std::ranges::transform(total, entry.second.demand, total.begin(), std::plus{});
    }
  }
}

void read_status(CsvReader& table, const Names& names, bool first_period_only, Case& system) {
  const std::size_t period = table.require("period");
  const std::vector<std::size_t> columns = unit_columns(table, period, names, system);
  system.status = Commitment(system.periods(), system.units.size(), 0);
  std::size_t t = 0;
  for (; table.next(); ++t) {
    if (t == system.periods() && first_period_only) {
      system.warnings.push_back(table.where().file + ": the demand is one period, so only period 1 is used");
      return;
    }
    if (t == system.periods()) table.fail(period, fmt::format("the demand has only {} periods", t));
    expect_period(table, period, t + 1);
    for (std::size_t i = 0; i < columns.size(); ++i) system.status(t, i) = table.flag(columns[i]) ? 1 : 0;
  }
  if (t < system.periods()) {
    table.fail(period,
               fmt::format("the table ends after period {}, but the demand has {}", t, system.periods()));
  }
}

}  // namespace ecodispatch
