#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "io/json/json_file.hpp"
#include "io/solution/formats.hpp"
#include "io/text/numbers.hpp"
#include "io/ucjl/solution.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

/// From an object with a list for each unit.
void fill_grid(const JsonPlace& by_unit, const Names& names, double (JsonPlace::*read)() const,
               Grid<double>& grid) {
  for (const JsonPlace& series : by_unit.members()) {
    const auto unit = names.unit(series.key());
    if (!unit) series.fail("the case has no unit of this name");
    const std::vector<JsonPlace> values = series.elements();
    if (values.size() != grid.periods())
      series.fail(fmt::format("has {} periods, but the case has {}", values.size(), grid.periods()));
    for (std::size_t t = 0; t < values.size(); ++t) grid(t, *unit) = (values[t].*read)();
  }
}

std::vector<double> numbers_in(const JsonPlace& series, const Case& system) {
  const std::vector<JsonPlace> values = series.elements();
  if (values.size() != system.periods())
    series.fail(fmt::format("has {} periods, but the case has {}", values.size(), system.periods()));
  return column_of<double>(values, &JsonPlace::number);
}

NamedSeries named_series_in(const JsonPlace& by_name, const Case& system) {
  NamedSeries all;
  for (const JsonPlace& series : by_name.members())
    all[std::string(series.key())] = numbers_in(series, system);
  return all;
}

/// A schedule may be tried on a case with fewer reserve products.
Actions actions_of(const JsonPlace& top, const Case& system) {
  Actions actions;
  const auto for_each_member = [&](std::string_view key, auto read) {
    if (!top.has(key)) return;
    const JsonPlace members = top[key];
    for (const JsonPlace& member : members.members()) read(std::string(member.key()), member);
  };
  for_each_member("links", [&](const std::string& name, const JsonPlace& link) {
    actions.links[name] = numbers_in(link["flow"], system);
  });
  for_each_member("awards", [&](const std::string& name, const JsonPlace& product) {
    if (std::ranges::count(system.reserve_products, name, &ReserveProduct::name) > 0)
      actions.awards[name] = named_series_in(product, system);
  });
  for_each_member("initial_energy", [&](const std::string& name, const JsonPlace& energy) {
    actions.initial_energy[name] = energy.number();
  });
  for (const auto& [key, kind] : {std::pair("unserved", &Actions::unserved),
                                  {"charging", &Actions::charging},
                                  {"spilled", &Actions::spilled}}) {
    if (top.has(key)) actions.*kind = named_series_in(top[key], system);
  }
  return actions;
}

/// Some versions of Gurobi write their numbers in quotes.
double gurobi_number(const JsonPlace& place) {
  const std::optional<double> number = place.is_text() ? parse_number(place.text()) : place.number();
  if (!number || std::isnan(*number)) place.fail("must be a number");
  return *number;
}

void read_gurobi_json(const JsonPlace& top, const std::string& file, const Case& system,
                      Submission& submission) {
  static const std::map<double, std::string> statuses = {{2, "optimal"},
                                                         {3, "infeasible"},
                                                         {4, "infeasible or unbounded"},
                                                         {5, "unbounded"},
                                                         {6, "cutoff"},
                                                         {7, "iteration limit"},
                                                         {8, "node limit"},
                                                         {9, "time limit"},
                                                         {10, "solution limit"},
                                                         {11, "interrupted"},
                                                         {12, "numerical trouble"},
                                                         {13, "suboptimal"}};
  const JsonPlace info = top["SolutionInfo"];
  const double code = info["Status"].number();
  SolverFile solved(file, system);
  solved.format = "gurobi";
  solved.status = statuses.contains(code) ? statuses.at(code) : fmt::format("status {}", code);
  solved.omits_zeros = true;
  for (const auto& [key, claim] : {std::pair("ObjVal", &solved.objective), {"ObjBound", &solved.bound}}) {
    if (!info.has(key) || info[key].is_out_of_range()) continue;
    if (const double value = gurobi_number(info[key]); std::abs(value) < 1e20) *claim = value;
  }
  if (top.has("Vars")) {
    const JsonPlace columns = top["Vars"];
    for (const JsonPlace& column : columns.elements()) {
      const double value = gurobi_number(column["X"]);
      if (!std::isfinite(value)) column.fail("must have a finite X");
      solved.add({column["VarName"].text(), value, 0});
    }
  }
  adopt_solver_file(solved, system, submission);
}

}  // namespace

void read_json_solution(std::string_view text, const std::string& file, const Case& system,
                        Submission& submission) {
  const JsonValue document = parse_json(text, file);
  const JsonPlace top(document, file);
  if (document.as<JsonValue::Object>() == nullptr)
    top.fail(R"(must be an object, as in {"power": {"G1": [100, 120]}})");
  if (top.has("SolutionInfo")) return read_gurobi_json(top, file, system, submission);
  if (!top.has("power") && ucjl::is_solution(top)) return ucjl::read_solution(top, system, submission);
  submission.format = "json";
  if (top.has("status")) submission.status = top["status"].text();
  if (claims_infeasibility(submission.status) && (!top.has("power") || top["power"].members().empty())) {
    submission.power = submission.on = {};
    return;
  }
  if (!top.has("power")) {
    throw Error(
        {file},
        fmt::format("the file holds no schedule: it has no key 'power'{}",
                    submission.status.empty()
                        ? ", as our results have, nor the production of a solution of UnitCommitment.jl"
                        : ", and its status is " + submission.status));
  }
  const Names names(system);
  fill_grid(top["power"], names, &JsonPlace::number, submission.power);
  if (top.has("on")) fill_grid(top["on"], names, &JsonPlace::truth, submission.on);
  submission.actions = actions_of(top, system);
  if (top.has("scenarios")) {
    submission.scenario_actions.resize(system.scenarios.size());
    const JsonPlace scenarios = top["scenarios"];
    for (const JsonPlace& given : scenarios.members()) {
      const auto scenario = std::ranges::find(system.scenarios, given.key(), &Scenario::name);
      if (scenario == system.scenarios.end()) continue;  // A schedule may be tried on a case with fewer.
      fill_grid(given["power"], names, &JsonPlace::number,
                submission.scenarios[scenario - system.scenarios.begin()]);
      submission.scenario_actions[scenario - system.scenarios.begin()] = actions_of(given, system);
    }
  }
  if (top.has("objective")) submission.objective = top["objective"].number();
  if (top.has("cost")) submission.cost = top["cost"].number();
  if (top.has("bound") && !top["bound"].is_out_of_range()) submission.bound = top["bound"].number();
  if (!top.has("emissions")) return;
  const JsonPlace emissions = top["emissions"];
  for (const JsonPlace& amount : emissions.members())
    submission.emissions[std::string(amount.key())] = amount.number();
}

}  // namespace ecodispatch
