#include "ecodispatch/study/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "io/solution/formats.hpp"
#include "model/faults/nonconvex.hpp"
#include "problem/derive.hpp"
#include "problem/formulate.hpp"
#include "study/completion.hpp"
#include "study/conclude.hpp"
#include "study/exported.hpp"
#include "study/prepare.hpp"
#include "study/submission.hpp"
#include "study/verify_steps.hpp"

namespace ecodispatch {
namespace {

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
      "this format keeps few digits, so the tolerances are widened; HiGHS's raw style and GLPK's --write "
      "keep all");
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

/// Puts the commitment that dispatch keeps in place of the submission's, and tells where that states another.
Submitted with_held_commitment(const Case& system, const Submission& submission,
                               const VerifyTolerances& tolerances) {
  const Submitted own = schedule_of(system, submission, tolerances);
  const Commitment held = given_commitment(system);
  Submitted submitted{own.schedule, own.violations};
  for (std::size_t t = 0; t < held.periods(); ++t) {
    for (std::size_t i = 0; i < held.units(); ++i) {
      const bool is_stated =
          system.units[i].is_thermal() && !submission.on.empty() && !std::isnan(submission.on(t, i));
      if (is_stated && own.schedule.on(t, i) != held(t, i))
        submitted.violations.push_back({"held_commitment", system.units[i].name, t + 1, 1, 1});
    }
  }
  submitted.schedule.on = held;
  return submitted;
}

/// An output just under a device's threshold may be meant to be on it, or under it. The better reading
/// counts.
Audit audit_either_way(const Case& system, const Schedule& schedule, const VerifyOptions& options,
                       Tolerances tolerances) {
  Audit audit = check(system, schedule, tolerances, options.threads);
  if (std::ranges::all_of(system.units, [](const Unit& unit) { return unit.devices.empty(); })) return audit;
  tolerances.threshold = Tolerances{}.power;
  Audit strict = check(system, schedule, tolerances, options.threads);
  const auto rank = [&](const Audit& each) {
    return std::pair(each.violations.size(), objective_of(system, each, {options.minimize, options.prices}));
  };
  return rank(strict) < rank(audit) ? strict : audit;
}

/// Steps 1 and 2: the rules, and the amounts on the true curves.
Schedule audit_submission(const Case& system, const Submission& submission, const VerifyOptions& options,
                          Verdict& verdict) {
  auto [schedule, fractions, guessed] =
      (options.hold_commitment ? with_held_commitment : schedule_of)(system, submission, verdict.tolerances);
  verdict.violations = std::move(fractions);
  complete_actions(system, schedule, verdict.warnings);
  complete_scenarios(system, schedule, verdict.warnings);
  if (guessed) {
    verdict.warnings.emplace_back(
        "the solution gives no commitment, so a unit whose pmin is 0 counts as off "
        "wherever it gives nothing; add 'on' if it was meant to idle");
  }
  Audit audit = audit_either_way(system, schedule, options, verdict.tolerances.rules);
  std::ranges::move(audit.violations, std::back_inserter(verdict.violations));
  std::ranges::stable_sort(verdict.violations, {}, [](const Violation& found) { return found.period - 1; });
  mark_rounding(system, schedule, submission.digits, options.threads, verdict);
  warn_of_shortfalls(audit, verdict.warnings);
  adopt_priced_shortfalls(system, schedule, audit, verdict);
  verdict.objective = objective_of(system, audit, {options.minimize, options.prices});
  verdict.air = std::move(audit.air);
  verdict.units = std::move(audit.units);
  verdict.system.name = "System";
  for (const Totals& unit : verdict.units) verdict.system.add(unit);
  verdict.cost = verdict.system.cost += audit.link_cost;
  verdict.emissions = verdict.system.emissions;
  warn_of_borders(system, schedule, verdict);
  return std::move(schedule);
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

/// The objective that no schedule may lie under, for the verdict's to be optimal.
double threshold_of(const Verdict& verdict) {
  return verdict.objective -
         std::max(verdict.tolerances.gap * std::abs(verdict.objective), rounding_of(verdict.objective) / 10);
}

void adopt_lower_bound(double bound, std::string method, Verdict& verdict) {
  verdict.bound = bound;
  verdict.method = std::move(method);
  if (verdict.objective != 0)
    verdict.gap = std::max(verdict.objective - bound, 0.0) / std::abs(verdict.objective);
  if (bound >= threshold_of(verdict)) verdict.optimality = verdict.dispatch_optimality = Optimality::optimal;
}

constexpr std::string_view passes_by_tolerances =
    "no schedule obeys the rules exactly; this one passes only by the tolerances";

/// The best dispatch of a commitment that can be found before the deadline. Judges the verdict's against it.
Candidate best_dispatch_of(const Problem& problem, const Commitment& on, const CommitOptions& options,
                           Deadline deadline, Verdict& verdict) {
  const Problem forced = with_forced_commitment(problem, on);
  Search search(forced, deadline, gap_of(options) / 100, options.threads);
  if (!problem.has_choices() && problem.scenarios.empty()) search.raise_bound(search.consider(on).bound);
  if (!problem.commitment_decides_all() && !search.is_settled()) run_methods(search, options);
  if (search.has_schedule() && !search.is_contradicted() && search.bound() >= threshold_of(verdict))
    verdict.dispatch_optimality = Optimality::optimal;
  if (search.best().objective < threshold_of(verdict)) verdict.dispatch_optimality = Optimality::not_optimal;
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
  search.offer(best_dispatch_of(
      problem, with_width<std::uint8_t>(on, problem.units(), 1), options,
      Deadline(options.time_limit / (problem.commitment_decides_all() ? 1 : 2), listener), verdict));
  if (search.has_schedule()) verdict.best_dispatch = search.best().objective;

  const double objective = verdict.objective;
  std::vector<double> thresholds = {threshold_of(verdict)};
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
    verdict.warnings.emplace_back(passes_by_tolerances);
  } else if (search.bound() > -unlimited) {
    adopt_lower_bound(search.bound(), joined_names(run.methods), verdict);
  }
  if (!(search.best().objective < std::max(thresholds.front(), objective - rounding_of(objective)))) return;
  Result cheaper{.note = system.note, .solve_seconds = verdict.solve_seconds};
  const double bound = search.bound();
  adopt_step(system, options, {run, search.take_best(), bound}, cheaper);
  if (!has_schedule(cheaper.status)) return;
  if (cheaper.objective < thresholds.front()) verdict.optimality = Optimality::not_optimal;
  verdict.cheaper = std::move(cheaper);
}

/// Step 3 alone.
void judge_held_dispatch(const Case& system, const VerifyOptions& options, Verdict& verdict) {
  Result best = own_answer(system, options);
  verdict.solve_seconds = best.solve_seconds;
  if (best.status == Status::infeasible) verdict.warnings.emplace_back(passes_by_tolerances);
  if (!has_schedule(best.status)) return;
  const double threshold = threshold_of(verdict);
  verdict.best_dispatch = best.objective;
  if (best.bound) adopt_lower_bound(*best.bound, "dispatch", verdict);
  if (best.objective < threshold) verdict.optimality = Optimality::not_optimal;
  verdict.dispatch_optimality = verdict.optimality;
  if (best.objective < std::max(threshold, verdict.objective - rounding_of(verdict.objective)))
    verdict.cheaper = std::move(best);
}

/// Printed dispatches seldom keep every rule to the last digit, and their readers still ask how good they
/// are.
bool is_as_papers_print(const Case& system, const Submission& submission, const VerifyOptions& options) {
  return options.hold_commitment ||
         ((submission.cost || submission.objective) && first_nonconvex_table(system));
}

/// For a schedule that breaks a rule: what one that keeps them all costs.
void set_beside_optimum(const Case& system, const VerifyOptions& options, Verdict& verdict) {
  Result best = own_answer(system, options);
  verdict.solve_seconds = best.solve_seconds;
  if (!has_schedule(best.status)) return;
  verdict.bound = best.bound;
  verdict.method = options.hold_commitment ? "dispatch" : best.method;
  verdict.cheaper = std::move(best);
}

}  // namespace

