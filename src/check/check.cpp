#include "ecodispatch/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "air/sources.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/machine.hpp"
#include "model/scenarios.hpp"

namespace ecodispatch {
namespace {

using checker::Violations;

Violations by_period(std::vector<Violations>& parts) {
  Violations all;
  for (Violations& part : parts) std::ranges::move(part, std::back_inserter(all));
  std::ranges::stable_sort(all, {}, &Violation::period);
  return all;
}

void add_reserves(const Case& system, std::span<const checker::PeriodAudit> periods, double tolerance,
                  Audit& audit) {
  for (std::size_t k = 0; k < checker::reserve_rules.size(); ++k) {
    if (std::ranges::none_of(periods,
                             [&](const checker::PeriodAudit& one) { return one.required.at(k) > 0; }))
      continue;
    ReserveResult& reserve = audit.reserves.emplace_back(ReserveResult{checker::reserve_rules.at(k)});
    for (const checker::PeriodAudit& period : periods) {
      reserve.required.push_back(std::max(period.required.at(k), 0.0));
      if (reserve.missing.emplace_back(period.missing.at(k)) > 0)
        audit.shortfall_cost +=
            system.shortfall_prices.reserves.at(reserve.name) * period.missing.at(k) * system.period_hours;
    }
    checker::clear_if_negligible(reserve.missing, tolerance);
  }
}

/// Throws Error unless each series has the case's periods and names something of the case.
void require_known(const Case& system, const Actions& actions) {
  const auto require = [&](const NamedSeries& series, const char* what, auto is_known) {
    for (const auto& [name, values] : series) {
      if (!is_known(name))
        throw Error(fmt::format("the schedule has '{}', which is no {} of the case", name, what));
      if (values.size() != system.periods())
        throw Error(fmt::format("the schedule has {} periods for {}, but the case has {}", values.size(),
                                name, system.periods()));
    }
  };
  if (actions == Actions{}) return;
  const Names names(system);
  const auto is_unit = [&](const std::string& name) { return names.unit(name).has_value(); };
  require(actions.links, "link",
          [&](const std::string& name) { return std::ranges::count(system.links, name, &Link::name) > 0; });
  require(actions.unserved, "bus with a load", [&](const std::string& bus) {
    return system.bus_loads.empty() ? bus == "system" : system.bus_loads.contains(bus);
  });
  require(actions.charging, "unit", is_unit);
  require(actions.spilled, "unit", is_unit);
  for (const auto& [product, awards] : actions.awards) {
    if (std::ranges::count(system.reserve_products, product, &ReserveProduct::name) == 0)
      throw Error(fmt::format("the schedule has '{}', which is no reserve product of the case", product));
    require(awards, "unit", is_unit);
  }
}

/// Every rule but those of the scenarios. `weights` are those of the case's air, if it has any.
Audit check_series(const Case& system, const Schedule& schedule, const std::optional<PuffWeights>& weights,
                   const Tolerances& tolerances, int threads) {
  const std::size_t units = system.units.size();
  const std::size_t periods = system.periods();
  Audit audit{.units = std::vector<Totals>(units)};
  std::vector<checker::PeriodAudit> of_periods(periods);
  std::vector<Violations> found(units + periods);
#pragma omp parallel num_threads(threads_for(units* periods, threads))
  {
#pragma omp for nowait
    for (std::size_t i = 0; i < units; ++i) {
      checker::check_times(system, schedule.on, i, found[i]);
      checker::check_output(system, schedule, i, tolerances.power, found[i]);
      audit.units[i] = checker::unit_totals(system, schedule, i, tolerances);
    }
#pragma omp for
    for (std::size_t t = 0; t < periods; ++t) {
      of_periods[t] = checker::check_period(system, schedule, t, tolerances, found[units + t]);
    }
  }
  for (std::size_t t = 0; t < periods; ++t) {
    audit.losses.push_back(of_periods[t].losses);
    if (system.reserve_rule) audit.spare.push_back(of_periods[t].spare);
    if (of_periods[t].allowed_shortfall > 0)
      audit.allowed_shortfalls[t + 1] = of_periods[t].allowed_shortfall;
  }
  for (std::size_t i = 0; i < units; ++i) {
    if (!system.units[i].storage_energy) continue;
    checker::StorageAudit storage = checker::check_storage(system, schedule, i, tolerances.power, found[i]);
    audit.stored[system.units[i].name] = std::move(storage.stored);
    audit.units[i].cost += storage.cost;
  }
  add_reserves(system, of_periods, tolerances.power, audit);
  checker::check_products(system, schedule, tolerances, found.emplace_back(), audit);
  checker::check_links_and_loads(system, schedule, tolerances.power, found.emplace_back(), audit);
  if (system.has_network())
    checker::check_lines(system, schedule, tolerances, found.emplace_back(), audit, threads);
  if (weights) audit.air = checker::check_air(system, schedule, *weights, tolerances, found.emplace_back());
  audit.violations = by_period(found);
  audit.capped = checker::check_caps(system, schedule, tolerances, threads, audit.violations);
  return audit;
}

/// Makes the totals the expected ones.
void check_scenarios(const Case& system, const Schedule& schedule, const std::optional<PuffWeights>& weights,
                     const Tolerances& tolerances, int threads, Audit& audit) {
  const Case bare = without_scenarios(system);
  const double own = own_probability(system);
  for (Totals& totals : audit.units) {
    Totals weighted{totals.name};
    weighted.add(totals, own);
    totals = std::move(weighted);
  }
  if (audit.air) audit.air->penalty *= own;
  audit.link_cost *= own;
  audit.shortfall_cost *= own;
  for (std::size_t k = 0; k < system.scenarios.size(); ++k) {
    const Scenario& scenario = system.scenarios[k];
    const Case other = in_scenario(bare, scenario);
    const Schedule there{schedule.scenarios[k],
                         schedule.on,
                         {},
                         schedule.scenario_actions.empty() ? Actions{} : schedule.scenario_actions[k]};
    require_known(system, there.actions);
    ScenarioResult& result =
        audit.scenarios.emplace_back(ScenarioResult{scenario.name, scenario.probability});
    Violations found;
    if (scenario.minutes) {
      const Schedule& planned = schedule;
      found = checker::check_redispatch(other, there, planned, *scenario.minutes, tolerances);
    } else {
      Audit outcome = check_series(other, there, weights, tolerances, threads);
      result.system = Totals{scenario.name};
      for (std::size_t i = 0; i < audit.units.size(); ++i) {
        result.system->add(outcome.units[i]);
        audit.units[i].add(outcome.units[i], *scenario.probability);
      }
      if (audit.air) audit.air->penalty += *scenario.probability * outcome.air->penalty;
      result.system->cost += outcome.link_cost;
      audit.link_cost += *scenario.probability * outcome.link_cost;
      audit.shortfall_cost += *scenario.probability * outcome.shortfall_cost;
      found = std::move(outcome.violations);
    }
    for (Violation& violation : found) {
      const std::string& rule = violation.rule;  // Those of the commitment have been told already.
      if (rule == "min_up" || rule == "min_down" || rule == "must_run" || rule == "start_time" ||
          rule == "outage" || rule == "forced_status")
        continue;
      violation.scenario = scenario.name;
      audit.violations.push_back(std::move(violation));
    }
  }
}

}  // namespace

Audit check(const Case& system, const Schedule& schedule, const Tolerances& tolerances, int threads) {
  validate(system);
  require_shape(system, schedule.power.periods(), schedule.power.units());
  require_shape(system, schedule.on.periods(), schedule.on.units());
  if (schedule.scenarios.size() != system.scenarios.size())
    throw Error(fmt::format("the schedule has {} scenarios, but the case has {}", schedule.scenarios.size(),
                            system.scenarios.size()));
  for (const Grid<double>& power : schedule.scenarios) require_shape(system, power.periods(), power.units());

  if (!schedule.scenario_actions.empty() && schedule.scenario_actions.size() != schedule.scenarios.size())
    throw Error("the schedule must have actions for each scenario or for none");
  require_known(system, schedule.actions);
  std::optional<PuffWeights> weights;
  if (system.air) weights = AirSources(system).weights(system, threads);
  Audit audit = check_series(system, schedule, weights, tolerances, threads);
  if (!system.scenarios.empty()) check_scenarios(system, schedule, weights, tolerances, threads, audit);
  return audit;
}

std::vector<Violation> check_commitment(const Case& system, const Commitment& on) {
  require_shape(system, on.periods(), on.units());
  std::vector<Violations> found(system.units.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Unit& unit = system.units[i];
    if (unit.min_up > 0 || unit.min_down > 0 || unit.must_run || checker::has_trajectory(unit) ||
        !unit.series.pmax.empty() || !unit.series.status.empty())
      checker::check_times(system, on, i, found[i]);
  }
  return by_period(found);
}

}  // namespace ecodispatch
