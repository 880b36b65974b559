#pragma once

#include "problem/problem.hpp"

namespace ecodispatch {

/// A commitment within the minimum times that runs each unit wherever its `share` is above `threshold`, and
/// as little more as those times demand.
[[nodiscard]] Commitment round_up(const Problem& problem, const Grid<double>& share, double threshold);

}  // namespace ecodispatch
