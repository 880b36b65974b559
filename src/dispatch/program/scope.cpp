// What a Scope gains from one solve to the next.
#include <algorithm>

#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_unit_periods = 2'000'000;
constexpr std::size_t first_lines_per_period = 30;

bool has_burnt_energy(const Problem& problem, const Grid<double>& power, std::size_t i) {
  const Resource& unit = problem.resources[i];
  if (!unit.storage || !unit.storage->needs_direction()) return false;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (power(t, unit.column_of(Storage::stored)) > unit.level_in(t).high + 5 * power_slack(0)) return true;
  }
  const auto misses = [&](const CouplingRow& row) {
    return std::abs(row.bounds.excess(problem.activity(row, power))) > 5 * power_slack(0);
  };
  return std::ranges::any_of(problem.rows_of(RowKind::cyclic), misses) ||
         std::ranges::any_of(problem.rows_of(RowKind::award_energy), misses);
}

}  // namespace

bool fits_one_program(const Problem& problem) {
  return problem.periods() * problem.units() * (problem.losses ? 1 + problem.units() / 4 : 1) <=
         most_unit_periods;
}

Solution too_large_for_one_program() {
  return {.failure = "the periods must be solved together, and there are too many; split the horizon"};
}

bool state_overloaded_lines(const Problem& problem, const Grid<double>& power, Scope& scope) {
  if (!problem.has_line_limits()) return false;
  const std::size_t before = scope.lines.size();
  for (std::size_t t = 0; t < problem.periods() && scope.states(RowKind::line, t); ++t)
    scope.lines.add_overloaded(problem, t, power.row(t),
                               first_lines_per_period + before / (2 * problem.periods()));
  return scope.lines.size() > before;
}

bool hold_storage_directions(const Problem& problem, const Grid<double>& power, Scope& scope) {
  bool is_needed = false;
  for (std::size_t i = 0; scope.charging.empty() && i < problem.units(); ++i)
    is_needed |= has_burnt_energy(problem, power, i);
  if (!is_needed) return false;
  scope.charging = Commitment(problem.periods(), problem.units(), 0);
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    for (std::size_t i = 0; i < problem.units(); ++i) scope.charging(t, i) = power(t, i) < 0 ? 1 : 0;
  }
  return true;
}

}  // namespace ecodispatch
