#pragma once

#include "dispatch/congested/congested.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {

/// A linear problem whose periods are tied together, by sifting (Bixby et al. 1992). Most outputs rest where
/// the periods' own dispatches put them, and the simplex method sees only those that were nearly marginal.
/// Each round frees those that its prices would move, states the flowgates that it overloads, and goes on
/// from its basis. The bound is that of the whole problem. Fails on a problem that is not linear.
[[nodiscard]] Solution solve_by_sifting(const Problem& problem, const Settings& settings,
                                        const Solution& apart, Scope& scope);

}  // namespace ecodispatch
