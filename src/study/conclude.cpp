#include "study/conclude.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

Totals& group_named(const std::string& name, std::vector<Totals>& groups) {
  const auto found = std::ranges::find(groups, name, &Totals::name);
  return found != groups.end() ? *found : groups.emplace_back(Totals{name});
}

}  // namespace

/// A penalty factor weighs what the unit does while it runs, not its starts.
double objective_of(const Unit& unit, const Totals& totals, const Goal& goal) {
  const auto emitted = [&](const std::string& pollutant) {
    const auto found = totals.emissions.find(pollutant);
    return found == totals.emissions.end() ? 0 : found->second;
  };
  double whole = emitted(goal.minimize);
  double starts = 0;
  if (goal.minimize == "cost") std::tie(whole, starts) = std::pair(totals.cost, totals.start_cost);
  if (goal.minimize == "fuel") std::tie(whole, starts) = std::pair(totals.fuel, totals.start_fuel);
  for (const auto& [pollutant, price] : goal.prices) whole += price * emitted(pollutant);
  if (goal.minimize == "cost") whole += totals.penalty + totals.cycling_cost;
  return whole + (unit.penalty_factor - 1) * (whole - starts);
}

double objective_of(const Case& system, const Audit& audit, const Goal& goal) {
  double sum = (audit.air ? audit.air->penalty : 0) + audit.shortfall_cost +
               (goal.minimize == "cost" ? audit.link_cost : 0);
  for (std::size_t i = 0; i < system.units.size(); ++i)
    sum += objective_of(system.units[i], audit.units[i], goal);
  return sum;
}

void add_to_companies(const Unit& unit, const Totals& totals, std::span<const double> shares,
                      std::vector<Totals>& companies) {
  for (std::size_t k = 0; k < shares.size(); ++k)
    group_named(unit.owners[k].company, companies).add(totals, shares[k]);
}

void warn_of_shortfalls(const Audit& audit, std::vector<std::string>& warnings) {
  const auto& shortfalls = audit.allowed_shortfalls;
  if (shortfalls.empty()) return;
  const auto worst = std::ranges::max_element(shortfalls, {}, [](const auto& entry) { return entry.second; });
  warnings.push_back(fmt::format(
      "the reserve falls short in {} of the periods, as the case allows: most in period {}, by {:.6g} MW",
      shortfalls.size(), worst->first, worst->second));
}

void adopt_schedule(const Case& system, const Goal& goal, Schedule schedule, int threads, Result& result) {
  Audit audit = check(system, schedule, {}, threads);
  if (!audit.violations.empty()) {
    result.status = Status::unknown;
    result.reason =
        "the solver's schedule failed the independent check: " + describe(audit.violations.front());
    return;
  }
  result.status = Status::feasible;
  result.schedule = std::move(schedule);
  result.demand = system.load.demand;
  result.losses = std::move(audit.losses);
  warn_of_shortfalls(audit, result.warnings);
  if (!audit.allowed_shortfalls.empty()) result.reserve_shortfall.resize(system.periods());
  for (const auto& [period, amount] : audit.allowed_shortfalls) result.reserve_shortfall[period - 1] = amount;
  result.objective = objective_of(system, audit, goal);
  adopt_totals(system, std::move(audit), result);
}

