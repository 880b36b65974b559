#pragma once

#include <cmath>
#include <cstddef>

#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// Whether the curve has a gap just before point `k`. A cap that adds to the cost and yet has no price does
/// not bind, which cannot happen on convex curves.
[[nodiscard]] inline bool follows_gap(const Frontier& frontier, std::size_t k) {
  const double least = frontier.points.front().cost;
  return frontier.points[k].price == 0.0 && frontier.points[k].cost > least + 1e-6 * std::abs(least);
}

[[nodiscard]] inline bool has_gaps(const Frontier& frontier) {
  for (std::size_t k = 1; k < frontier.points.size(); ++k) {
    if (follows_gap(frontier, k)) return true;
  }
  return false;
}

inline constexpr const char* frontier_gap_text =
    "The curve has gaps: some points emit less than their cap allows, and no efficient dispatch lies in "
    "between. Their shadow price is 0.";

}  // namespace ecodispatch
