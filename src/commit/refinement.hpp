#pragma once

#include "commit/solve.hpp"

namespace ecodispatch {

/// Improves the search of a problem with arcs, whatever its other rules. Each round
///
///   1. searches the relaxation of the present Cells with run_methods(), whose bound holds on the true
///   curves;
///   2. values its schedule on the true curves, polishes it, and redispatches its commitment;
///   3. splits the cells where the relaxation lay under the true curves at that schedule.
///
/// The first cells are as wide as they can be, so a fleet that is nearly convex costs one convex search.
MethodRun search_by_refinement(Search& search, const CommitOptions& options);

}  // namespace ecodispatch
