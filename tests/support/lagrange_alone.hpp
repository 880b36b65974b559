#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/solve.hpp"
#include "problem/formulate.hpp"
#include "study/conclude.hpp"

namespace ecodispatch::test {

inline Bundle converged(Fleet& fleet, double tolerance) {
  Bundle bundle(fleet);
  for (int k = 0; k < 1000 && bundle.iterate(tolerance); ++k) {
  }
  return bundle;
}

/// The Lagrangian method without its fallback on the MILP. Without a schedule, only the bound is set.
inline Result by_lagrange_alone(const Case& system, double gap) {
  const Problem problem = formulate_commitment(system, {});
  Deadline deadline;
  Search search(problem, deadline, gap, 1);
  const LagrangeRun run = commit_by_lagrange(search, {.falls_back = false, .patience = 400});
  Result result{.bound = search.bound()};
  adopt_step(system, {.minimize = "cost", .gap = gap},
             {{{CommitMethod::lagrange}, run.hull}, search.best(), search.bound()}, result);
  return result;
}

}  // namespace ecodispatch::test
