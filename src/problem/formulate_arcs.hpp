#pragma once

#include <span>
#include <vector>

#include "problem/curves.hpp"

// From curves with corners, ripples and zones to arcs.
namespace ecodispatch {

/// Appends the arcs of a mode that need not be convex, with the ripple of `valves` on its objective. Their
/// origin must be given.
void append_arcs(Mode mode, const ValvePoints& valves, std::span<const OutputRange> zones,
                 std::vector<Arc>& arcs);

/// Straight lines under the arcs' objective and emissions.
[[nodiscard]] Mode lines_under(std::span<const Arc> arcs, Interval range);

}  // namespace ecodispatch
