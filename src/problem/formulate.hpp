#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/goal.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

enum class KeepCaps { finite, all };

/// Folds a valid case and a goal into a Problem. Its limits are the case's caps, in order.
/// Throws Error for an unknown pollutant, or a curve in use that is not convex.
[[nodiscard]] Problem formulate(const Case& system, const Goal& goal, KeepCaps keep = KeepCaps::finite);

/// Throws Error for a pollutant or a fuel that the case does not have.
void validate_goal(const Case& system, const Goal& goal);

/// Throws Error unless the unit's curve of that pollutant is convex.
void require_convex_emission(const Problem& problem, std::size_t unit, std::size_t pollutant);

}  // namespace ecodispatch
