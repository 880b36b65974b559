#include "ecodispatch/study/dispatch.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/methods.hpp"
#include "dispatch/nonconvex/day/capped_day.hpp"
#include "dispatch/nonconvex/day/day_search.hpp"
#include "dispatch/nonconvex/periods_apart.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/stopwatch.hpp"
#include "problem/derive.hpp"
#include "problem/features.hpp"
#include "problem/formulate.hpp"
#include "study/companies.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

bool minimises_emission(const DispatchOptions& options) {
  return options.minimize != "cost" && options.minimize != "fuel";
}

bool uses_reciprocal_dispatch(const DispatchOptions& options) {
  return options.reciprocal_factors && minimises_emission(options);
}

void refuse_what_the_method_cannot_model(const Problem& problem, const DispatchOptions& options) {
  const auto refuse = [&](Method method, const std::string& way, const char* instead) {
    if (const auto feature = beyond(method, problem))
      throw Error(way + " cannot model " + *feature + "; " + instead);
  };
  if (options.method != DispatchMethod::exact) {
    refuse(options.method == DispatchMethod::newton ? Method::newton : Method::curtail,
           "the " + std::string(to_string(options.method)) + " method", "the exact method can");
  }
  if (uses_reciprocal_dispatch(options)) {
    refuse(Method::reciprocal, "a dispatch with reciprocal penalty factors",
           "the exact method without them can");
  } else if (options.reciprocal_factors && options.method != DispatchMethod::curtail) {
    throw Error(
        "reciprocal penalty factors apply to minimum-emission dispatch: minimise a pollutant, or use the "
        "curtail method");
  }
}

Solution solve(const Problem& problem, const DispatchOptions& options, const Settings& settings) {
  if (uses_reciprocal_dispatch(options)) return solve_reciprocal(problem);
  switch (options.method) {
    case DispatchMethod::curtail:
      return solve_curtail(problem, settings);
    case DispatchMethod::newton:
      return solve_newton(problem, settings);
    case DispatchMethod::exact:
      break;
  }
  return solve_exact(problem, settings);
}

Findings commitment_findings(const Case& system, const Commitment& on) {
  Findings findings;
  for (const Violation& violation : check_commitment(system, on)) {
    findings.push_back({{violation.rule, violation.subject, violation.period, violation.amount},
                        "in the commitment given, " + describe(violation)});
  }
  return findings;
}

/// Whether some rule ties one period's outputs to another's.
bool ties_outputs_over_time(const Problem& problem) {
  const auto ties = [](const Resource& unit) { return unit.storage || unit.cycling || !unit.tiers.empty(); };
  const auto is_long = [](const CouplingRow& limit) {
    return limit.periods().second > limit.periods().first + 1;
  };
  return problem.periods() > 1 && (problem.has_ramps() || std::ranges::any_of(problem.resources, ties) ||
                                   std::ranges::any_of(problem.limits(), is_long));
}

double search_gap_of(const Problem& problem, const DispatchOptions& options) {
  const bool is_hard = problem.has_arcs() && ties_outputs_over_time(problem);
  return std::max(options.gap.value_or(is_hard ? CommitOptions{}.gap : dispatch_gap), dispatch_gap);
}

/// Each period alone, and then the whole day if ramps stand in the way.
Solution solve_nonconvex(const Problem& problem, double gap, int threads, Deadline& deadline) {
  Solution apart = solve_nonconvex_periods(problem, gap, deadline, threads);
  if (apart.outcome != Outcome::failed) return apart;
  const double bound = apart.bound.value_or(-unlimited);
  if (is_ramped_day(problem)) return search_day(problem, bound, gap, threads, deadline);
  return is_capped_day(problem) ? search_capped_day(problem, bound, gap, threads, deadline) : apart;
}

/// Searches the choices that the commitment leaves, from the best dispatch that is `known`.
void dispatch_by_search(const Case& system, const DispatchOptions& options, const Problem& given,
                        Solution known, Deadline& deadline, Result& result) {
  const CommitOptions searching{.minimize = options.minimize,
                                .prices = options.prices,
                                .gap = search_gap_of(given, options),
                                .threads = options.threads};
  const Problem problem =
      with_forced_commitment(uncommitted(given, system, {options.minimize, options.prices}), given.on);
  const Stopwatch stopwatch;
  Search search(problem, deadline, searching.gap, options.threads, options.trace ? &result.trace : nullptr);
  search.raise_bound(known.bound.value_or(-unlimited));
  if (known.solved()) {
    const double objective = given.objective_at(known.power);
    search.offer({given.on, std::move(known), objective});
  }
  CommitStep step{run_methods(search, searching), {}, search.bound()};
  step.best = search.take_best();
  step.run.hull.reset();
  if (!step.has_schedule()) adopt_failure(failure_of(problem, step, deadline, options.threads), result);
  result.solve_seconds += stopwatch.seconds();
  adopt_step(system, searching, std::move(step), result);
  result.method = to_string(options.method);
}

