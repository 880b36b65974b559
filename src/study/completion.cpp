#include "study/completion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commit/methods.hpp"
#include "dispatch/program/simplex.hpp"
#include "dispatch/program/transcription.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/scenarios.hpp"
#include "problem/formulate.hpp"

namespace ecodispatch {
namespace {

/// Only the rules on MW matter here, and no curve is to be refused.
Case without_curves(Case system) {
  system.air.reset();
  system.caps.clear();
  system.areas.clear();
  for (Unit& unit : system.units) {
    unit.offer.clear();
    unit.series.offer.clear();
    unit.cost = unit.fuel = {};
    unit.valves = {};
    unit.cost_segments.clear();
    unit.emissions.clear();
    unit.devices.clear();
    unit.rise_prices = unit.fall_prices = {};
    for (auto* steps : {&unit.start_trajectory, &unit.stop_trajectory}) {
      for (TrajectoryStep& step : *steps) step.emissions.clear();
    }
  }
  return system;
}

/// The outputs of the resources, with the actions that the schedule has. Others are 0.
Grid<double> outputs_of(const Case& system, const Layout& layout, const Schedule& schedule) {
  Grid<double> outputs = with_width(schedule.power, layout.width, 0.0);
  const auto fill = [&](const NamedSeries& given, const std::string& name, std::size_t column) {
    if (given.contains(name) && given.at(name).size() == outputs.periods())
      set_series(outputs, column, given.at(name));
  };
  for (std::size_t k = 0; k < system.links.size(); ++k)
    fill(schedule.actions.links, system.links[k].name, layout.first_link() + k);
  for (std::size_t k = 0; k < layout.unserved.size(); ++k)
    fill(schedule.actions.unserved, layout.unserved[k], layout.first_unserved + k);
  return outputs;
}

/// So that a hard rule is missed only where nothing else would do.
double price_above_all(const Problem& problem) {
  double dearest = 1;
  for (const Resource& unit : problem.resources) {
    dearest = std::max(dearest, std::abs(unit.slope_at(0)));
    if (unit.storage)
      dearest = std::max(dearest, unit.objective_range().high / std::max(unit.pmax - unit.pmin, 1.0));
  }
  for (const CouplingRow& row : problem.rows)
    dearest = std::max(dearest, row.is_hard() ? 0 : row.shortfall_price);
  for (std::size_t line = 0; problem.network && line < problem.network->limits.size(); ++line) {
    if (const double price = problem.network->overload_prices[line]; price < unlimited)
      dearest = std::max(dearest, price);
  }
  return 1000 * dearest;
}

std::optional<Actions> least_missing(const Case& system, const Layout& layout, const Schedule& schedule) {
  Problem problem = formulate(without_curves(without_scenarios(system)), {});
  const std::optional<Losses> losses = std::exchange(problem.losses, std::nullopt);
  problem.on = with_width<std::uint8_t>(schedule.on, problem.units(), 1);
  const Grid<double> given = outputs_of(system, layout, schedule);
  Grid<Interval> ranges(problem.periods(), problem.units(), {});
  Scope scope{Relaxation::of_all({0, SIZE_MAX})};
  // Or else storage would shed energy by going both ways, which the checker allows only a simultaneous unit.
  scope.charging = Commitment(problem.periods(), problem.units(), 0);
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (losses) problem.demand[t] += losses->at(given.row(t));
    for (std::size_t i = 0; i < problem.units(); ++i) {
      const Role role = problem.resources[i].role;
      const bool is_free = (role == Role::link && schedule.actions.links.empty()) ||
                           (role == Role::unserved && schedule.actions.unserved.empty());
      const Interval allowed = problem.resources[i].range_in(t);
      const double held = std::clamp(given(t, i), allowed.low, allowed.high);
      ranges(t, i) = is_free ? allowed : Interval{held, held};
      scope.charging(t, i) = held < 0 ? 1 : 0;
    }
  }
  scope.ranges = &ranges;
  scope.level_price = scope.change_price = scope.miss_price = price_above_all(problem);
  const Solution solution = solve_with_lines(
      problem, scope, [](const Transcription& stated) { return solve_simplex(stated.program(), {}); });
  return solution.solved() ? std::optional(actions_in(system, layout, solution.power)) : std::nullopt;
}

/// Returns the kinds that it has filled in.
std::vector<std::string_view> complete_series(const Case& system, Schedule& schedule) {
  const Layout layout(system);
  Actions& own = schedule.actions;
  const auto any_unit = [&](auto test) { return std::ranges::any_of(system.units, test); };
  const bool lacks_any =
      (own.links.empty() && !system.links.empty()) || (own.unserved.empty() && !layout.unserved.empty()) ||
      (own.awards.empty() && !system.reserve_products.empty()) ||
      (own.charging.empty() && any_unit(&Unit::simultaneous)) ||
      (own.spilled.empty() && any_unit([](const Unit& unit) { return !unit.series.inflow.empty(); })) ||
      (own.initial_energy.empty() && any_unit(&Unit::cyclic));
  const std::optional<Actions> found = lacks_any ? least_missing(system, layout, schedule) : std::nullopt;
  if (!found) return {};
  std::vector<std::string_view> kinds;
  const auto adopt = [&](auto Actions::*kind, std::string_view name) {
    if ((own.*kind).empty() && !(own.*kind = (*found).*kind).empty()) kinds.push_back(name);
  };
  adopt(&Actions::links, "flows of links");
  adopt(&Actions::unserved, "unserved load");
  adopt(&Actions::awards, "awards");
  adopt(&Actions::charging, "charging");
  adopt(&Actions::spilled, "spill");
  adopt(&Actions::initial_energy, "initial energy");
  return kinds;
}

}  // namespace

