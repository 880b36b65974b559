#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

struct TreeOptions {
  /// From so many nodes on, the search ends once doubling them has hardly narrowed the gap.
  std::size_t patience = SIZE_MAX;
  /// Of the open nodes. Beyond, it takes those with the highest bounds, which end soonest.
  std::size_t most_bytes = 500'000'000;
};

/// Branch, cut and price (Barnhart, Johnson, Nemhauser, Savelsbergh and Vance 1998). A node is a Bundle with
/// further rows and fixings, so its bound is a Lagrangian dual. Rounding cuts raise it, branching on the
/// counts of similar units splits it, and dives from the nodes find schedules.
///
/// It takes the nodes with the lowest bounds a few at a time. What is done in a round depends only on the
/// rounds before, so the threads do not change the answer.
///
/// It ends when the search is settled, the time is up, or nothing is left to split.
void branch_and_cut(const Bundle& root, Fleet& fleet, Search& search, const TreeOptions& options);

}  // namespace ecodispatch
