// What a submission says of itself.
#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "io/text/words.hpp"
#include "model/faults/nonconvex.hpp"
#include "study/exported.hpp"
#include "study/verify_steps.hpp"

namespace ecodispatch {
namespace {

constexpr std::string_view raised_caps_remark =
    "the exported model's caps are a little stricter than the case's, which may be why {}; a finer "
    "--tolerance on export narrows that";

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
  const bool claims_optimum = status.starts_with("optimal") || status.starts_with("integer optimal");
  if (claims_optimum && verdict.optimality != Optimality::undecided)
    return verdict.optimality == Optimality::optimal ? Truth::right : Truth::wrong;
  if (status == "feasible") return verdict.feasible() ? Truth::right : Truth::wrong;
  return claims_infeasibility(words) && verdict.feasible() ? Truth::wrong : verdict.status_truth;
}

/// What pglib-uc's reference model charges for a restart in period `t`, from 0, after so many hours off. Its
/// eq. 7 bars a tier in the first periods by the time off before period 1, as if the unit had not run since.
double pglib_restart_cost(const Unit& unit, double t, double hours_off) {
  const std::vector<StartTier>& tiers = unit.start_tiers;
  double least = tiers.back().cost;
  for (std::size_t s = 0; s + 1 < tiers.size(); ++s) {
    const double next = tiers[s + 1].hours_off;
    if ((t + 1 < next ? t - unit.initial_hours : hours_off) < next) least = std::min(least, tiers[s].cost);
  }
  return least;
}

/// By how much that is more than our cost of the commitment.
double pglib_surcharge(const Case& system, const Commitment& on) {
  double sum = 0;
  for (std::size_t i = 0; system.period_hours == 1 && i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    if (unit.initial_hours > 0 || unit.start_tiers.size() < 2) continue;
    std::optional<std::size_t> stop;
    for (std::size_t t = 1; t < on.periods(); ++t) {
      if (on(t, i) < on(t - 1, i)) stop = t;
      if (!stop || on(t, i) <= on(t - 1, i)) continue;
      const auto hours_off = static_cast<double>(t - *stop);
      double own = unit.start_cost;
      for (const StartTier& tier : unit.start_tiers) own = hours_off >= tier.hours_off ? tier.cost : own;
      sum += std::max(pglib_restart_cost(unit, static_cast<double>(t), hours_off) - own, 0.0);
    }
  }
  return sum;
}

/// Takes back each blame that this reading of the start costs explains.
void allow_for_pglib_restarts(const Case& system, const Commitment& on, Verdict& verdict) {
  const double surcharge = pglib_surcharge(system, on);
  const double own = verdict.objective + surcharge;
  const double other =
      verdict.cheaper ? verdict.cheaper->objective + pglib_surcharge(system, verdict.cheaper->schedule.on)
                      : own;
  bool is_cause = false;
  const auto excuse_if = [&](bool is_explained, Truth& truth) {
    if (!is_explained || truth != Truth::wrong) return;
    truth = Truth::undecided;
    is_cause = true;
  };
  for (Claim& claim : verdict.claims) {
    if (claim.name == "bound")
      excuse_if(claim.claimed - rounding_of(claim.claimed) <= std::min(own, other), claim.truth);
    if (surcharge > 0 && claim.actual && (claim.name == "objective" || claim.name == "cost"))
      excuse_if(
          std::abs(claim.claimed - *claim.actual - surcharge) <= verdict.tolerances.claim * std::abs(own),
          claim.truth);
  }
  excuse_if(verdict.cheaper && verdict.dispatch_optimality != Optimality::not_optimal &&
                !claims_infeasibility(verdict.claimed_status) &&
                other >= own - verdict.tolerances.gap * std::abs(own),
            verdict.status_truth);
  if (!is_cause) return;
  verdict.warnings.push_back(
      fmt::format("the claims fit pglib-uc's reference model, whose eq. 7 charges an early restart by the "
                  "time off before "
                  "period 1, and not by that since the stop; this schedule's objective is then {:.10g}",
                  own));
}

/// Whether the exported model has a schedule too, although it overstates curved emissions.
bool survives_export(const Case& system, const VerifyOptions& options) {
  if (system.loss_matrix || (all_caps(system).empty() && !system.air)) return true;
  const Exported model = exported(system, {options.minimize, options.prices});
  if (model.has_raised_air) return false;
  Case stricter = system;
  for (Cap cap : all_caps(system)) {
    const auto raised = std::ranges::find(model.summary.caps, describe(cap), &ExportedModel::CapError::cap);
    if (raised == model.summary.caps.end()) continue;
    if ((cap.amount -= raised->error) < 0) return false;
    stricter.caps.push_back(std::move(cap));
  }
  return model.summary.caps.empty() || has_schedule(own_answer(stricter, options).status);
}

/// Half a unit in the last of the fewest decimals that give this number.
double half_of_last_decimal(double claimed) {
  constexpr int most_decimals = 12;
  double scale = 1;
  for (int k = 0; k < most_decimals && std::round(claimed * scale) / scale != claimed; ++k) scale *= 10;
  return 0.5 / scale;
}

/// Whether rounding explains a claimed cost or objective, and whether any schedule can have it.
void weigh_claimed_totals(const Case& system, const Submission& submission, const Schedule& schedule,
                          Verdict& verdict) {
  const bool is_one_total = verdict.objective == verdict.cost;
  std::optional<Interval> change;
  for (Claim& claim : verdict.claims) {
    if (claim.name != "cost" && claim.name != "objective") continue;
    const double own_digits = half_of_last_decimal(claim.claimed);
    if (verdict.bound && (is_one_total || claim.name == "objective"))
      claim.impossible =
          claim.claimed + own_digits + submission.cut_error < *verdict.bound - rounding_of(*verdict.bound);
    const double difference = claim.claimed - *claim.actual;
    const bool differs = std::abs(difference) > 1e-9 * std::abs(*claim.actual);
    if (!differs || submission.digits.significant == 0 || !(is_one_total || claim.name == "cost")) continue;
    if (!change) change = cost_rounding(system, schedule, submission.digits);
    claim.within_rounding = change->low - own_digits <= difference && difference <= change->high + own_digits;
  }
}

}  // namespace

