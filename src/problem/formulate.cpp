#include "problem/formulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/scenarios.hpp"

namespace ecodispatch {
namespace {

Losses symmetric_losses(const LossMatrix& matrix) {
  Losses losses{matrix.b, matrix.b0};
  const std::size_t n = matrix.b0.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      losses.b[i * n + j] = losses.b[j * n + i] = (matrix.b[i * n + j] + matrix.b[j * n + i]) / 2;
    }
  }
  return losses;
}

std::vector<double> pollutant_weights(const Case& system, const Goal& goal, const Names& names) {
  const auto burns_fuel = [](const Unit& unit) { return unit.fuel.polynomial != std::array<double, 4>{}; };
  if (goal.minimize == "fuel" && std::ranges::none_of(system.units, burns_fuel)) {
    throw Error("fuel cannot be minimised: no unit has a fuel curve");
  }

  std::vector<double> weights(names.pollutants().size());
  const auto add = [&](const std::string& name, double weight) {
    const auto pollutant = names.pollutant(name);
    if (!pollutant) throw Error(names.no_such_pollutant(name));
    if (!std::isfinite(weight)) throw Error(fmt::format("the price of {} must be a finite number", name));
    weights[*pollutant] += weight;
  };
  if (goal.minimize != "cost" && goal.minimize != "fuel") add(goal.minimize, 1);
  for (const auto& [name, price] : goal.prices) add(name, price);
  return weights;
}

/// All but the limits and the scenarios.
Problem formulate_series(const Formulator& context) {
  const Case& system = context.system;
  Problem problem{
      .pollutants = context.names.pollutants(),
      .demand = system.load.demand,
      .fixed_losses = {system.demand_losses},
      .period_hours = system.period_hours,
      .on = system.status.empty() ? Commitment(system.periods(), system.units.size(), 1) : system.status};
  problem.resources.reserve(system.units.size());
  for (const Unit& unit : system.units) {
    problem.resources.push_back(context.resource_of(unit));
    problem.has_profiles |= !unit.availability.empty();
  }
  if (!system.lines.empty()) problem.network = network_of(system);
  if (system.loss_matrix) {
    problem.losses = symmetric_losses(*system.loss_matrix);
    problem.fixed_losses.c[0] += system.loss_matrix->b00;
  }
  context.add_reserves(problem);
  return problem;
}

void add_scenarios(const Case& system, const Goal& goal, Problem& problem) {
  problem.probability = own_probability(system);
  const Case bare = without_scenarios(system);
  for (const Scenario& scenario : system.scenarios) {
    if (scenario.minutes && system.loss_matrix)
      throw Error("no method can model a security scenario (scenarios.csv) with the B matrix of losses.csv");
    const Case other = in_scenario(bare, scenario);
    Problem there = formulate_series({other, goal});
    there.probability = scenario.probability.value_or(0);
    if (!scenario.minutes) std::ranges::copy(problem.limits(), std::back_inserter(there.rows));
    problem.scenarios.push_back(
        {scenario.name, scenario.minutes.value_or(0) / 60 / system.period_hours, std::move(there)});
  }
}

}  // namespace

Formulator::Formulator(const Case& whole, const Goal& minimised)
    : system(whole), goal(minimised), names(whole), weights(pollutant_weights(whole, minimised, names)) {}

void validate_goal(const Case& system, const Goal& goal) { (void)Formulator(system, goal); }

Problem formulate(const Case& system, const Goal& goal, int threads, KeepCaps keep) {
  const Formulator context(system, goal);
  Problem problem = formulate_series(context);
  context.add_caps(problem, keep);
  if (context.limits_air()) context.add_air_limits(problem, threads);
  if (!system.scenarios.empty()) add_scenarios(system, goal, problem);
  problem.switching_cost = switching_cost(system, goal, problem.on);
  return problem;
}

Problem uncommitted(Problem problem, const Case& system, const Goal& goal) {
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Unit& unit = system.units[i];
    if (unit.pmin < 0 && !unit.storage_energy)
      throw Error("no commitment method can model the pmin below 0 of " + unit.name + "; dispatch can");
    problem.resources[i].switching = switching_of(unit, goal, system.periods(), system.period_hours);
  }
  problem.on = Commitment(problem.periods(), problem.units(), 1);
  problem.switching_cost = 0;
  return problem;
}

}  // namespace ecodispatch
