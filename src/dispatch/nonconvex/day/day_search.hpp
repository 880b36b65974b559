#pragma once

#include "dispatch/solution.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// Whether its periods are tied by ramps and by nothing else, and have no row but their balance.
[[nodiscard]] bool is_ramped_day(const Problem& problem);

/// A schedule and a bound for such a problem, whose curves need not be convex (docs/nonconvex-methods.md).
/// Price curves on ever finer lattices raise the bound and draft schedules, which windows then improve. It
/// ends within `gap`, at the deadline, or when neither makes headway. It proves no infeasibility: without a
/// schedule it soon fails.
[[nodiscard]] Solution search_day(const Problem& problem, double known_bound, double gap, int threads,
                                  Deadline& deadline);

}  // namespace ecodispatch
