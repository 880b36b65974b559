#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/search.hpp"

namespace ecodispatch {

struct DiveSettings {
  std::uint64_t seed = 0;  ///< 0 takes the largest units first, each to its nearest plan. Others randomise.
  double bias = 0;  ///< Of the rounding: from 0 for the nearest plan to 0.5 for the one that is on the most.
  double share = 0.3;  ///< Of the undecided pools, that each round decides.
  int rounds = 1000;   ///< Then the rest are rounded at once.
  int iterations = 4;  ///< Of the prices, after each round.
  /// Outside the periods [begin, end) the best schedule's commitment is kept, if the two differ.
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// A randomised dive that keeps the best schedule but for one stretch.
[[nodiscard]] DiveSettings dive_in_a_stretch(std::size_t periods, Random& random);

/// Rounds the master's mixed plans to a schedule, as a diving heuristic does in column generation (Sadykov,
/// Vanderbeck, Pessoa, Tahiri and Uchoa 2019). It fixes undecided choices, a few units at a time, and lets
/// the prices and the other units make up for each: first the commitment, then the tiers, modes and steps. It
/// offers the schedule that it ends with to the search.
void dive(Bundle bundle, Fleet& fleet, Search& search, const DiveSettings& settings);

/// For rows so tight that dives end without a schedule. It fixes one choice at a time, solves the dual of
/// each option, and goes back to another node where the one that it is at proves a dead end. It stops at the
/// first schedule, and proves nothing.
void dive_with_backtracking(const Bundle& root, Fleet& fleet, Search& search);

}  // namespace ecodispatch
