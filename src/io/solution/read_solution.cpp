#include "ecodispatch/io/read_solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv.hpp"
#include "io/solution/formats.hpp"
#include "io/text/text_file.hpp"
#include "model/column_names.hpp"

namespace ecodispatch {
namespace {

void require_exported_shape(const SolverFile& solved, const std::string& file, const Case& system) {
  if (solved.values.empty()) {
    throw Error({file}, fmt::format("the file holds no schedule{}",
                                    solved.status.empty() ? "" : "; its status is: " + solved.status));
  }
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

/// That the columns KIND_UNIT_PERIOD fill: p, on, or sNp for scenario N. Null for any other kind.
Grid<double>* grid_of(std::string_view kind, Submission& submission) {
  if (kind == "p" || kind == "on") return kind == "p" ? &submission.power : &submission.on;
  if (!kind.starts_with('s') || !kind.ends_with('p')) return nullptr;
  const double scenario = parse_number(kind.substr(1, kind.size() - 2)).value_or(0);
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

void adopt_solver_file(const SolverFile& solved, const std::string& file, const Case& system,
                       Submission& submission) {
  require_exported_shape(solved, file, system);
  const std::vector<std::string> names = safe_names(system);
  std::unordered_map<std::string_view, std::size_t> units;
  for (const std::string& name : names) units.emplace(name, units.size());
  const std::vector<std::string> unserved = buses_with_unserved_load(system);
  for (const SolverFile::Value& column : solved.values) {
    const std::string_view name = column.name;
    if (name == cut_error_column) submission.cut_error = column.value;
    if (name == cap_error_column) submission.has_raised_caps = column.value > 0;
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
  std::vector<Grid<double>*> grids = {&submission.power, &submission.on};
  for (Grid<double>& grid : submission.scenarios) grids.push_back(&grid);
  for (std::size_t t = 0; solved.omits_zeros && t < system.periods(); ++t) {
    for (Grid<double>* grid : grids)
      std::ranges::replace_if(
          grid->row(t), [](double value) { return std::isnan(value); }, 0);
  }
  submission.format = solved.format;
  submission.status = solved.status;
  submission.objective = solved.objective;
  submission.bound = solved.bound;
  submission.rounding = solved.rounding;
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

Submission read_solution(const std::filesystem::path& path, const Case& system) {
  const std::string text = read_text(path);
  const std::string file = path.string();
  const Grid<double> blank(system.periods(), system.units.size(), NAN);
  Submission submission{
      .power = blank, .on = blank, .scenarios = std::vector(system.scenarios.size(), blank)};
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string::npos) throw Error({file}, "the file is empty");
  if (text[first] == '{' || text[first] == '[') {
    read_json_solution(text, file, system, submission);
  } else if (const auto solved = parse_solver_file(text, file)) {
    adopt_solver_file(*solved, file, system, submission);
  } else {
    read_csv_solution(text, file, system, submission);
  }
  require_every_output(submission.power, file, system);
  for (Grid<double>& power : submission.scenarios) {
    if (power.empty() || std::ranges::all_of(power.row(0), [](double value) { return std::isnan(value); }))
      power = {};
    require_every_output(power, file, system);
  }
  return submission;
}

}  // namespace ecodispatch
