#pragma once

#include "commit/solve.hpp"

namespace ecodispatch {

/// Whether it has several periods, and nothing but the commitment ties them together.
[[nodiscard]] bool falls_into_periods(const Problem& problem);

/// Improves the search of such a problem, whose commitment is forced to be `on`, with a search of each period
/// alone. Their trees then add up, where in one search they would multiply.
MethodRun search_period_by_period(Search& search, const Commitment& on, const CommitOptions& options);

}  // namespace ecodispatch
