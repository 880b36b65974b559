#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/solution/formats.hpp"
#include "io/tables/tables.hpp"

namespace ecodispatch {
namespace {

/// The other headings that tools use, unless a unit has one for its name.
std::string usual_heading(std::string_view heading) {
  const std::string key = fmt::format(" {} ", spelling_key(heading));
  for (const auto& [name, others] : {std::pair("period", " period t "),
                                     {"unit", " unit name generator "},
                                     {"power", " power output p mw "},
                                     {"on", " on status commitment u "}}) {
    if (std::string_view(others).find(key) != std::string_view::npos) return name;
  }
  return period_alias(heading);
}

std::size_t period_index(std::optional<double> period, std::size_t periods, const Location& where) {
  if (!period || *period != std::floor(*period)) throw Error(where, "a period must be a whole number");
  if (*period < 1 || *period > static_cast<double>(periods))
    throw Error(where, fmt::format("the case has periods 1 to {}, and no period {}", periods, *period));
  return static_cast<std::size_t>(*period) - 1;
}

std::size_t period_in_row(const CsvReader& table, PeriodColumn& column, std::size_t periods) {
  return period_index(static_cast<double>(column.period() + 1), periods, table.where("period"));
}

constexpr std::string_view index_column = CsvReader::index_column;

double commitment_in_cell(const CsvReader& table, std::size_t column) {
  return table.text(column).empty() ? NAN : table.truth(column);
}

void set_once(const CsvReader& table, std::size_t column, double& cell) {
  if (!std::isnan(cell)) table.fail(column, "an earlier row gives this unit and period too");
  cell = table.number(column);
}

void read_long(CsvReader& table, const Names& names, std::size_t period, std::size_t unit, Calendar& calendar,
               Submission& submission) {
  const std::size_t power = table.require("power");
  const auto on = table.find("on");
  PeriodColumn periods(table, period, calendar);
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column != period && column != unit && column != power && column != on &&
        column != table.find(index_column))
      table.fail(column, "unknown column; a long table has period, unit, power and on");
  }
  table.for_each_row([&] {
    const std::size_t t = period_in_row(table, periods, submission.power.periods());
    const std::size_t i = unit_in_cell(table, unit, names);
    set_once(table, power, submission.power(t, i));
    if (on) submission.on(t, i) = commitment_in_cell(table, *on);
  });
}

void read_row_per_period(CsvReader& table, const Names& names, std::optional<std::size_t> period,
                         Calendar& calendar, Submission& submission) {
  struct Series {
    std::size_t column;
    std::size_t unit;
    bool is_commitment;
  };
  const auto index = table.find(index_column);
  std::vector<Series> all;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column == period || column == index) continue;
    const std::string_view name = table.header()[column];
    const bool is_commitment = !names.unit(name) && name.starts_with("on_");
    const auto unit = names.unit(is_commitment ? name.substr(3) : name);
    if (!unit) table.fail(column, "the case has no unit of this name");
    all.push_back({column, *unit, is_commitment});
  }
  const std::size_t periods = submission.power.periods();
  std::optional<PeriodColumn> labels;
  if (period) labels.emplace(table, *period, calendar);
  double row = 0;
  table.for_each_row([&] {
    ++row;
    const std::size_t t =
        labels ? period_in_row(table, *labels, periods) : period_index(row, periods, table.where());
    const double label = index && !period ? parse_number(table.text(*index)).value_or(row) : row;
    if (label != row && label != row - 1)
      table.fail(*index, "the rows are out of order; name this column period");
    for (const Series& series : all) {
      if (series.is_commitment) submission.on(t, series.unit) = commitment_in_cell(table, series.column);
      if (!series.is_commitment) set_once(table, series.column, submission.power(t, series.unit));
    }
  });
}

void read_row_per_unit(CsvReader& table, const Names& names, std::size_t unit, Submission& submission) {
  std::vector<std::pair<std::size_t, std::size_t>> periods;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::string& name = table.header()[column];
    if (column != unit)
      periods.emplace_back(column,
                           period_index(parse_number(name), submission.power.periods(), table.where(name)));
  }
  table.for_each_row([&] {
    const std::size_t i = unit_in_cell(table, unit, names);
    for (const auto& [column, t] : periods) set_once(table, column, submission.power(t, i));
  });
}

}  // namespace

void read_csv_solution(std::string_view text, const std::string& file, const Case& system,
                       Submission& submission) {
  CsvReader table{std::string(text), file};
  const Names names(system);
  std::vector<std::string> known = names.units();
  for (const Unit& each : system.units) known.push_back("on_" + each.name);
  table.recognise(known, usual_heading);
  submission.format = "csv";
  const auto key_column = [&](const char* name) {
    return names.unit(name) ? std::nullopt : table.find(name);
  };
  const auto period = key_column("period");
  const auto unit = key_column("unit");
  Calendar calendar{system.period_hours};
  if (period && unit) return read_long(table, names, *period, *unit, calendar, submission);
  const auto is_unit = [&](const std::string& name) { return names.unit(name).has_value(); };
  const bool has_unit_columns = std::ranges::any_of(table.header(), is_unit);
  if (table.header().back() == "solution" && !has_unit_columns)
    throw Error(table.where(), "CBC's csv style is not read; have it write its plain solution file");
  if (unit) return read_row_per_unit(table, names, *unit, submission);
  if (table.find(index_column) && !has_unit_columns && !period)
    return read_row_per_unit(table, names, 0, submission);
  if (!period && !has_unit_columns) {
    throw Error(table.where(),
                "this is no JSON result, no CSV table of outputs by period and unit, and no solution "
                "file of HiGHS (raw, sparse or pretty), CBC, SCIP or Gurobi");
  }
  read_row_per_period(table, names, period, calendar, submission);
}

}  // namespace ecodispatch
