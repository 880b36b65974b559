#pragma once

#include "problem/problem.hpp"

// The rules that a dispatch of one period at a time leaves out: ramps, lines, and the rows other than caps.
namespace ecodispatch {

/// Whether that dispatch relaxes the problem: each resource has one curve and no column but its output, and
/// gives nothing while it is off.
[[nodiscard]] bool has_separate_periods(const Problem& problem);

/// The MW by which `power` falls short of the demand and reserves of period `t`, at a price or not; at most 0
/// if it does not.
[[nodiscard]] double shortfall_in(const Problem& problem, const Grid<double>& power, std::size_t t);

/// Whether `power` lies within the row's bounds, but for rounding.
[[nodiscard]] bool obeys(const Problem& problem, const CouplingRow& row, const Grid<double>& power);
/// For outputs that obey their resources' own rules: whether they obey every hard row.
[[nodiscard]] bool obeys_system_rules(const Problem& problem, const Grid<double>& power);
/// Whether they obey what was left out, so that they also pay no shortfall price for it.
[[nodiscard]] bool obeys_coupling(const Problem& problem, const Grid<double>& power);

/// Marks in `watched` the ramps that `power` breaks or comes near, with their neighbours in time.
void watch_ramps(const Problem& problem, const Grid<double>& power, Commitment& watched);

}  // namespace ecodispatch
