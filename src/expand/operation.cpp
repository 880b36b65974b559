#include "expand/operation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/model/error.hpp"
#include "expand/convex_only.hpp"
#include "problem/formulate.hpp"

namespace ecodispatch {
namespace {

std::vector<Sample> samples_of(const Case& system) {
  return system.samples.empty() ? std::vector<Sample>{{1, system.periods(), 1}} : system.samples;
}

/// The periods [begin, end) of a case's units, loads, losses, lines and reserve rule.
Case periods_of(const Case& system, std::size_t begin, std::size_t end) {
  const auto part_of = [&]<typename T>(const std::vector<T>& series) {
    return series.empty() ? series : std::vector<T>(series.data() + begin, series.data() + end);
  };
  Case part{.units = system.units,
            .load = {part_of(system.load.demand), part_of(system.load.reserve)},
            .lines = system.lines,
            .loss_matrix = system.loss_matrix,
            .demand_losses = system.demand_losses,
            .reserve_rule = system.reserve_rule,
            .period_hours = system.period_hours,
            .contingencies = system.contingencies};
  for (Line& line : part.lines) line.emergency_limits = part_of(line.emergency_limits);
  for (Unit& unit : part.units) unit.availability = part_of(unit.availability);
  for (const auto& [bus, load] : system.bus_loads) part.bus_loads[bus] = part_of(load);
  return part;
}

/// A sample is committed on its own, from the units' initial state.
Case sample_case(const Case& system, const Sample& sample) {
  Case part = periods_of(system, sample.first - 1, sample.last);
  for (Cap cap : system.caps) {
    const std::size_t last = cap.last.value_or(system.periods());
    if (last < sample.first || cap.first > sample.last) continue;
    if (cap.first < sample.first || last > sample.last)
      throw Error(
          fmt::format("expand cannot model the cap on {}, which spans several samples", describe(cap)));
    cap.last = last - sample.first + 1;
    cap.first -= sample.first - 1;
    part.caps.push_back(std::move(cap));
  }
  return part;
}

Problem pose_sample(const Case& part, const Goal& goal, const ExpandOptions& options) {
  Problem problem = formulate_commitment(part, goal);
  refuse_arcs(problem);
  if (problem.network) problem.network->redispatches = options.lines == LineRule::redispatch;
  return problem;
}

SinglePeriods commit_sample(const Problem& problem, const ExpandOptions& options,
                            const Deadline::Listener& listener) {
  CommitOptions committing{.method = options.method, .minimize = "cost", .gap = options.gap, .threads = 1};
  const bool may_use_dp = options.method == CommitMethod::automatic || options.method == CommitMethod::dp;
  if (may_use_dp && periods_are_independent(problem)) {
    if (std::optional<SinglePeriods> committed = commit_single_periods(problem)) return std::move(*committed);
  }
  if (options.lines == LineRule::check && problem.has_line_limits()) {
    const std::optional<std::string> refusal = dp_refusal(problem);
    if (!may_use_dp || refusal)
      throw Error(fmt::format(
          "lines can be checked after dispatch only by the dp method{}; redispatch works with any",
          refusal ? ", which " + *refusal : ""));
    committing.method = CommitMethod::dp;
  }
  Deadline deadline(unlimited, listener);
  CommitStep step = commit_step(problem, committing, deadline);
  if (!step.has_schedule()) return {std::nullopt, 0, step.bound == unlimited};
  const bool is_exact = step.best.objective - step.bound <= 1e-7 * std::abs(step.best.objective);
  return {Schedule{std::move(step.best.dispatch.power), std::move(step.best.on)}, 0, is_exact};
}

}  // namespace

double capital_share(const ExpandOptions& options) {
  if (options.lifetime == 0) return 1;
  const double rate = options.discount_rate;
  return rate == 0 ? 1 / options.lifetime : rate / -std::expm1(-options.lifetime * std::log1p(rate));
}

Operation operate(const Case& system, const Goal& goal, const ExpandOptions& options,
                  const Deadline::Listener& listener) {
  Operation operation{MixCost{}};
  MixCost& cost = *operation.cost;
  for (const Unit& unit : system.units) {
    cost.capital += capital_share(options) * unit.capital_per_mw * unit.pmax;
    operation.units.push_back({unit.name});
  }
  for (const Sample& sample : samples_of(system)) {
    const Case part = sample_case(system, sample);
    const SinglePeriods committed = commit_sample(pose_sample(part, goal, options), options, listener);
    operation.is_exact &= committed.is_exact;
    if (!committed.schedule)
      return {std::nullopt, operation.is_exact, sample.first - 1 + committed.failed_period};
    const Audit audit = check(part, *committed.schedule, {}, 1);
    if (!audit.violations.empty()) return {std::nullopt, false, sample.first - 1};
    for (std::size_t i = 0; i < audit.units.size(); ++i)
      operation.units[i].add(audit.units[i], sample.weight);
    for (const double spare : audit.spare)
      cost.reserve += sample.weight * system.period_hours * system.reserve_rule->price * spare;
    cost.short_periods += audit.allowed_shortfalls.size();
  }
  Totals totals;
  for (const Totals& unit : operation.units) totals.add(unit);
  cost.operation = totals.cost;
  cost.emissions = std::move(totals.emissions);
  for (const auto& [pollutant, price] : goal.prices)
    cost.emission_charge += price * cost.emissions[pollutant];
  return operation;
}

Failure explain_operation(const Case& system, const Goal& goal, const ExpandOptions& options,
                          const Operation& failed) {
  const std::size_t period = failed.failed_period + 1;
  const std::vector<Sample> samples = samples_of(system);
  const Sample& sample = *std::ranges::lower_bound(samples, period, {}, &Sample::last);
  Problem problem = formulate_commitment(sample_case(system, sample), goal);
  problem.first_period = sample.first;
  Deadline deadline(20);
  const CommitStep step = commit_step(problem, {.gap = 0.5, .threads = options.threads}, deadline);
  if (!step.has_schedule()) return failure_of(problem, step, deadline, options.threads);
  if (options.lines == LineRule::redispatch || !failed.is_exact)
    return {.is_proved = false, .remark = fmt::format("no schedule was found from period {} on", period)};
  return {true,
          {{{"line", "", period},
            fmt::format("in or after period {}, the own dispatch of every commitment overloads a line; "
                        "redispatch can keep within the limits",
                        period)}}};
}

}  // namespace ecodispatch
