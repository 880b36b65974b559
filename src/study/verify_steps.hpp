#pragma once

#include <cmath>

#include "ecodispatch/study/verify.hpp"
#include "problem/interval.hpp"

// The parts of verify(). The case holds all caps, and the options the goal.
namespace ecodispatch {

/// Objectives this close count as equal, since a solver's own arithmetic is no finer.
[[nodiscard]] inline double rounding_of(double objective) { return 1e-6 * std::abs(objective) + 1e-9; }

/// Marks the violations that the digits of the outputs could cause by themselves.
void mark_rounding(const Case& system, const Schedule& schedule, PrintedDigits digits, int threads,
                   Verdict& verdict);

/// The least and the most by which the running cost of the outputs as they were meant may exceed that of the
/// outputs as they are printed.
[[nodiscard]] Interval cost_rounding(const Case& system, const Schedule& schedule, PrintedDigits digits);

/// Warns if the tolerance has put an output on the cheaper side of a jump in its cost.
void warn_of_borders(const Case& system, const Schedule& schedule, Verdict& verdict);

/// What `dispatch` finds under a held commitment, and otherwise `commit`.
[[nodiscard]] Result own_answer(const Case& system, const VerifyOptions& options);

/// For a submission without a feasible schedule: searches for one, or for the proof that there is none.
void judge_infeasibility(const Case& system, const Submission& submission, const VerifyOptions& options,
                         Verdict& verdict);

/// The status and numbers that come with a schedule.
void judge_claims(const Case& system, const Submission& submission, const Schedule& schedule,
                  const VerifyOptions& options, Verdict& verdict);

}  // namespace ecodispatch
