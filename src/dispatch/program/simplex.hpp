#pragma once

#include "dispatch/program/program.hpp"
#include "lp/highs.hpp"

namespace ecodispatch {

/// Whether every curve is a straight line and there are no blocks.
[[nodiscard]] bool is_linear(const Program& program);

/// Such a program by HiGHS's simplex method, which also copes where the rules leave no interior. The bound is
/// our own.
[[nodiscard]] ProgramPoint solve_simplex(const Program& program, const Settings& settings);
/// The same from the basis of a program that this one extends, as in solve_lp().
[[nodiscard]] ProgramPoint solve_simplex(const Program& program, const Settings& settings, LpBasis& basis);

/// The variables that the simplex method sees, in a program that gains more from one solve to the next.
struct Sieve {
  std::vector<std::optional<double>> resting{};  ///< By variable: where it is held, if it is.
  std::vector<std::size_t> columns{};            ///< The others, in the order in which they came.
  LpBasis basis{};
};

/// The best point with those held. Its bound and reduced costs are those of the whole program.
[[nodiscard]] ProgramPoint solve_simplex(const Program& program, const Settings& settings, Sieve& sieve);

}  // namespace ecodispatch
