#include "dispatch/coupling.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

/// Whether the change into period `t` is more than `share` of the ramp.
bool exceeds_ramp(const Problem& problem, const Grid<double>& power, std::size_t t, std::size_t i,
                  double share) {
  if (!problem.is_ramped(t, i)) return false;
  const Generator& unit = problem.generators[i];
  const double change = power(t, i) - power(t - 1, i);
  return std::max(change - share * unit.ramp_up, -change - share * unit.ramp_down) > 5 * power_slack(0);
}

bool misses_reserve(const Problem& problem, const Grid<double>& power, std::size_t t) {
  return problem.reserve[t] > 0 &&
         reserve_shortfall(problem, power, t) > 5 * power_slack(100 * problem.demand[t]);
}

}  // namespace

void refuse_coupling(const Problem& problem, const char* method) {
  if (problem.has_line_limits())
    throw Error(fmt::format("{} cannot model the limits of lines.csv; the exact method can", method));
  if (!problem.has_ramps()) return;
  throw Error(
      fmt::format("{} cannot model the ramp_up and ramp_down of {} between periods; the exact method can",
                  method, std::ranges::find_if(problem.generators, &Generator::has_ramps)->name));
}

double reserve_shortfall(const Problem& problem, const Grid<double>& power, std::size_t t) {
  double missing = problem.reserve[t];
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (!problem.generators[i].holds_reserve) continue;
    double most = problem.deliverable(t, i);
    if (problem.is_ramped(t, i)) most = std::min(most, power(t - 1, i) + problem.generators[i].ramp_up);
    missing -= most - power(t, i);
  }
  return missing;
}

bool obeys_coupling(const Problem& problem, const Grid<double>& power) {
  const bool has_ramps = problem.has_ramps();
  const bool has_lines = problem.has_line_limits();
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (misses_reserve(problem, power, t)) return false;
    if (has_lines && !problem.network->overloads(t, power.row(t)).empty()) return false;
    for (std::size_t i = 0; has_ramps && i < problem.units(); ++i) {
      if (exceeds_ramp(problem, power, t, i, 1)) return false;
    }
  }
  return true;
}

void watch_ramps(const Problem& problem, const Grid<double>& power, Commitment& watched) {
  constexpr std::size_t neighbours = 3;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (misses_reserve(problem, power, t)) std::ranges::fill(watched.row(t), 1);
    for (std::size_t i = 0; i < problem.units(); ++i) {
      if (!exceeds_ramp(problem, power, t, i, 0.6)) continue;
      for (std::size_t near = t - std::min(t, neighbours);
           near < std::min(t + neighbours + 1, problem.periods()); ++near) {
        watched(near, i) = 1;
      }
    }
  }
}

}  // namespace ecodispatch
