#pragma once

#include <vector>

#include "dispatch/congested/network_period.hpp"

namespace ecodispatch {

/// The dispatch of each period by itself on a network: without ramps, reserves, caps, a B matrix, or the
/// energy of storage.
struct NetworkDispatch {
  Solution solution;  ///< Solved if every period is. Its bound and a verdict of impossible are of this model.
  std::vector<CongestedAnswer> periods;

  /// Adds the flowgates that bind.
  void state_lines(const Problem& problem, StatedLines& lines) const;
};

/// Storage gives what `held` has, or if that is null anything in its range. Fixed blocks of periods go to the
/// threads. Adds each period's steps to the trace.
[[nodiscard]] NetworkDispatch dispatch_on_network(const Problem& problem, const Settings& settings,
                                                  const Grid<double>* held = nullptr);

/// Whether that model relaxes the problem, and has all its costs.
[[nodiscard]] bool is_relaxed_by_network_periods(const Problem& problem);

}  // namespace ecodispatch
