#include "dispatch/coupling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

double system_slack(const Problem& problem, std::size_t t) {
  return 5 * power_slack(100 * problem.demand[t]);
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

bool misses_reserve(const Problem& problem, const Grid<double>& power, std::size_t t) {
  return problem.reserve[t] > 0 && reserve_shortfall(problem, power, t) > system_slack(problem, t);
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

double shortfall_in(const Problem& problem, const Grid<double>& power, std::size_t t) {
  return problem.requirement(t) - problem.delivered(power.row(t)) +
         std::max(reserve_shortfall(problem, power, t), 0.0);
}

bool obeys_system_rules(const Problem& problem, const Grid<double>& power) {
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (std::abs(problem.requirement(t) - problem.delivered(power.row(t))) > system_slack(problem, t))
      return false;
  }
  const auto holds = [&](const Limit& limit) {
    return !limit.is_hard() || problem.emitted(limit, power) <= limit.cap + 2e-9 * problem.scale_of(limit);
  };
  return std::ranges::all_of(problem.limits, holds) && obeys_coupling(problem, power);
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
