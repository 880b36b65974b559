#pragma once

#include <string>
#include <vector>

#include "dispatch/solution.hpp"

namespace ecodispatch {

/// A proved reason why a problem has no schedule.
struct Finding {
  Shortfall shortfall;
  std::string text;
};

using Findings = std::vector<Finding>;

/// The tests that need no solver: each unit can follow its commitment, and each period is within reach.
[[nodiscard]] bool passes_screen(const Problem& problem);

/// Why there is no schedule. Empty if that cannot be proved.
[[nodiscard]] Findings explain_infeasibility(const Problem& problem, int threads);

/// The stages of the explanation, each of which assumes that those before found nothing.
[[nodiscard]] Findings stuck_units(const Problem& problem);
[[nodiscard]] Findings periods_out_of_reach(const Problem& problem);
[[nodiscard]] Findings first_period_beyond_ramps(const Problem& problem);
[[nodiscard]] Findings limits_out_of_reach(const Problem& problem, int threads);

/// `requirement` is the nearest that period `t` can be given. `because` says what holds the units back.
[[nodiscard]] Finding demand_finding(const Problem& problem, std::size_t t, double requirement,
                                     const char* because);
[[nodiscard]] Finding reserve_finding(const Problem& problem, std::size_t t, double shortfall);

/// `value` to 8 digits, rounded up (direction 1) or down (-1), so that typing it back in works.
[[nodiscard]] double round_toward(double value, int direction);

}  // namespace ecodispatch
