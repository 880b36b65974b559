#include "problem/derive.hpp"

#include "problem/slice.hpp"

#include <algorithm>
#include <utility>

namespace ecodispatch {
namespace {

void choose_tier(Problem& problem, std::size_t i, std::size_t pollutant, std::size_t tier) {
  Resource& unit = problem.resources[i];
  const Staircase& stairs = unit.tiers[pollutant];
  unit.change_modes([&](Mode& mode) { mode.charge(pollutant, stairs[tier].slope); });
  problem.switching_cost += stairs[tier].intercept;
  if (tier + 1 == stairs.size()) return;
  double most = stairs[tier + 1].from;  // The row also counts the starts and stops, which the tier does not.
  for (std::size_t t = 0; t < problem.periods(); ++t)
    most += problem.on(t, i) == 0 ? problem.amount_while_off(emission_of(pollutant), t, i)
                                  : problem.amount_at_start(emission_of(pollutant), t, i);
  problem.rows.push_back(
      {.kind = RowKind::tier,
       .bounds = {-unlimited, most},
       .terms = {{emission_of(pollutant), 0, problem.periods(), std::make_shared<Members>(Members{{i}})}},
       .subject = unit.name});
}

}  // namespace

Problem committed(Problem problem, Commitment on) {
  problem.on = std::move(on);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    const std::vector<Choice> own = series_of(problem.on, i);
    problem.switching_cost += unit.switching.cost_of(unit.initially_on, own);
    if (unit.start_emissions.empty()) continue;
    Switching::for_each_start(unit.initially_on, own, [&](std::size_t t, std::optional<std::size_t> stop) {
      problem.set_start_fuel(t, i, unit.switching.fuel_of(stop, t));
    });
  }
  return problem;
}

Problem decided(Problem problem, std::span<const Decisions> decisions) {
  problem.modes = problem.steps = Grid<Choice>(problem.periods(), problem.units(), 0);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    set_series(problem.modes, i, decisions[i].modes);
    set_series(problem.steps, i, decisions[i].steps);
    std::vector<Staircase>& tiers = problem.resources[i].tiers;
    for (std::size_t p = 0; p < tiers.size(); ++p) {
      if (!tiers[p].empty()) choose_tier(problem, i, p, decisions[i].tiers[p]);
    }
    tiers.clear();
  }
  return problem;
}

Problem with_forced_commitment(Problem problem, const Commitment& on) {
  for (std::size_t i = 0; i < problem.units(); ++i) {
    Switching& rules = problem.resources[i].switching;
    rules.forced = series_of(on, i);
    rules.must_run = false;  // A status may turn a renewable or a storage unit off.
  }
  return problem;
}

Problem rules_only(Problem problem) {
  problem.rows.resize(problem.rows.size() - problem.limits().size(), {});
  problem.switching_cost = 0;
  std::erase_if(problem.rows, std::not_fn(&CouplingRow::is_hard));
  for (std::size_t line = 0; problem.network && line < problem.network->limits.size(); ++line) {
    Network& network = *problem.network;
    if (std::exchange(network.overload_prices[line], unlimited) == unlimited) continue;
    network.limits[line] = {-unlimited, unlimited};
    if (!network.limit_series.empty()) network.limit_series[line].clear();
    if (line < network.emergency_limits.size()) network.emergency_limits[line] = unlimited;
    if (line < network.emergency_series.size()) network.emergency_series[line].clear();
  }
  for (Resource& unit : problem.resources) {
    unit.curves.clear();
    unit.change_modes(&Mode::clear_objective);
    for (Arc& arc : unit.arcs) arc = {.range = arc.range, .emissions = std::move(arc.emissions)};
    auto& [before_start, after_stop, left_over] = unit.trajectories;
    for (auto* points : {&before_start, &after_stop, &left_over}) {
      for (TrajectoryPoint& point : *points) point.objective = 0;
    }
    unit.tiers.clear();
    unit.cycling.reset();
    unit.switching.stop_cost = 0;
    Switching& rules = unit.switching;
    rules.fuel_prices.clear();
    if (!rules.restart_costs.empty()) {  // A problem of dispatch has none, and is told by that.
      rules.restart_costs.assign(std::max(rules.min_down + 1, rules.restart_fuel.size()), 0);
      rules.first_start_costs.assign(std::max(rules.held + 1, rules.first_start_fuel.size()), 0);
    }
    if (std::optional<Storage>& storage = unit.storage)
      storage->charge_cost = storage->discharge_cost = storage->spill_cost = storage->holding_cost = 0;
  }
  for (ScenarioProblem& scenario : problem.scenarios)
    scenario.problem = rules_only(std::move(scenario.problem));
  return problem;
}

Problem periods_of(const Problem& problem, std::size_t begin, std::size_t end) {
  Problem part{.pollutants = problem.pollutants,
               .demand = slice(problem.demand, begin, end),
               .fixed_losses = problem.fixed_losses,
               .losses = problem.losses,

               .probability = problem.probability,
               .further_columns = problem.further_columns,
               .has_profiles = problem.has_profiles,
               .period_hours = problem.period_hours,
               .first_period = problem.first_period + begin,
               .on = slice(problem.on, begin, end),
               .start_fuel = slice(problem.start_fuel, begin, end)};
  part.resources.reserve(problem.units());
  for (const Resource& unit : problem.resources) part.resources.push_back(unit.part(begin, end));
  if (problem.network) part.network = problem.network->part(begin, end);
  const auto add_if_within = [&](const CouplingRow& row) {
    const auto [first, last] = row.periods();
    if (begin <= first && last <= end) part.rows.push_back(row.part(begin, end, begin));
  };
  for (auto kind = RowKind::reserve; !is_limit(kind); kind = next(kind)) {
    for (std::size_t t = begin; t < end; ++t) std::ranges::for_each(problem.rows_in(kind, t), add_if_within);
  }
  std::ranges::for_each(problem.limits(), add_if_within);
  for (const ScenarioProblem& scenario : problem.scenarios)
    part.scenarios.push_back(
        {scenario.name, scenario.periods_to_reach, periods_of(scenario.problem, begin, end)});
  return part;
}

}  // namespace ecodispatch