Result own_answer(const Case& system, const VerifyOptions& options) {
  if (options.hold_commitment) {
    // One period is proved outright. A non-convex day need only be closed far enough for the verdict.
    const bool is_long_search = system.periods() > 1 && first_nonconvex_table(system);
    return dispatch(system,
                    {.minimize = options.minimize,
                     .prices = options.prices,
                     .threads = options.threads,
                     .time_limit = options.time_limit,
                     .progress = options.progress,
                     .gap = is_long_search ? std::optional(options.tolerances.gap / 2) : std::nullopt});
  }
  return commit(system, {.minimize = options.minimize,
                         .prices = options.prices,
                         .gap = options.tolerances.gap,
                         .time_limit = options.time_limit,
                         .threads = options.threads,
                         .progress = options.progress});
}

void judge_infeasibility(const Case& system, const Submission& submission, const VerifyOptions& options,
                         Verdict& verdict) {
  // Any schedule decides the claim. A better one is worth a second.
  VerifyOptions brief = options;
  brief.progress = [&](const Progress& now) {
    return (!options.progress || options.progress(now)) && !(now.objective && now.seconds > 1);
  };
  Result found = own_answer(system, brief);
  verdict.solve_seconds = found.solve_seconds;
  verdict.reason = found.reason;
  if (found.status == Status::infeasible) verdict.status_truth = Truth::right;
  if (!has_schedule(found.status)) return;
  verdict.cheaper = std::move(found);
  if (submission.is_of_exported_model && !survives_export(system, brief)) {
    verdict.warnings.push_back(fmt::format(raised_caps_remark, "the solver found no schedule"));
  } else {
    verdict.status_truth = Truth::wrong;
  }
}

void judge_claims(const Case& system, const Submission& submission, const Schedule& schedule,
                  const VerifyOptions& options, Verdict& verdict) {
  verdict.status_truth = judge_status(submission.status, verdict);
  // A solver that gives up prints the objective of its last point, which it does not claim.
  if (submission.is_of_exported_model && !verdict.feasible() && claims_infeasibility(submission.status))
    return;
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
  if (verdict.feasible() && !submission.is_of_exported_model && options.minimize == "cost")
    allow_for_pglib_restarts(system, schedule.on, verdict);
  weigh_claimed_totals(system, submission, schedule, verdict);
  if (!submission.has_raised_caps || !verdict.cheaper) return;
  // The solver may be right about its own model.
  if (verdict.status_truth == Truth::wrong) verdict.status_truth = Truth::undecided;
  if (submission.bound && verdict.claims.back().truth == Truth::wrong)
    verdict.claims.back().truth = Truth::undecided;
  verdict.warnings.push_back(fmt::format(raised_caps_remark, "a cheaper schedule exists"));
}

}  // namespace ecodispatch
