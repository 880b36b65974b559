#pragma once

#include <span>
#include <vector>

#include "problem/problem.hpp"

// Caps on one pollutant of the same units differ only in their periods, and so can share their sums.
namespace ecodispatch {

/// The positions in `caps` of each such group, in the order of their first and then their last periods.
[[nodiscard]] std::vector<std::vector<std::size_t>> cap_groups(std::span<const CouplingRow> caps);

/// Problem::activity() of each of the problem's caps. A group's curves are evaluated once in each period.
[[nodiscard]] std::vector<double> capped_amounts(const Problem& problem, const Grid<double>& power);

}  // namespace ecodispatch
