#pragma once

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// What the stochastic scenarios leave to the case's own series.
[[nodiscard]] double own_probability(const Case& system);

[[nodiscard]] Case without_scenarios(Case system);

/// The case with a scenario's series in place of its own. The buses keep their shares of the demand.
[[nodiscard]] Case in_scenario(Case system, const Scenario& scenario);

}  // namespace ecodispatch
