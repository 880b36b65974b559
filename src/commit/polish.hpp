#pragma once

#include "commit/search.hpp"

namespace ecodispatch {

/// The objective of a schedule on the true curves, scenarios included. Infinite if `checks_limits` and it
/// breaks one.
[[nodiscard]] double true_worth(const Problem& problem, const Candidate& candidate, bool checks_limits);

/// One step of the convex-concave procedure (Yuille and Rangarajan 2003) on a problem with arcs, and without
/// scenarios. Every decision is held, each output stays on its arc, and each curve f that is not convex gives
/// way to the parabola f(p) + f'(p) (x - p) + M (x - p)^2 / 2, where M is its greatest curvature or 0. That
/// lies above it, so the exact dispatch on those obeys the true limits, and costs no more than a start that
/// did. Its prices are the true curves' slopes, once the steps have settled.
[[nodiscard]] Candidate polished(const Problem& problem, const Candidate& start, const Settings& settings);

}  // namespace ecodispatch