void adopt_totals(const Case& system, Audit audit, Result& result) {
  result.units = std::move(audit.units);
  result.system = {"System"};
  result.plants = result.companies = result.areas = {};
  result.groups.clear();
  result.lines.clear();
  result.caps.clear();
  std::vector<double> shares;
  std::map<std::string, std::map<std::string, Totals>> labelled;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    result.system.add(result.units[i]);
    if (!unit.plant.empty()) group_named(unit.plant, result.plants).add(result.units[i]);
    if (!unit.area.empty()) group_named(unit.area, result.areas).add(result.units[i]);
    for (const auto& [column, label] : unit.labels)
      labelled[column].try_emplace(label, Totals{label}).first->second.add(result.units[i]);
    shares.clear();
    for (const Owner& owner : unit.owners) shares.push_back(owner.share);
    add_to_companies(unit, result.units[i], shares, result.companies);
  }
  for (auto& [column, groups] : labelled) {
    for (auto& group : groups) result.groups[column].push_back(std::move(group.second));
  }
  for (std::size_t k = 0; k < system.lines.size(); ++k)
    result.lines.push_back({system.lines[k], std::move(audit.flows[k]), {}, std::move(audit.overloads[k])});
  result.links = column_of<FlowResult>(system.links, [&](const Link& link) {
    return FlowResult{link.name, result.schedule.actions.links.at(link.name)};
  });
  result.contingencies = std::move(audit.contingencies);
  result.interfaces = std::move(audit.interfaces);
  result.reserves = std::move(audit.reserves);
  result.shortfall_cost = audit.shortfall_cost;
  result.system.cost += audit.link_cost;
  result.cost = result.system.cost;
  result.emissions = result.system.emissions;
  for (Cap& cap : all_caps(system)) result.caps.push_back({std::move(cap), audit.capped[result.caps.size()]});
  result.stored = std::move(audit.stored);
  result.scenarios = std::move(audit.scenarios);
  result.air = std::move(audit.air);
}

bool is_internal_error(double bound, double objective, std::vector<std::string>& warnings) {
  if (!(bound > objective + 1e-5 * std::abs(objective) + 1e-9)) return false;
  warnings.push_back(
      fmt::format("internal error: the bound {} lies above {}, the objective of a checked schedule, so "
                  "nothing is proved; "
                  "please report this case",
                  bound, objective));
  return true;
}

void adopt_bound(std::optional<double> bound, double allowed, Result& result) {
  if (!(bound.value_or(-unlimited) > -unlimited) || !has_schedule(result.status) ||
      is_internal_error(*bound, result.objective, result.warnings))
    return;
  constexpr double nothing = 1e-9;
  const double size = std::abs(result.objective);
  result.bound = std::min(*bound, result.objective);
  const double difference = result.objective - *result.bound;
  if (size > nothing) result.gap = difference / size;
  if (size <= nothing && difference <= nothing) result.gap = 0;
  if (result.gap && *result.gap <= allowed) result.status = Status::optimal;
}

void adopt_step(const Case& system, const CommitOptions& options, CommitStep step, Result& result) {
  result.method = joined_names(step.run.methods);
  if (!step.has_schedule()) return;
  Solution& dispatch = step.best.dispatch;
  adopt_schedule(system, {options.minimize, options.prices},
                 schedule_from(system, std::move(dispatch.power), std::move(step.best.on),
                               std::move(dispatch.scenarios)),
                 options.threads, result);
  if (!has_schedule(result.status)) return;
  adopt_bound(step.bound, gap_of(options), result);
  adopt_prices(system, {options.minimize, options.prices}, dispatch, result);
  if (step.run.hull && result.bound) result.convex_hull = hull_of(system, *step.run.hull, result.caps);
}

void adopt_failure(const Failure& failure, Result& result) {
  if (failure.is_proved) adopt_findings(failure.findings, true, result);
  result.reason += failure.remark;
}

void adopt_findings(const Findings& findings, bool proved_by_solver, Result& result) {
  constexpr std::size_t most_told = 3;
  const bool proved = proved_by_solver || std::ranges::any_of(findings, &Finding::proved);
  result.status = proved ? Status::infeasible : Status::unknown;
  result.reason = findings.empty() ? "the rules of the case cannot all be met together" : "";
  for (std::size_t k = 0; k < findings.size(); ++k) {
    result.shortfalls.push_back(findings[k].shortfall);
    if (k < most_told) result.reason += (k == 0 ? "" : ". Also, ") + findings[k].text;
  }
  if (findings.size() > most_told)
    result.reason += fmt::format(". Further shortfalls: {}", findings.size() - most_told);
  if (!proved)
    result.reason += ". This is not proved, as can happen with a B matrix or hundreds of full lines";
}

}  // namespace ecodispatch
