#include "commit/lagrange/tight_limits.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/coupling.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

constexpr double limit_margin = 0.002;  // The share by which a limit is lowered.
constexpr double first_penalty_factor = 10;
constexpr double penalty_growth = 5;  // Of the price of a limit that is still missed.
constexpr int most_penalty_rounds = 3;
constexpr double penalised_gap = 3e-4;

/// Offers a schedule of the penalised problem to the search, as far as it obeys the true limits.
void offer_if_within(Search& search, Candidate candidate) {
  if (!search.problem().has_choices()) {
    search.consider(std::move(candidate.on));
    return;
  }
  const Problem fixed = committed(search.problem(), candidate.on);
  if (!obeys_system_rules(fixed, candidate.dispatch.power)) return;
  candidate.objective = fixed.objective_at(candidate.dispatch.power);
  candidate.bound = -unlimited;
  search.offer(candidate);
}

/// Returns the best schedule of the penalised problem.
Candidate search_penalised(Search& search, const Problem& penalised, const LagrangeOptions& options) {
  Deadline deadline;
  Search trial(penalised, deadline, penalised_gap, search.threads());
  double offered = unlimited;
  const auto goes_on = [&](double /*objective*/, double /*bound*/) {
    if (trial.best().objective < offered) {
      offered = trial.best().objective;
      offer_if_within(search, trial.best());
      search.log("Penalised limits", {{"penalised", offered}, {"best", search.best().objective}});
    }
    return search.report() && !search.has_schedule();
  };
  deadline = Deadline(search.deadline().left(), goes_on);
  commit_by_lagrange(trial, {.falls_back = options.falls_back &&
                                           penalised.units() * penalised.periods() <= largest_for_milp});
  goes_on(0, 0);
  return trial.take_best();
}

}  // namespace

void find_schedule_within_limits(Search& search, const Multipliers& near, const LagrangeOptions& options) {
  const Problem& problem = search.problem();
  Problem penalised = problem;
  std::vector<std::size_t> hard;
  double dearest = 0;  // Per MW and period.
  for (std::size_t r = problem.rows.size() - problem.limits().size(); r < problem.rows.size(); ++r) {
    if (!problem.rows[r].is_hard()) continue;
    hard.push_back(r);
    dearest = std::max(dearest, -near.rows[r] * problem.rate_of(problem.rows[r]));
  }
  if (dearest == 0) return;
  for (const std::size_t r : hard) {
    CouplingRow& row = penalised.rows[r];
    row.shortfall_price = std::max(-first_penalty_factor * near.rows[r], dearest / problem.rate_of(row));
    row.bounds.high -= limit_margin * problem.scale_of(row);
  }
  for (int round = 0; round < most_penalty_rounds && !search.has_schedule() && search.report(); ++round) {
    const Candidate best = search_penalised(search, penalised, options);
    if (!best.dispatch.solved()) return;
    const Problem fixed = committed(problem, best.on);
    for (const std::size_t r : hard)
      penalised.rows[r].shortfall_price *=
          obeys(fixed, fixed.rows[r], best.dispatch.power) ? 1 : penalty_growth;
  }
}

}  // namespace ecodispatch
