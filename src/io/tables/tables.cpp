#include "io/tables/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace ecodispatch {
namespace {

constexpr const char* later_periods_unused = "the demand is one period, so only period 1 is used";

}  // namespace

void require_demand(const CsvReader& table, const Case& system) {
  if (system.periods() == 0)
    throw Error({table.where().file}, "the table needs the periods of demand.csv, which is missing");
}

std::vector<std::string> split_names(std::string_view cell, bool is_one_name) {
  if (cell.empty()) return {};
  if (is_one_name) return {std::string(cell)};
  std::vector<std::string> names;
  for (std::size_t start = 0; start <= cell.size();) {
    const std::size_t end = std::min(cell.find('+', start), cell.size());
    names.emplace_back(trim(cell.substr(start, end - start)));
    start = end + 1;
  }
  return names;
}

std::size_t unit_in_cell(const CsvReader& table, std::size_t column, const Names& names) {
  if (const auto unit = names.unit(table.text(column))) return *unit;
  table.fail(column, fmt::format("there is no unit '{}'{}", table.text(column),
                                 suggestion(table.text(column), names.units())));
}

void allow_only_units(CsvReader& table, std::vector<std::string> others, const Case& system) {
  const bool has_periods = std::ranges::count(others, "period") > 0;
  for (const Unit& unit : system.units) others.push_back(unit.name);
  table.allow_only(others, "there is no unit of this name", has_periods ? period_alias : nullptr);
}

std::vector<std::size_t> unit_columns(CsvReader& table, const std::string& key, const Case& system) {
  allow_only_units(table, {key}, system);
  const std::size_t key_column = table.require(key);
  return column_of<std::size_t>(system.units, [&](const Unit& unit) {
    if (unit.name == key) table.fail(key_column, "a unit cannot have the name of this column");
    return table.require(unit.name);
  });
}

void read_periods(CsvReader& table, Calendar& calendar, const Case& system,
                  const std::function<void(std::size_t)>& read_row) {
  const std::size_t period = table.require("period");
  require_demand(table, system);
  PeriodColumn periods(table, period, calendar);
  table.for_each_row([&] {
    const std::size_t t = periods.next();
    if (t < system.periods()) return read_row(t);
    if (t > system.periods()) return;
    if (!calendar.first_period_only) table.fail(period, fmt::format("the demand has only {} periods", t));
    table.warn({}, later_periods_unused);
  });
  if (periods.rows() < system.periods())
    table.fail(period, fmt::format("the table ends after period {}, but the demand has {}", periods.rows(),
                                   system.periods()));
}

void read_named_periods(CsvReader& table, const NameColumn& key, Calendar& calendar, const Case& system,
                        const std::function<void(std::size_t, std::size_t)>& read_row) {
  const std::size_t period = table.require("period");
  const std::size_t name = table.require(key.column);
  require_demand(table, system);
  std::unordered_map<std::string_view, std::size_t> indices;
  for (std::size_t k = 0; k < key.names.size(); ++k) indices.emplace(key.names[k], k);
  std::vector<std::vector<bool>> seen(key.names.size());
  PeriodColumn periods(table, period, calendar);
  bool has_skipped = false;
  table.for_each_row([&] {
    const auto k = indices.find(table.text(name));
    if (k == indices.end())
      table.fail(name, fmt::format("'{}' is not among those that this table is for{}", table.text(name),
                                   suggestion(table.text(name), key.names)));
    const std::size_t t = periods.period();
    if (calendar.first_period_only && t > 0)
      return std::exchange(has_skipped, true) ? void() : table.warn({}, later_periods_unused);
    if (t >= system.periods())
      table.fail(period, fmt::format("the demand has only {} periods", system.periods()));
    if (key.names.size() * system.periods() >
        table.bytes())  // Before memory is spent on all that is not there.
      throw Error({table.where().file},
                  fmt::format("the table needs a row for each {} and each of {} periods", key.column,
                              system.periods()));
    seen[k->second].resize(system.periods());
    if (seen[k->second][t])
      table.fail(period, fmt::format("an earlier row has this {} and period too", key.column));
    seen[k->second][t] = true;
    read_row(k->second, t);
  });
  for (std::size_t k = 0; k < seen.size(); ++k) {
    if (const auto t =
            static_cast<std::size_t>(std::find(seen[k].begin(), seen[k].end(), false) - seen[k].begin());
        t < system.periods())
      throw Error({table.where().file, 0, key.column},
                  fmt::format("{} has no row for period {}", key.names[k], t + 1));
  }
}

}  // namespace ecodispatch
