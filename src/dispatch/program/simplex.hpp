#pragma once

#include "dispatch/program/program.hpp"

namespace ecodispatch {

/// Whether every curve is a straight line and there are no blocks.
[[nodiscard]] bool is_linear(const Program& program);

/// Such a program by HiGHS's simplex method, which also copes where the rules leave no interior. The bound is
/// our own.
[[nodiscard]] ProgramPoint solve_simplex(const Program& program, const Settings& settings);

}  // namespace ecodispatch
