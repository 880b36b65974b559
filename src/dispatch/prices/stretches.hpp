#pragma once

#include <cstddef>
#include <vector>

#include "dispatch/caps.hpp"

namespace ecodispatch {

/// Consecutive periods [begin, end) that the same limits cover, and so share their priced curves.
struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::vector<std::size_t> limits{};
};

/// The horizon, cut wherever a limit begins or ends.
[[nodiscard]] std::vector<Stretch> stretches(std::span<const Limit> limits, std::size_t periods);

}  // namespace ecodispatch
