#pragma once

#include "problem/problem.hpp"

// The rules that a dispatch of one period at a time leaves out: ramps between periods, reserve and lines.
namespace ecodispatch {

/// Throws Error, naming `method`, if the problem has line limits, or ramps between periods.
void refuse_coupling(const Problem& problem, const char* method);

/// The MW by which `power` falls short of the demand and reserve of period `t`; at most 0 if it does not.
[[nodiscard]] double shortfall_in(const Problem& problem, const Grid<double>& power, std::size_t t);

/// For outputs within their ranges: whether they obey the balance and the hard limits too.
[[nodiscard]] bool obeys_system_rules(const Problem& problem, const Grid<double>& power);
[[nodiscard]] bool obeys_coupling(const Problem& problem, const Grid<double>& power);

/// Marks in `watched` the ramps that `power` breaks or comes near, with their neighbours in time.
void watch_ramps(const Problem& problem, const Grid<double>& power, Commitment& watched);

}  // namespace ecodispatch
