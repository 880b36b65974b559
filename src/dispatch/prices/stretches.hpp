#pragma once

#include <cstddef>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// Consecutive periods [begin, end) that the same limits cover, and so share their priced curves.
struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::vector<std::size_t> limits{};
};

/// The horizon, cut wherever a limit begins or ends.
[[nodiscard]] std::vector<Stretch> stretches(const Problem& problem);

}  // namespace ecodispatch