Result dispatch_pooled(const Case& system, const DispatchOptions& options) {
  validate_search({.gap = options.gap.value_or(0), .time_limit = options.time_limit});
  const Goal goal{options.minimize, options.prices};
  Result result{.method = std::string(to_string(options.method)),
                .note = system.note,
                .warnings = warnings_for(system, {.status = true})};
  Problem problem = formulate(system, goal, options.threads);
  refuse_what_the_method_cannot_model(problem, options);
  if (const Findings findings =
          commitment_findings(system, with_width<std::uint8_t>(problem.on, system.units.size(), 0));
      !findings.empty()) {
    adopt_findings(findings, true, result);
    return result;
  }

  const Stopwatch stopwatch;
  Deadline deadline(options.time_limit, listener_for(options.progress, stopwatch));
  // The time limit is for searches. Only the user can end a convex solve.
  const Settings settings{options.threads, options.trace ? &result.trace : nullptr,
                          options.reciprocal_factors,
                          [&] { return deadline.goes_on() || !deadline.interrupted(); }};
  const bool is_convex = !problem.has_choices() && problem.scenarios.empty();
  const bool may_be_feasible = passes_screen(problem);
  Solution solution = may_be_feasible && is_convex ? solve(problem, options, settings) : Solution{};
  if (may_be_feasible && problem.has_arcs())
    solution = solve_nonconvex(problem, search_gap_of(problem, options), options.threads, deadline);
  const bool explains = !solution.solved() && (is_convex || !may_be_feasible) && !deadline.interrupted();
  Findings findings = explains ? explain_infeasibility(problem, options.threads) : Findings{};
  if (problem.has_arcs() && solution.outcome == Outcome::impossible)
    findings = explain_nonconvex_periods(problem, deadline, options.threads);
  result.solve_seconds = stopwatch.seconds();
  if (!findings.empty() || solution.outcome == Outcome::impossible) {
    adopt_findings(findings, solution.outcome == Outcome::impossible, result);
    return result;
  }
  // Storage that would burn energy leaves a gap, and its rules can leave the convex solver no interior.
  const auto is_proved = [&] {
    const double objective = problem.objective_at(solution.power);
    const double gap = search_gap_of(problem, options);
    return objective - *solution.bound <= (gap > dispatch_gap ? gap : gap / 2) * std::abs(objective);
  };
  const bool is_final = solution.solved() && (!beyond(Method::newton, problem) || is_proved() ||
                                              (problem.has_arcs() && deadline.left() == 0));
  if (beyond(Method::newton, problem) && !deadline.interrupted() && !is_final) {
    dispatch_by_search(system, options, problem, std::move(solution), deadline, result);
    return result;
  }
  if (!solution.solved()) {
    result.reason = deadline.interrupted()     ? "the dispatch was interrupted"
                    : solution.failure.empty() ? "the solver did not converge"
                                               : solution.failure;
    return result;
  }

  // A heuristic has no bound of its own. The optimum's shows what it gives away.
  if (!solution.bound) solution.bound = solve_exact(problem, {.threads = options.threads}).bound;
  adopt_schedule(system, goal, schedule_from(system, std::move(solution.power), std::move(problem.on)),
                 options.threads, result);
  adopt_bound(solution.bound, search_gap_of(problem, options), result);
  if (has_schedule(result.status)) adopt_prices(system, goal, solution, result);
  return result;
}

}  // namespace

std::string_view to_string(DispatchMethod method) {
  switch (method) {
    case DispatchMethod::curtail:
      return "curtail";
    case DispatchMethod::newton:
      return "newton";
    case DispatchMethod::exact:
      break;
  }
  return "exact";
}

Result dispatch(const Case& system, const DispatchOptions& options) {
  const std::optional<Case> capped = with_caps(system, options.caps);
  const Case& whole = capped ? *capped : system;
  validate_study(whole, options.threads);
  DispatchOptions rest = with_goal(system, options);
  rest.caps.clear();
  return options.by_company ? dispatch_by_company(whole, rest) : dispatch_pooled(whole, rest);
}

}  // namespace ecodispatch
