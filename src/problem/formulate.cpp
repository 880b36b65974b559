#include "problem/formulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/scenarios.hpp"

namespace ecodispatch {
namespace {

/// Resources after the units cause none.
Losses symmetric_losses(const LossMatrix& matrix, std::size_t resources) {
  Losses losses{std::vector<double>(resources * resources), matrix.b0};
  losses.b0.resize(resources);
  const std::size_t n = matrix.b0.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j)
      losses.b[i * resources + j] = (matrix.b[i * n + j] + matrix.b[j * n + i]) / 2;
  }
  return losses;
}

std::vector<double> pollutant_weights(const Case& system, const Goal& goal, const Names& names) {
  const auto burns_fuel = [](const Unit& unit) { return !is_zero(unit.fuel); };
  if (goal.minimize == "fuel" && std::ranges::none_of(system.units, burns_fuel)) {
    throw Error("fuel cannot be minimised: no unit has a fuel curve");
  }

  std::vector<double> weights(
      names.pollutants().size() +
      std::min<std::size_t>(std::ranges::count(system.caps, "fuel", &Cap::pollutant), 1));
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

void add_cyclic_rows(Problem& problem) {
  const std::size_t last = problem.periods() - 1;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (!problem.resources[i].storage || !problem.resources[i].storage->is_cyclic) continue;
    problem.rows.push_back(
        {.kind = RowKind::cyclic,
         .period = last,
         .terms = {{Quantity::stored, last, last + 1, std::make_shared<Members>(Members{{i}})},
                   {Quantity::opening, 0, 1, std::make_shared<Members>(Members{{i}, {-1}})}},
         .subject = problem.resources[i].name,
         .item = i});
  }
}

/// All but the limits and the scenarios.
Problem formulate_series(const Formulator& context, int threads) {
  const Case& system = context.system;
  const Layout& layout = context.layout;
  Problem problem{.pollutants = context.names.pollutants(),
                  .demand = system.load.demand,
                  .fixed_losses = {system.demand_losses},
                  .further_columns = layout.width - layout.resources,
                  .period_hours = system.period_hours,
                  .on = with_width<std::uint8_t>(given_commitment(system), layout.resources, 1)};
  if (context.counts_fuel()) problem.pollutants.emplace_back("fuel");
  problem.resources.reserve(layout.resources);
  for (std::size_t i = 0; i < system.units.size(); ++i) problem.resources.push_back(context.unit_resource(i));
  for (const Link& link : system.links) problem.resources.push_back(context.link_resource(link));
  for (const std::string& bus : layout.unserved) problem.resources.push_back(context.unserved_resource(bus));
  problem.has_profiles =
      std::ranges::any_of(problem.resources, [](const Resource& unit) { return !unit.profile.empty(); });
  if (system.has_network()) problem.network = network_of(system, layout, threads);
  if (system.loss_matrix) {
    problem.losses = symmetric_losses(*system.loss_matrix, layout.resources);
    problem.fixed_losses.c[0] += system.loss_matrix->b00;
  }
  context.add_reserves(problem);
  context.add_products(problem);
  if (problem.network) context.add_islands(problem);
  add_cyclic_rows(problem);
  return problem;
}

/// A security scenario costs nothing, so nothing can be bought in it. Its reserve products are in use.
void keep_rules_of_security(Problem& problem) {
  std::erase_if(problem.rows, [](const CouplingRow& row) {
    return row.kind == RowKind::award_energy || row.kind == RowKind::product || row.kind == RowKind::cyclic;
  });
  for (CouplingRow& row : problem.rows) row.shortfall_price = unlimited;
  if (problem.network) std::ranges::fill(problem.network->overload_prices, unlimited);
}

void add_scenarios(const Formulator& context, Problem& problem, int threads) {
  const Case& system = context.system;
  problem.probability = own_probability(system);
  const Case bare = without_scenarios(system);
  for (const Scenario& scenario : system.scenarios) {
    if (scenario.minutes && system.loss_matrix)
      throw Error("no method can model a security scenario (scenarios.csv) with the B matrix of losses.csv");
    const Case other = in_scenario(bare, scenario);
    Problem there = formulate_series({other, context.goal, context.layout}, threads);
    if (scenario.minutes) keep_rules_of_security(there);
    there.probability = scenario.probability.value_or(0);
    if (!scenario.minutes) std::ranges::copy(problem.limits(), std::back_inserter(there.rows));
    problem.scenarios.push_back(
        {scenario.name, scenario.minutes.value_or(0) / 60 / system.period_hours, std::move(there)});
  }
}

}  // namespace

Formulator::Formulator(const Case& whole, const Goal& minimised, Layout columns)
    : system(whole),
      goal(minimised),
      names(whole),
      layout(std::move(columns)),
      weights(pollutant_weights(whole, minimised, names)) {}

void validate_goal(const Case& system, const Goal& goal) {
  (void)pollutant_weights(system, goal, Names(system));
}

Problem formulate(const Case& system, const Goal& goal, int threads, KeepCaps keep) {
  const Formulator context(system, goal, Layout(system));
  Problem problem = formulate_series(context, threads);
  context.add_caps(problem, keep);
  if (context.limits_air()) context.add_air_limits(problem, threads);
  context.add_least_fuel(problem);
  if (!system.scenarios.empty()) add_scenarios(context, problem, threads);
  problem.switching_cost = switching_cost(system, goal, problem.on);
  for_each_switch(system, problem.on, [&](std::size_t t, std::size_t i, double hours_off) {
    if (!std::isnan(hours_off)) problem.set_start_fuel(t, i, start_fuel_of(system.units[i], hours_off));
  });
  return problem;
}

Problem uncommitted(Problem problem, const Case& system, const Goal& goal) {
  const Unit always_on{.must_run = true};
  for (std::size_t i = 0; i < problem.units(); ++i) {
    Switching& rules = problem.resources[i].switching;
    rules = switching_of(i < system.units.size() ? system.units[i] : always_on, goal, system.periods(),
                         system.period_hours, std::move(rules));
  }
  problem.start_fuel = {};
  problem.on = Commitment(problem.periods(), problem.units(), 1);
  problem.switching_cost = 0;
  return problem;
}

}  // namespace ecodispatch