void complete_actions(const Case& system, Schedule& schedule, std::vector<std::string>& warnings) {
  if (const auto kinds = complete_series(system, schedule); !kinds.empty()) {
    warnings.push_back(fmt::format(
        "the solution gives no {}, so the values that miss the rules least were found and checked",
        fmt::join(kinds, ", ")));
  }
  schedule.scenario_actions.resize(system.scenarios.size());
  for (std::size_t k = 0; k < system.scenarios.size(); ++k) {
    if (schedule.scenarios[k].empty()) continue;
    Case other = in_scenario(without_scenarios(system), system.scenarios[k]);
    Schedule there{schedule.scenarios[k], schedule.on, {}, schedule.scenario_actions[k]};
    if (system.scenarios[k].minutes) other.reserve_products.clear();
    complete_series(other, there);
    schedule.scenario_actions[k] = std::move(there.actions);
  }
}

void complete_scenarios(const Case& system, Schedule& schedule, std::vector<std::string>& warnings) {
  bool is_complete = true;
  for (std::size_t k = 0; k < system.scenarios.size(); ++k) {
    if (!schedule.scenarios[k].empty()) continue;
    if (system.scenarios[k].probability)
      throw Error(
          fmt::format("the solution has no outputs for scenario {}; in JSON they are under 'scenarios'",
                      system.scenarios[k].name));
    is_complete = false;
  }
  if (is_complete) return;
  const Layout layout(system);
  const Grid<double> outputs = outputs_of(system, layout, schedule);
  const Commitment on = with_width<std::uint8_t>(schedule.on, layout.resources, 1);
  const Schedule found = schedule_from(
      system, outputs, on, find_redispatches(formulate_commitment(without_curves(system), {}), on, outputs));
  for (std::size_t k = 0; k < system.scenarios.size(); ++k) {
    if (!schedule.scenarios[k].empty()) continue;
    schedule.scenarios[k] = found.scenarios[k];
    if (!found.scenario_actions.empty()) schedule.scenario_actions[k] = found.scenario_actions[k];
  }
  warnings.emplace_back(
      "the solution gives no outputs for the security scenarios, so those that miss their rules least were "
      "found and checked");
}

}  // namespace ecodispatch