Submission read_submission(const std::filesystem::path& path, const Case& system,
                           const VerifyOptions& options) {
  return read_solution_or_claim(path, system, [&] {
    const Exported model = exported(system, {options.minimize, options.prices, options.caps});
    return columns_in_file(model.program, model.names);
  });
}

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
  if (!std::isfinite(submission.cost.value_or(0))) throw Error("the claimed cost must be a finite number");

  Verdict verdict{.format = submission.format,
                  .claimed_status = submission.status,
                  .tolerances = chosen.tolerances,
                  .note = whole.note,
                  .warnings = warnings_for(whole, {.status = chosen.hold_commitment}),
                  .has_schedule = !submission.power.empty() || !claims_infeasibility(submission.status),
                  .held_commitment = chosen.hold_commitment};
  std::ranges::copy(submission.warnings, std::back_inserter(verdict.warnings));
  Schedule schedule;
  if (verdict.has_schedule) {
    allow_for_rounding(whole, submission.rounding, verdict);
    schedule = audit_submission(whole, submission, chosen, verdict);
  } else {
    verdict.objective = verdict.cost = NAN;
  }
  if (!verdict.feasible()) verdict.optimality = verdict.dispatch_optimality = Optimality::not_optimal;
  try {
    if (chosen.time_limit > 0 && verdict.feasible()) {
      chosen.hold_commitment ? judge_held_dispatch(whole, chosen, verdict)
                             : judge_optimality(whole, schedule.on, submission.bound, search, verdict);
    } else if (chosen.time_limit > 0 && claims_infeasibility(submission.status)) {
      judge_infeasibility(whole, submission, chosen, verdict);
    } else if (chosen.time_limit > 0 && is_as_papers_print(whole, submission, chosen)) {
      set_beside_optimum(whole, chosen, verdict);
    }
  } catch (const Error& refusal) {  // The checker takes cases that no solver does.
    const bool is_of_status = !verdict.feasible() && claims_infeasibility(submission.status);
    verdict.warnings.push_back((is_of_status ? "the status is not tested: " : "optimality is not tested: ") +
                               refusal.cause());
  }
  if (verdict.has_schedule) judge_claims(whole, submission, schedule, chosen, verdict);
  return verdict;
}

}  // namespace ecodispatch
