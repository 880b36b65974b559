#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/solution/formats.hpp"
#include "io/solution/printed_table.hpp"
#include "io/tables/tables.hpp"

namespace ecodispatch {
namespace {

/// The other headings that tools use, unless a unit has one for its name.
std::string usual_heading(std::string_view heading) {
  const std::string key = fmt::format(" {} ", spelling_key(heading));
  for (const auto& [name, others] : {std::pair("period", " period t h hr hours "),
                                     {"unit", " unit units unitno. name generator "},
                                     {"power", " power output poweroutput p pg mw "},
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

bool is_in_mw(std::string_view label) {
  const std::string measure = lower_case(split_heading(label).unit);
  return measure.empty() || measure == "mw";
}

constexpr std::string_view index_column = CsvReader::index_column;

/// A table of outputs, in any of its three shapes.
class OutputTable {
 public:
  OutputTable(std::string_view text, const std::string& file, const Case& system, Submission& submission)
      : table_(std::string(text), file),
        system_(system),
        names_(system),
        numbers_(system),
        calendar_{system.period_hours},
        submission_(submission) {}

  void read();

 private:
  struct Series {
    std::size_t column;
    std::size_t unit;
    bool is_commitment;
  };

  void read_long(std::size_t period, std::size_t unit);
  void read_row_per_period(std::optional<std::size_t> period);
  void read_row_per_unit(std::size_t unit);
  std::vector<Series> unit_columns(std::optional<std::size_t> period);
  /// The columns of outputs in a table with a row per unit, each with its period.
  std::vector<std::pair<std::size_t, std::size_t>> period_columns(std::size_t unit);

  /// By its name, or else by its number.
  std::optional<std::size_t> unit_of(std::string_view label);
  /// Whether the label is a total's or the like, which is then noted.
  bool skips(std::string_view label);
  std::size_t period_in_row(PeriodColumn& column) const {
    return period_index(static_cast<double>(column.period() + 1), system_.periods(), table_.where("period"));
  }
  [[nodiscard]] double commitment_in(std::size_t column) const {
    return marks_off(table_.text(column)) ? 0 : table_.text(column).empty() ? NAN : table_.truth(column);
  }
  void set_power(std::size_t column, std::size_t t, std::size_t i);

  CsvReader table_;
  const Case& system_;
  Names names_;
  UnitNumbers numbers_;
  Calendar calendar_;
  Submission& submission_;
  std::vector<std::string> skipped_;
  std::string renamed_;
};

std::optional<std::size_t> OutputTable::unit_of(std::string_view label) {
  if (const auto unit = names_.unit(label)) return unit;
  if (!is_in_mw(label)) return std::nullopt;
  if (const auto unit = names_.unit(split_heading(label).name)) return unit;
  const auto unit = numbers_.unit(label);
  if (unit && renamed_.empty())
    renamed_ = fmt::format("'{}' is taken for {}", label, system_.units[*unit].name);
  return unit;
}

bool OutputTable::skips(std::string_view label) {
  constexpr std::size_t most_named = 10;
  if (names_.unit(label) || !is_summary_label(label, names_.pollutants())) return false;
  if (skipped_.size() < most_named && std::ranges::count(skipped_, label) == 0) skipped_.emplace_back(label);
  return true;
}

void OutputTable::set_power(std::size_t column, std::size_t t, std::size_t i) {
  double& cell = submission_.power(t, i);
  if (!std::isnan(cell)) table_.fail(column, "an earlier row or column gives this unit and period too");
  cell = marks_off(table_.text(column)) ? 0 : table_.number(column);
  note_digits(table_.text(column), cell, submission_.digits);
}

void OutputTable::read_long(std::size_t period, std::size_t unit) {
  const std::size_t power = table_.require("power");
  const auto on = table_.find("on");
  PeriodColumn periods(table_, period, calendar_);
  for (std::size_t column = 0; column < table_.header().size(); ++column) {
    if (column != period && column != unit && column != power && column != on &&
        column != table_.find(index_column) && !skips(table_.header()[column]))
      table_.fail(column, "unknown column; a long table has period, unit, power and on");
  }
  table_.for_each_row([&] {
    if (skips(table_.text(period)) || skips(table_.text(unit))) return;
    const std::size_t t = period_in_row(periods);
    const auto known = unit_of(table_.text(unit));
    const std::size_t i = known ? *known : unit_in_cell(table_, unit, names_);
    set_power(power, t, i);
    if (on) submission_.on(t, i) = commitment_in(*on);
  });
}

std::vector<OutputTable::Series> OutputTable::unit_columns(std::optional<std::size_t> period) {
  const auto index = table_.find(index_column);
  std::vector<Series> all;
  for (std::size_t column = 0; column < table_.header().size(); ++column) {
    if (column == period || column == index) continue;
    const std::string_view name = table_.header()[column];
    const bool is_commitment = !names_.unit(name) && name.starts_with("on_");
    if (const auto unit = unit_of(is_commitment ? name.substr(3) : name)) {
      all.push_back({column, *unit, is_commitment});
    } else if (!skips(name)) {
      table_.fail(column, "the case has no unit of this name");
    }
  }
  return all;
}

void OutputTable::read_row_per_period(std::optional<std::size_t> period) {
  const auto index = table_.find(index_column);
  const std::vector<Series> all = unit_columns(period);
  std::optional<PeriodColumn> labels;
  if (period) labels.emplace(table_, *period, calendar_);
  double row = 0;
  table_.for_each_row([&] {
    if ((period || index) && skips(table_.text(period ? *period : *index))) return;
    ++row;
    const std::size_t t =
        labels ? period_in_row(*labels) : period_index(row, system_.periods(), table_.where());
    const double label = index && !period ? parse_number(table_.text(*index)).value_or(row) : row;
    if (label != row && label != row - 1)
      table_.fail(*index, "the rows are out of order; name this column period");
    for (const Series& series : all) {
      if (series.is_commitment) submission_.on(t, series.unit) = commitment_in(series.column);
      if (!series.is_commitment) set_power(series.column, t, series.unit);
    }
  });
}

std::vector<std::pair<std::size_t, std::size_t>> OutputTable::period_columns(std::size_t unit) {
  std::vector<std::pair<std::size_t, std::size_t>> periods;
  for (std::size_t column = 0; column < table_.header().size(); ++column) {
    const std::string& name = table_.header()[column];
    if (column == unit || column == table_.find(index_column) || (name == "on" && system_.periods() == 1))
      continue;
    // A lone column of outputs may have any heading, such as the name of a method.
    const bool is_lone = system_.periods() == 1 && table_.header().size() == 2;
    std::optional<double> period = period_in_label(name);
    if (!period && !is_lone && skips(name)) continue;
    if (!period && system_.periods() == 1) {
      if (!periods.empty()) table_.fail(column, "the case has one period, so keep one column of outputs");
      if (!is_in_mw(name)) table_.fail(column, "outputs must be in MW");
      period = 1;
    }
    periods.emplace_back(column, period_index(period, system_.periods(), table_.where(name)));
  }
  return periods;
}

void OutputTable::read_row_per_unit(std::size_t unit) {
  const auto periods = period_columns(unit);
  const auto on = table_.find("on");
  table_.for_each_row([&] {
    const auto known = unit_of(table_.text(unit));
    if (!known && skips(table_.text(unit))) return;
    const std::size_t i = known ? *known : unit_in_cell(table_, unit, names_);
    for (const auto& [column, t] : periods) set_power(column, t, i);
    if (on) submission_.on(0, i) = commitment_in(*on);
  });
}

void OutputTable::read() {
  std::vector<std::string> known = names_.units();
  for (const Unit& each : system_.units) known.push_back("on_" + each.name);
  table_.recognise(known, usual_heading);
  const auto key_column = [&](const char* name) {
    return names_.unit(name) ? std::nullopt : table_.find(name);
  };
  const auto period = key_column("period");
  const auto unit = key_column("unit");
  // Without a column of periods, bare numbers are periods and not units.
  const bool has_unit_columns = std::ranges::any_of(table_.header(), [&](const std::string& name) {
    return names_.unit(name) || (!parse_number(name) && numbers_.unit(name));
  });
  if (table_.header().back() == "solution" && !has_unit_columns && !unit)
    throw Error(table_.where(), "CBC's csv style is not read; have it write its plain solution file");
  if (period && unit) {
    read_long(*period, *unit);
  } else if (unit || (table_.find(index_column) && !has_unit_columns && !period)) {
    read_row_per_unit(unit.value_or(0));
  } else if (period || has_unit_columns) {
    read_row_per_period(period);
  } else {
    throw Error(table_.where(),
                "this is no JSON result, no CSV table of outputs with a column period or unit, and no "
                "solution file of HiGHS (raw, sparse or pretty), CBC, SCIP, Gurobi, CPLEX, Xpress or GLPK");
  }
  submission_.warnings = table_.warnings();
  if (!skipped_.empty())
    submission_.warnings.push_back(
        fmt::format("these rows or columns of the solution are no outputs, and are not judged: {}",
                    fmt::join(skipped_, ", ")));
  if (!renamed_.empty())
    submission_.warnings.push_back("the solution's units are matched by their numbers: " + renamed_);
}

}  // namespace

void read_csv_solution(std::string_view text, const std::string& file, const Case& system,
                       Submission& submission) {
  submission.format = "csv";
  OutputTable(text, file, system, submission).read();
}

}  // namespace ecodispatch
