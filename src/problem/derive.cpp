#include "problem/derive.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

void choose_tier(Problem& problem, std::size_t i, std::size_t pollutant, std::size_t tier) {
  Resource& unit = problem.resources[i];
  const Staircase& stairs = unit.tiers[pollutant];
  unit.objective.add(unit.emissions[pollutant], stairs[tier].slope);
  for (Mode& mode : unit.modes) mode.objective.add(mode.emissions[pollutant], stairs[tier].slope);
  problem.switching_cost += stairs[tier].intercept;
  if (tier + 1 == stairs.size()) return;
  double most = stairs[tier + 1].from;  // The row also counts the starts and stops, which the tier does not.
  for (std::size_t t = 0; t < problem.periods(); ++t)
    most += problem.on(t, i) == 0 ? problem.amount_while_off(emission_of(pollutant), t, i) : 0;
  problem.rows.push_back(
      {.kind = RowKind::tier,
       .bounds = {-unlimited, most},
       .terms = {{emission_of(pollutant), 0, problem.periods(), std::make_shared<Members>(Members{{i}})}},
       .subject = unit.name});
}

template <typename T>
Grid<T> slice(const Grid<T>& grid, std::size_t begin, std::size_t end) {
  Grid<T> part(end - begin, grid.units(), {});
  for (std::size_t t = begin; t < end; ++t) std::ranges::copy(grid.row(t), part.row(t - begin).begin());
  return part;
}

template <typename T>
std::vector<T> slice(const std::vector<T>& series, std::size_t begin, std::size_t end) {
  return series.empty() ? series : std::vector<T>(series.data() + begin, series.data() + end);
}

}  // namespace

Problem committed(Problem problem, Commitment on) {
  problem.on = std::move(on);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    problem.switching_cost += unit.switching.cost_of(unit.initially_on, series_of(problem.on, i));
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
  const auto make_free = [](Mode& mode) {
    mode.objective = {};
    mode.kinks.clear();
  };
  for (Resource& unit : problem.resources) {
    make_free(unit);
    std::ranges::for_each(unit.modes, make_free);
    auto& [before_start, after_stop, left_over] = unit.trajectories;
    for (auto* points : {&before_start, &after_stop, &left_over}) {
      for (TrajectoryPoint& point : *points) point.objective = 0;
    }
    unit.tiers.clear();
    unit.cycling.reset();
    unit.switching.stop_cost = 0;
    unit.switching.restart_costs.assign(unit.switching.min_down + 1, 0);
    unit.switching.first_start_costs.assign(unit.switching.held + 1, 0);
  }
  for (ScenarioProblem& scenario : problem.scenarios)
    scenario.problem = rules_only(std::move(scenario.problem));
  return problem;
}

Problem periods_of(const Problem& problem, std::size_t begin, std::size_t end) {
  Problem part{.resources = problem.resources,
               .pollutants = problem.pollutants,
               .demand = slice(problem.demand, begin, end),
               .fixed_losses = problem.fixed_losses,
               .losses = problem.losses,
               .network = problem.network,
               .probability = problem.probability,
               .has_profiles = problem.has_profiles,
               .period_hours = problem.period_hours,
               .first_period = problem.first_period + begin,
               .on = slice(problem.on, begin, end)};
  for (Resource& unit : part.resources) {
    unit.profile = slice(unit.profile, begin, end);
    unit.switching.forced = slice(unit.switching.forced, begin, end);
    unit.switching.held = std::min(unit.switching.held, end - begin);
  }
  if (part.network) part.network->load_shares = slice(part.network->load_shares, begin, end);
  for (const CouplingRow& row : problem.rows) {
    const auto [first, last] = row.periods();
    if (begin <= first && last <= end) part.rows.push_back(row.part(begin, end, begin));
  }
  for (const ScenarioProblem& scenario : problem.scenarios)
    part.scenarios.push_back(
        {scenario.name, scenario.periods_to_reach, periods_of(scenario.problem, begin, end)});
  return part;
}

}  // namespace ecodispatch
