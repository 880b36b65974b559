#pragma once

#include "dispatch/solution.hpp"

// The dispatch methods. Each expects a problem that passes_screen(), and says nothing of why it has no
// answer.
namespace ecodispatch {

/// The optimum, with a dual bound. Prices the limits and dispatches each period alone; only if that breaks a
/// ramp or the reserve, or does not converge, are the periods solved together by an interior-point method.
/// All Decisions must be made. The bound is that of storage which may charge and discharge at once.
[[nodiscard]] Solution solve_exact(const Problem& problem, const Settings& settings);

/// Newton-Raphson on all the optimality conditions at once (Obessis 1992, eqs. 4.15 to 4.17).
[[nodiscard]] Solution solve_newton(const Problem& problem, const Settings& settings);

/// The thesis's curtailment loop (sections 4.6, 4.7 and 4.9). It knows no ramps between periods.
[[nodiscard]] Solution solve_curtail(const Problem& problem, const Settings& settings);

/// Each period's dispatch under reciprocal penalty factors. It knows no limits, nor ramps between periods.
[[nodiscard]] Solution solve_reciprocal(const Problem& problem);

}  // namespace ecodispatch
