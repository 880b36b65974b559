#pragma once

#include "ecodispatch/model/case.hpp"

// What another tool's solution may leave out, and the checker needs.
namespace ecodispatch {

/// Fills in the kinds of actions that the case has and the schedule lacks: with the outputs held, those that
/// miss the rules least, and of those the cheapest. Says so in `warnings`.
void complete_actions(const Case& system, Schedule& schedule, std::vector<std::string>& warnings);

/// After that, the same for the outputs of security scenarios. Throws Error if a stochastic one has none.
void complete_scenarios(const Case& system, Schedule& schedule, std::vector<std::string>& warnings);

}  // namespace ecodispatch
