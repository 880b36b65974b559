#pragma once

#include "dispatch/solution.hpp"

namespace ecodispatch {

/// The optimum without ramps, lines and rows other than caps, by a search for the caps' prices.
///
/// Newton's matrix has an entry for each pair of caps that share a period. Where those pairs are out of
/// proportion to the case, the search starts without caps and gains those that its answer exceeds. Once even
/// these are too many, it goes on without the matrix, or fails where the interior-point method is the faster.
[[nodiscard]] Solution solve_periods_apart(const Problem& problem, const Settings& settings);

}  // namespace ecodispatch
