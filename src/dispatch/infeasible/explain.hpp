#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dispatch/solution.hpp"
#include "problem/relaxation.hpp"

namespace ecodispatch {

/// A reason why a problem has no schedule.
struct Finding {
  Shortfall shortfall;
  std::string text;
  bool proved = true;  ///< A B matrix can make a miss certain only nearby.
};

using Findings = std::vector<Finding>;

/// The tests that need no solver: each unit can follow its commitment, and each period is within reach.
[[nodiscard]] bool passes_screen(const Problem& problem);

/// Why there is no schedule. Empty if that cannot be proved.
[[nodiscard]] Findings explain_infeasibility(const Problem& problem, int threads);

/// The exact dispatch. Its outcome is `impossible` wherever that can be proved.
[[nodiscard]] Solution solve_or_refute(const Problem& problem, const Settings& settings);

/// The stages of the explanation, each of which assumes that those before found nothing.
[[nodiscard]] Findings stuck_units(const Problem& problem);
[[nodiscard]] Findings periods_out_of_reach(const Problem& problem);
[[nodiscard]] Findings first_period_beyond_ramps(const Problem& problem);

/// The first least or most state of charge that a storage unit cannot have, whatever the others do.
[[nodiscard]] std::optional<Finding> level_out_of_reach(const Problem& problem, std::size_t i);

/// The findings of the first period that fails, then those of a screen in later periods.
[[nodiscard]] Findings followed_by_later(Findings first, Findings screened);

/// The least by which a relaxed problem misses its rules.
struct Miss {
  double amount = 0;    ///< MW in all.
  bool proved = false;  ///< Whether it is certainly above 0.
  Grid<double> power{};
  std::string obstacles{};                ///< What holds units back in the last period, if that is known.
  std::optional<std::size_t> scenario{};  ///< The one that misses most, to which the rest then belongs.
};

/// Finds the first period that cannot be met with those before it, then tries its rules in turn.
/// `prefix_miss` needs to tell only whether the first so many periods miss anything.
[[nodiscard]] Findings first_failing_period(
    const Problem& problem, const std::function<std::optional<Miss>(std::size_t)>& prefix_miss,
    const std::function<std::optional<Miss>(const Relaxation&)>& least_miss);

/// The best schedule of a problem, and a bound on its objective.
using BestSchedule = std::function<std::optional<std::pair<Schedule, double>>(const Problem&)>;

/// The hard limits that cannot be met, in a problem whose other rules can, and the nearest that can.
[[nodiscard]] Findings limits_out_of_reach(const Problem& problem, const BestSchedule& solve);

/// `requirement` is the nearest that period `t` can be given. `because` says what holds the units back.
[[nodiscard]] Finding demand_finding(const Problem& problem, std::size_t t, double requirement,
                                     const std::string& because);
[[nodiscard]] Finding reserve_finding(const Problem& problem, const CouplingRow& row, double shortfall);
/// `least` is the least activity that the limit can have, `condition` says when.
[[nodiscard]] Finding limit_finding(const Problem& problem, const CouplingRow& limit, double least,
                                    const std::string& condition);
/// Of outputs that miss the rows of one kind in period `t` by as little as possible.
[[nodiscard]] Findings findings_of(const Problem& problem, RowKind kind, std::size_t t, const Miss& miss);
/// Says that a finding is one scenario's.
void blame_scenario(const ScenarioProblem& scenario, Finding& finding);

/// `value` to 8 digits, rounded up (direction 1) or down (-1), so that typing it back in works.
[[nodiscard]] double round_toward(double value, int direction);

}  // namespace ecodispatch
