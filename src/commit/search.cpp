#include "commit/search.hpp"

#include <cmath>
#include <utility>

#include "dispatch/infeasible/explain.hpp"

namespace ecodispatch {

bool Search::closes(double objective, double bound) const {
  // The checker's objective differs from ours in the last digits, and must be within the gap too.
  return objective < unlimited && objective - bound <= 0.999 * gap_ * std::abs(objective) + 1e-12;
}

Candidate Search::consider(Commitment on) {
  if (has_schedule() && on == best_.on) return best_;
  Problem fixed = open_.committed(std::move(on));
  Candidate candidate{.dispatch = solve_or_refute(fixed, threads_)};
  if (candidate.dispatch.solved()) {
    candidate.objective = fixed.objective_at(candidate.dispatch.power);
    candidate.bound = *candidate.dispatch.bound;
  } else if (candidate.dispatch.outcome == Outcome::impossible) {
    candidate.bound = unlimited;
  }
  candidate.on = std::move(fixed.on);
  offer(candidate);
  return candidate;
}

void Search::redispatch_best() {
  if (!has_schedule()) return;
  Candidate before = std::exchange(best_, {});
  if (!consider(before.on).dispatch.solved()) best_ = std::move(before);
}

}  // namespace ecodispatch
