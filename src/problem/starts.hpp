#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/goal.hpp"

namespace ecodispatch {

/// What a start after so many hours off adds to the objective.
[[nodiscard]] double start_objective(const Unit& unit, const Goal& goal, double hours_off);

/// What all the starts and stops of a commitment add to the objective.
[[nodiscard]] double switching_cost(const Case& system, const Goal& goal, const Commitment& on);

}  // namespace ecodispatch
