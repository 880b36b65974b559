#pragma once

#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// Units that are interchangeable, so that a method may count them and not name them.
using Group = std::vector<std::size_t>;

/// The resources that nothing in the problem tells apart, in the order of their first unit.
[[nodiscard]] std::vector<Group> identical_units(const Problem& problem);

/// The same where counts by period say all: nothing but minimum times and start costs ties their periods.
[[nodiscard]] std::vector<Group> countable_groups(const Problem& problem);

/// A group for each unit.
[[nodiscard]] std::vector<Group> single_units(const Problem& problem);

}  // namespace ecodispatch
