#include "ecodispatch/study/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "io/csv/csv.hpp"
#include "model/faults/faults.hpp"
#include "problem/derive.hpp"
#include "problem/formulate.hpp"
#include "study/completion.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"
#include "study/submission.hpp"

namespace ecodispatch {
namespace {

/// Objectives this close count as equal, since a solver's own arithmetic is no finer.
double rounding_of(double objective) { return 1e-6 * std::abs(objective) + 1e-9; }

void validate_tolerances(const VerifyTolerances& tolerances) {
  const Tolerances& rules = tolerances.rules;
  for (const double value :
       {rules.power, rules.relative, rules.cap, tolerances.integrality, tolerances.claim}) {
    if (!(value >= 0 && value < unlimited)) throw Error("a tolerance must be a number of 0 or more");
  }
}

void allow_for_rounding(const Case& system, double rounding, Verdict& verdict) {
  if (!(rounding > 0)) return;
  Tolerances& rules = verdict.tolerances.rules;
  rules = {std::max(rules.power, 2 * rounding * std::ranges::max(system.units, {}, &Unit::pmax).pmax),
           std::max(rules.relative, 2 * rounding), std::max(rules.cap, 2 * rounding)};
  verdict.warnings.emplace_back(
      "this format keeps few digits, so the tolerances are widened; HiGHS's raw style keeps all");
}

void adopt_priced_shortfalls(const Case& system, const Schedule& schedule, const Audit& audit,
                             Verdict& verdict) {
  const auto add = [&](NamedSeries& to, const std::string& name, const std::vector<double>& series) {
    if (std::ranges::none_of(series, [&](double amount) { return amount > verdict.tolerances.rules.power; }))
      return;
    std::vector<double>& sum = to[name];  // Parallel lines may have one name.
    sum.resize(series.size());
    std::ranges::transform(series, sum, sum.begin(), std::plus{});
  };
  for (const auto& [bus, series] : schedule.actions.unserved) add(verdict.unserved, bus, series);
  for (std::size_t k = 0; k < audit.overloads.size(); ++k)
    add(verdict.overloads, describe(system.lines[k]), audit.overloads[k]);
  for (const FlowResult& entry : audit.interfaces) add(verdict.overloads, entry.name, entry.overload);
  for (const ReserveResult& entry : audit.reserves) add(verdict.missing_reserves, entry.name, entry.missing);
  verdict.shortfall_cost = audit.shortfall_cost;
}

/// Steps 1 and 2: the rules, and the amounts on the true curves.
Commitment audit_submission(const Case& system, const Submission& submission, const VerifyOptions& options,
                            Verdict& verdict) {
  auto [schedule, fractions, guessed] = schedule_of(system, submission, verdict.tolerances);
  verdict.violations = std::move(fractions);
  complete_actions(system, schedule, verdict.warnings);
  complete_scenarios(system, schedule, verdict.warnings);
  if (guessed) {
    verdict.warnings.emplace_back(
        "the solution gives no commitment, so a unit whose pmin is 0 counts as off "
        "wherever it gives nothing; add 'on' if it was meant to idle");
  }
  Audit audit = check(system, schedule, verdict.tolerances.rules, options.threads);
  std::ranges::move(audit.violations, std::back_inserter(verdict.violations));
  std::ranges::stable_sort(verdict.violations, {}, [](const Violation& found) { return found.period - 1; });
  warn_of_shortfalls(audit, verdict.warnings);
  adopt_priced_shortfalls(system, schedule, audit, verdict);
  verdict.objective = objective_of(system, audit, {options.minimize, options.prices});
  verdict.air = std::move(audit.air);
  verdict.units = std::move(audit.units);
  verdict.system.name = "System";
  for (const Totals& unit : verdict.units) verdict.system.add(unit);
  verdict.cost = verdict.system.cost += audit.link_cost;
  verdict.emissions = verdict.system.emissions;
  return std::move(schedule.on);
}

/// The lowest threshold of which it is not known whether the optimum lies above or below it; infinite for
/// none.
double lowest_open(std::span<const double> thresholds, double best, double bound) {
  double lowest = unlimited;
  for (const double threshold : thresholds)
    lowest = bound < threshold && threshold <= best ? std::min(lowest, threshold) : lowest;
  return lowest;
}

/// Searches until the optimum is known to lie above or below each threshold, or the time is up.
MethodRun search_past(Search& search, const CommitOptions& options, std::span<const double> thresholds) {
  MethodRun all;
  double last_gap = unlimited;
  while (search.bound() < unlimited && search.deadline().left() > 0) {
    // The gap at which a bound under the best schedule passes the lowest threshold that is still open.
    const double best = search.best().objective;
    const double lowest = lowest_open(thresholds, best, search.bound());
    if (lowest == unlimited && last_gap < unlimited) break;
    const bool aims = lowest < unlimited && best < unlimited && best != 0;
    const double gap =
        std::clamp(aims ? (best - lowest) / std::abs(best) : unlimited, dispatch_gap, gap_of(options));
    if (gap >= last_gap) break;
    search.set_gap(last_gap = gap);
    std::ranges::copy(run_methods(search, options).methods, std::back_inserter(all.methods));
  }
  return all;
}

/// The best dispatch of a commitment that can be found before the deadline.
Candidate best_dispatch_of(const Problem& problem, const Commitment& on, const CommitOptions& options,
                           Deadline deadline) {
  const Problem forced = with_forced_commitment(problem, on);
  Search search(forced, deadline, gap_of(options) / 100, options.threads);
  if (!problem.has_choices() && problem.scenarios.empty()) search.raise_bound(search.consider(on).bound);
  if (!problem.commitment_decides_all() && !search.is_settled()) run_methods(search, options);
  return search.take_best();
}

/// Steps 3 and 4: the best dispatch of the same commitment, then a bound and a cheaper schedule.
void judge_optimality(const Case& system, const Commitment& on, std::optional<double> claimed_bound,
                      const CommitOptions& options, Verdict& verdict) {
  const Problem problem = formulate_commitment(system, {options.minimize, options.prices}, options.threads);
  const Stopwatch stopwatch;
  const Deadline::Listener listener = listener_for(options.progress, stopwatch);
  Deadline deadline;
  Search search(problem, deadline, gap_of(options), options.threads);
  search.offer(
      best_dispatch_of(problem, with_width<std::uint8_t>(on, problem.units(), 1), options,
                       Deadline(options.time_limit / (problem.commitment_decides_all() ? 1 : 2), listener)));
  if (search.has_schedule()) verdict.best_dispatch = search.best().objective;

  const double objective = verdict.objective;
  std::vector<double> thresholds = {objective -
                                    std::max(options.gap * std::abs(objective), rounding_of(objective) / 10)};
  if (claimed_bound) thresholds.push_back(*claimed_bound - rounding_of(*claimed_bound));
  // Once all is decided, only the evidence can get better, which is worth a second.
  deadline =
      Deadline(std::max(options.time_limit - stopwatch.seconds(), 0.0), [&](double best, double bound) {
        const bool is_decided = lowest_open(thresholds, search.best().objective, search.bound()) == unlimited;
        return (!listener || listener(best, bound)) && !(is_decided && stopwatch.seconds() > 1);
      });
  const MethodRun run = search_past(search, options, thresholds);
  verdict.solve_seconds = stopwatch.seconds();

  // The submission may lie under a true bound by its tolerances. Our own dispatch of its commitment may not.
  if (search.is_contradicted() &&
      is_internal_error(search.bound(), search.best().objective, verdict.warnings))
    return;
  if (search.bound() == unlimited) {
    verdict.warnings.emplace_back(
        "no schedule obeys the rules exactly; this one passes only by the tolerances");
  } else if (search.bound() > -unlimited) {
    verdict.bound = search.bound();
    verdict.method = joined_names(run.methods);
    if (objective != 0) verdict.gap = std::max(objective - search.bound(), 0.0) / std::abs(objective);
    if (search.bound() >= thresholds.front()) verdict.optimality = Optimality::optimal;
  }
  if (!(search.best().objective < std::max(thresholds.front(), objective - rounding_of(objective)))) return;
  Result cheaper{.note = system.note, .solve_seconds = verdict.solve_seconds};
  const double bound = search.bound();
  adopt_step(system, options, {run, search.take_best(), bound}, cheaper);
  if (!has_schedule(cheaper.status)) return;
  if (cheaper.objective < thresholds.front()) verdict.optimality = Optimality::not_optimal;
  verdict.cheaper = std::move(cheaper);
}

Claim judge_bound(double claimed, const Verdict& verdict) {
  Claim claim{"bound", claimed};
  if (verdict.feasible()) claim.actual = verdict.cheaper ? verdict.cheaper->objective : verdict.objective;
  const double least = claimed - rounding_of(claimed);
  if (verdict.bound && *verdict.bound >= least) claim.truth = Truth::right;
  if (claim.actual && *claim.actual < least) claim.truth = Truth::wrong;
  return claim;
}

Truth judge_status(const std::string& words, const Verdict& verdict) {
  const std::string status = lower_case(words);
  if (status.starts_with("optimal") && verdict.optimality != Optimality::undecided)
    return verdict.optimality == Optimality::optimal ? Truth::right : Truth::wrong;
  if (status == "feasible") return verdict.feasible() ? Truth::right : Truth::wrong;
  return status.ends_with("infeasible") && verdict.feasible() ? Truth::wrong : Truth::undecided;
}

void judge_claims(const Submission& submission, Verdict& verdict) {
  const auto compare = [&](const std::string& name, std::optional<double> claimed, double actual,
                           double may_be_under = 0) {
    if (!claimed) return;
    const bool agrees = std::max(*claimed - actual, actual - may_be_under - *claimed) <=
                        verdict.tolerances.claim * std::abs(actual) + 1e-9;
    verdict.claims.push_back({name, *claimed, actual, agrees ? Truth::right : Truth::wrong});
  };
  compare("objective", submission.objective, verdict.objective, submission.cut_error);
  compare("cost", submission.cost, verdict.cost);
  for (const auto& [pollutant, claimed] : submission.emissions) {
    const auto actual = verdict.emissions.find(pollutant);
    if (actual == verdict.emissions.end()) {
      verdict.claims.push_back({pollutant, claimed});
    } else {
      compare(pollutant, claimed, actual->second);
    }
  }
  if (submission.bound) verdict.claims.push_back(judge_bound(*submission.bound, verdict));
  verdict.status_truth = judge_status(submission.status, verdict);
  if (!submission.has_raised_caps || !verdict.cheaper) return;
  // The solver may be right about its own model.
  if (verdict.status_truth == Truth::wrong) verdict.status_truth = Truth::undecided;
  if (submission.bound && verdict.claims.back().truth == Truth::wrong)
    verdict.claims.back().truth = Truth::undecided;
  verdict.warnings.emplace_back(
      "the exported model's caps are a little stricter than the case's, which may be why a "
      "cheaper schedule exists; a finer --tolerance on export narrows that");
}

}  // namespace

Verdict verify(const Case& system, const Submission& submission, const VerifyOptions& options) {
  const VerifyOptions chosen = with_goal(system, options);
  const std::optional<Case> capped = with_caps(system, chosen.caps);
  const Case& whole = capped ? *capped : system;
  const CommitOptions search{.minimize = chosen.minimize,
                             .prices = chosen.prices,
                             .gap = chosen.tolerances.gap,
                             .time_limit = chosen.time_limit,
                             .threads = chosen.threads,
                             .progress = chosen.progress};
  validate_study(whole, chosen.threads);
  validate_search(search);
  validate_goal(whole, {chosen.minimize, chosen.prices});
  validate_tolerances(chosen.tolerances);

  Verdict verdict{.format = submission.format,
                  .claimed_status = submission.status,
                  .tolerances = chosen.tolerances,
                  .note = whole.note,
                  .warnings = warnings_for(whole)};
  allow_for_rounding(whole, submission.rounding, verdict);
  const Commitment on = audit_submission(whole, submission, chosen, verdict);
  if (!verdict.feasible()) {
    verdict.optimality = Optimality::not_optimal;
  } else if (chosen.time_limit > 0) {
    try {
      judge_optimality(whole, on, submission.bound, search, verdict);
    } catch (const Error& refusal) {  // The checker takes cases that no solver does, such as falling slopes.
      verdict.warnings.push_back("optimality is not tested: " + refusal.cause());
    }
  }
  judge_claims(submission, verdict);
  return verdict;
}

}  // namespace ecodispatch
