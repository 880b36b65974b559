#include "problem/staircase.hpp"

#include <cmath>

namespace ecodispatch {

std::size_t stair_of(std::span<const Stair> stairs, double amount) {
  std::size_t k = 0;
  while (k + 1 < stairs.size() && stairs[k + 1].from < amount) ++k;
  return k;
}

std::span<const Stair> stairs_up_to(std::span<const Stair> stairs, double most) {
  return stairs.empty() ? stairs : stairs.first(stair_of(stairs, most) + 1);
}

bool join_convexly(const Stair& lower, const Stair& upper) {
  const double reached = lower.at(upper.from);
  return upper.slope >= lower.slope && std::abs(upper.at(upper.from) - reached) <= 1e-12 * std::abs(reached);
}

}  // namespace ecodispatch
