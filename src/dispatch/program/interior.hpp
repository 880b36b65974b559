#pragma once

#include "dispatch/program/program.hpp"

namespace ecodispatch {

/// A primal-dual interior-point method with Mehrotra's corrector (Mehrotra 1992; Wright 1997, chapter 10). It
/// follows the points at which the rows hold, the Lagrangian is stationary, and each variable's distance to
/// an end of its range times that end's multiplier is mu, while mu falls to 0. Adds its iterations to the
/// trace.
[[nodiscard]] ProgramPoint solve_interior(const Program& program, const Settings& settings = {});

}  // namespace ecodispatch
