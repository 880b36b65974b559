#pragma once

#include "commit/dp/decomposition.hpp"

namespace ecodispatch {

struct PassLimits {
  double below = unlimited;       ///< Only paths that can cost less are followed.
  std::size_t beam = SIZE_MAX;    ///< The most promising states to keep per period.
  std::size_t states = SIZE_MAX;  ///< After so many in all, the pass gives up.
};

struct PassResult {
  std::optional<Commitment> path{};  ///< The cheapest found.
  double cost = unlimited;           ///< Of that path.
  double bound = unlimited;          ///< No path that was not followed to its end costs less.
};

/// Dynamic programming forward in time. A state is the clocks of all units, sorted within each group, so that
/// identical units are counted and not named.
[[nodiscard]] PassResult forward_pass(const Stages& stages, Decomposition& bounds, const PassLimits& limits,
                                      Search& search);

}  // namespace ecodispatch
