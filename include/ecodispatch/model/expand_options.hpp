#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "ecodispatch/model/commit_options.hpp"

namespace ecodispatch {

enum class MixSearch {
  erc,   ///< Yuan et al. 2013: one unit at a time, by the least emission reduction cost.
  wide,  ///< ERC, and then every mix that could be cheaper, the likeliest first. It gives a lower bound.
};

enum class LineRule {
  redispatch,  ///< The dispatch keeps within the lines' limits.
  check,       ///< As in the paper: an overload rules out the commitment whose own dispatch causes it.
};

struct SweepProgress {
  double seconds = 0;
  std::size_t scenario = 1;  ///< From 1.
  std::size_t scenarios = 1;
  std::size_t mixes_tried = 0;
};

/// Every wind seed, set of prices and reduction makes one scenario.
struct ExpandOptions {
  std::string pollutant{};
  std::vector<double> reductions{};  ///< Fractions of what the initial fleet emits at the same prices.
  std::vector<std::map<std::string, double>> prices{};  ///< Empty for no price.
  std::vector<std::uint64_t> wind_seeds{};              ///< Empty for the case's own wind.
  MixSearch search = MixSearch::erc;
  std::size_t effort = 2000;  ///< The most mixes that the wide search tries for one scenario.
  LineRule lines = LineRule::redispatch;
  double discount_rate = 0;                       ///< With a lifetime, capital counts as a yearly annuity.
  double lifetime = 0;                            ///< Years; 0 counts all of it.
  CommitMethod method = CommitMethod::automatic;  ///< That commits each mix.
  double gap = 1e-4;                              ///< Of a commitment by lagrange or milp.
  int threads = 0;                                ///< 0: one per core. The result does not depend on it.
  /// Called often, on the calling thread. Returning false ends the sweep with what it has.
  std::function<bool(const SweepProgress&)> progress{};
};

}  // namespace ecodispatch
