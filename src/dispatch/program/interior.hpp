#pragma once

#include "dispatch/program/program.hpp"

namespace ecodispatch {

/// A primal-dual interior-point method with Mehrotra's corrector. Adds its iterations to `trace`, if given.
[[nodiscard]] ProgramPoint solve_interior(const Program& program, std::vector<TraceTable>* trace);

}  // namespace ecodispatch
