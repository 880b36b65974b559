#pragma once

#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// A problem without arcs that stands for one with them, in a file for other solvers.
struct PiecewiseProblem {
  /// Its modes lie under the true curves. Its hard limits and its tiers are lowered by what those can miss,
  /// so that its schedules keep to them on the true curves.
  Problem problem;
  double objective_error = 0;          ///< The most by which it understates a schedule's objective.
  double largest_share = 0;            ///< Of a curve's size, by which a mode lies under it.
  std::vector<double> limit_errors{};  ///< By limit: how far it was lowered.
  double tier_errors = 0;
};

/// With modes that lie at most the share `tolerance` under the arcs, as far as a thousand to a unit allow.
[[nodiscard]] PiecewiseProblem piecewise(const Problem& problem, double tolerance);

}  // namespace ecodispatch
