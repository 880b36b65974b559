#pragma once

#include "commit/solve.hpp"
#include "problem/formulate.hpp"
#include "study/conclude.hpp"

namespace ecodispatch::test {

/// The Lagrangian method without its fallback on the MILP. Without a schedule, only the bound is set.
inline Result by_lagrange_alone(const Case& system, double gap) {
  const Problem problem = formulate_commitment(system, {});
  Deadline deadline;
  Search search(problem, deadline, gap, 1);
  const LagrangeRun run = commit_by_lagrange(search, {.falls_back = false});
  Result result{.bound = search.bound()};
  adopt_step(system, {.minimize = "cost", .gap = gap},
             {{{CommitMethod::lagrange}, run.hull}, search.best(), search.bound()}, result);
  return result;
}

}  // namespace ecodispatch::test
