#pragma once

#include "dispatch/infeasible/explain.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// Dispatches non-convex periods one by one with search_period(), on threads, and prices the caps over
/// several periods. The problem must pass the screen. The answer is `solved` if its outputs also obey what
/// was left out, such as ramps and lines; its bound, if it has one, holds either way.
[[nodiscard]] Solution solve_nonconvex_periods(const Problem& problem, double gap, Deadline& deadline,
                                               int threads);

/// Why that found the problem `impossible`. It may be empty.
[[nodiscard]] Findings explain_nonconvex_periods(const Problem& problem, Deadline& deadline, int threads);

}  // namespace ecodispatch
