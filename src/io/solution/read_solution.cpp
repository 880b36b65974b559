#include "ecodispatch/io/read_solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv.hpp"
#include "io/solution/formats.hpp"
#include "io/solution/printed_table.hpp"
#include "io/text/text_file.hpp"
#include "model/column_names.hpp"

namespace ecodispatch {
namespace {

void require_exported_shape(const SolverFile& solved, const std::string& file, const Case& system) {
  const auto shape = std::ranges::find_if(
      solved.values, [](const SolverFile::Value& value) { return value.name.starts_with(shape_prefix); });
  const std::string expected = shape_column(system);
  if (shape == solved.values.end()) {
    throw Error(
        {file},
        fmt::format("the column {} is missing: the file is cut short, holds only the integer or presolved "
                    "columns, or is not for a model of ecodispatch export",
                    expected));
  }
  if (shape->name != expected) {
    throw Error({file, shape->row, std::string(shape->name)},
                fmt::format("this solves another case; the one given has {} units and {} periods",
                            system.units.size(), system.periods()));
  }
}

/// N for the kind sNp, and otherwise 0.
double scenario_of_kind(std::string_view kind) {
  if (!kind.starts_with('s') || !kind.ends_with('p')) return 0;
  return parse_number(kind.substr(1, kind.size() - 2)).value_or(0);
}

/// That the columns KIND_UNIT_PERIOD fill: p, on, or sNp for scenario N. Null for any other kind.
Grid<double>* grid_of(std::string_view kind, Submission& submission) {
  if (kind == "p" || kind == "on") return kind == "p" ? &submission.power : &submission.on;
  const double scenario = scenario_of_kind(kind);
  if (!(scenario >= 1 && scenario <= static_cast<double>(submission.scenarios.size()))) return nullptr;
  return &submission.scenarios[static_cast<std::size_t>(scenario) - 1];
}

/// `index` is that of a link or an unserved load in safe_names().
void adopt_action(const Case& system, const std::vector<std::string>& unserved, std::size_t index,
                  std::size_t t, double value, Actions& actions) {
  const std::size_t k = index - system.units.size();
  std::vector<double>& series = k < system.links.size() ? actions.links[system.links[k].name]
                                                        : actions.unserved[unserved[k - system.links.size()]];
  series.resize(system.periods());
  series[t] = value;
}

void fill_with_zeros(Submission& submission) {
  std::vector<Grid<double>*> grids = {&submission.power, &submission.on};
  for (Grid<double>& grid : submission.scenarios) grids.push_back(&grid);
  for (std::size_t t = 0; t < submission.power.periods(); ++t) {
    for (Grid<double>* grid : grids)
      std::ranges::replace_if(
          grid->row(t), [](double value) { return std::isnan(value); }, 0);
  }
}

/// JSON has no fixed digits, so whole numbers are taken to be exact.
PrintedDigits digits_of(const Grid<double>& power) {
  constexpr int unrounded = 10;
  PrintedDigits digits;
  for (std::size_t t = 0; t < power.periods() && digits.significant < unrounded; ++t) {
    for (const double value : power.row(t)) note_digits(fmt::format("{}", value), value, digits);
  }
  return digits.decimals > 0 && digits.significant < unrounded ? digits : PrintedDigits{};
}

[[noreturn]] void refuse_for_no_schedule(const std::string& file, const std::string& status) {
  throw Error({file}, "the file holds no schedule" + (status.empty() ? "" : "; its status is: " + status));
}

void require_every_output(const Grid<double>& power, const std::string& file, const Case& system) {
  const auto is_missing = [](double value) { return std::isnan(value); };
  for (std::size_t t = 0; t < power.periods(); ++t) {
    const auto row = power.row(t);
    const auto missing = std::ranges::find_if(row, is_missing);
    if (missing == row.end()) continue;
    if (std::ranges::all_of(row, is_missing))
      throw Error({file},
                  fmt::format("period {} is missing; the case has {} periods", t + 1, power.periods()));
    throw Error({file}, fmt::format("the output of {} in period {} is missing",
                                    system.units[missing - row.begin()].name, t + 1));
  }
}

}  // namespace

SolverFile::SolverFile(std::string path, const Case& system)
    : file(std::move(path)),
      most_values(100'000 + (system.units.size() + system.links.size() + system.bus_loads.size() + 1) *
                                system.periods() * (2 + system.scenarios.size())) {}

void SolverFile::add(const Value& column) {
  ++count;
  has_zeros |= column.value == 0;
  const std::string_view name = column.name;
  const std::string_view kind = name.substr(0, name.find('_'));
  if (kind != "p" && kind != "on" && scenario_of_kind(kind) == 0 && !name.starts_with(shape_prefix) &&
      name != cut_error_column && name != cap_error_column && name != objective_scale_column)
    return;
  if (values.size() == most_values)
    throw Error({file, column.row}, "the file has far more outputs than the case has units and periods");
  values.push_back(column);
}

void adopt_solver_file(const SolverFile& solved, const Case& system, Submission& submission) {
  const std::string& file = solved.file;
  submission.format = solved.format;
  submission.status = solved.status;
  submission.is_of_exported_model = true;
  if (solved.count == 0) {
    submission.power = submission.on = {};
    return;
  }
  require_exported_shape(solved, file, system);
  double scale = 1;
  const std::vector<std::string> names = safe_names(system);
  std::unordered_map<std::string_view, std::size_t> units;
  for (const std::string& name : names) units.emplace(name, units.size());
  const std::vector<std::string> unserved = buses_with_unserved_load(system);
  for (const SolverFile::Value& column : solved.values) {
    const std::string_view name = column.name;
    if (name == cut_error_column) submission.cut_error = column.value;
    if (name == cap_error_column) submission.has_raised_caps = column.value > 0;
    if (name == objective_scale_column && column.value > 1) scale = column.value;
    Grid<double>* grid = grid_of(name.substr(0, name.find('_')), submission);
    if (grid == nullptr || name.find('_') == std::string_view::npos) continue;
    const auto fail = [&](const char* cause) { throw Error({file, column.row, std::string(name)}, cause); };
    const std::size_t first = name.find('_') + 1;
    const std::size_t last = name.rfind('_');
    const auto unit = units.find(name.substr(first, last - first));
    const double period = parse_number(name.substr(last + 1)).value_or(0);
    if (unit == units.end()) fail("the case has no unit of this name");
    if (!(period >= 1 && period <= static_cast<double>(system.periods())))
      fail("the case has no such period");
    if (unit->second >= system.units.size()) {
      if (grid == &submission.power)
        adopt_action(system, unserved, unit->second, static_cast<std::size_t>(period) - 1, column.value,
                     submission.actions);
      continue;
    }
    double& cell = (*grid)(static_cast<std::size_t>(period) - 1, unit->second);
    if (!std::isnan(cell)) fail("the column appears twice");
    cell = column.value;
  }
  if (solved.omits_zeros) fill_with_zeros(submission);
  if (solved.objective) submission.objective = *solved.objective / scale;
  if (solved.bound) submission.bound = *solved.bound / scale;
  submission.cut_error /= scale;
  submission.rounding = solved.rounding;
}

Submission read_solution_or_claim(const std::filesystem::path& path, const Case& system,
                                  const ColumnNames& columns) {
  const std::string text = read_text(path);
  const std::string file = path.string();
  const Grid<double> blank(system.periods(), system.units.size(), NAN);
  Submission submission{
      .power = blank, .on = blank, .scenarios = std::vector(system.scenarios.size(), blank)};
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string::npos) throw Error({file}, "the file is empty");
  if (text[first] == '{' || text[first] == '[') {
    read_json_solution(text, file, system, submission);
  } else if (SolverFile solved(file, system); parse_solver_file(text, columns, solved)) {
    adopt_solver_file(solved, system, submission);
  } else {
    read_csv_solution(text, file, system, submission);
  }
  if (submission.power.empty() && !blank.empty() && !claims_infeasibility(submission.status))
    refuse_for_no_schedule(file, submission.status);
  require_every_output(submission.power, file, system);
  if (submission.format == "json") submission.digits = digits_of(submission.power);
  for (Grid<double>& power : submission.scenarios) {
    if (power.empty() || std::ranges::all_of(power.row(0), [](double value) { return std::isnan(value); }))
      power = {};
    require_every_output(power, file, system);
  }
  return submission;
}

Submission read_solution(const std::filesystem::path& path, const Case& system) {
  Submission submission = read_solution_or_claim(path, system, {});
  if (submission.power.empty()) refuse_for_no_schedule(path.string(), submission.status);
  return submission;
}

}  // namespace ecodispatch
