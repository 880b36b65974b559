#include "commit/search.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/infeasible/explain.hpp"
#include "dispatch/methods.hpp"

namespace ecodispatch {

bool Search::closes(double objective, double bound) const {
  // The checker's objective differs from ours in the last digits, and must be within the gap too.
  return objective < unlimited && objective - bound <= 0.999 * gap_ * std::abs(objective) + 1e-12;
}

Candidate Search::consider(Commitment on) {
  if (has_schedule() && on == best_.on) return best_;
  Problem fixed = open_.committed(std::move(on));
  Candidate candidate{.dispatch = passes_screen(fixed) ? solve_exact(fixed, {.threads = threads_})
                                                       : Solution{Outcome::impossible}};
  if (candidate.dispatch.solved()) {
    candidate.objective = fixed.objective_at(candidate.dispatch.power);
    candidate.bound = *candidate.dispatch.bound;
  } else if (candidate.dispatch.outcome == Outcome::impossible ||
             std::ranges::any_of(explain_infeasibility(fixed, threads_), &Finding::proved)) {
    candidate.bound = unlimited;
  }
  candidate.on = std::move(fixed.on);
  offer(candidate);
  return candidate;
}

}  // namespace ecodispatch
