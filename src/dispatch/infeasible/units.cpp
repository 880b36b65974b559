#include <fmt/format.h>

#include <algorithm>

#include "dispatch/infeasible/explain.hpp"

namespace ecodispatch {
namespace {

/// Follows the outputs that unit `i` can reach from period to period, until there are none.
std::optional<Finding> follow(const Problem& problem, std::size_t i) {
  const Resource& unit = problem.resources[i];
  const auto finding = [&](const char* rule, std::size_t period, double amount, const std::string& text) {
    return Finding{{rule, unit.name, period, amount},
                   fmt::format("{} {} ({} is missed by {:.7g} MW)", unit.name, text, rule, amount)};
  };
  Interval reach = unit.initial_power ? Interval{*unit.initial_power, *unit.initial_power}
                                      : Interval{-unlimited, unlimited};
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (problem.on(t, i) == 0) {
      if (!problem.was_on(t, i) || reach.low <= unit.stop_limit + power_slack(0)) continue;
      return finding("stop_limit", std::max<std::size_t>(t, 1), reach.low - unit.stop_limit,
                     fmt::format("cannot be off in period {}: just before, it gives at least {:.7g} MW",
                                 t + 1, reach.low));
    }
    const Interval wanted = problem.was_on(t, i)
                                ? Interval{reach.low - unit.ramp_down, reach.high + unit.ramp_up}
                                : Interval{0, unit.start_limit};
    if (const double gap = unit.pmin - wanted.high; gap > power_slack(0)) {
      if (problem.was_on(t, i)) return finding("ramp_up", t + 1, gap, "cannot reach its pmin in period 1");
      return finding(
          "start_limit", t + 1, gap,
          fmt::format("must start in period {}, but can never start: its start_limit is below its pmin",
                      t + 1));
    }
    if (const double gap = wanted.low - unit.pmax; gap > power_slack(0)) {
      return finding("ramp_down", t + 1, gap, "cannot come down to its pmax in period 1");
    }
    reach = {std::max(wanted.low, unit.pmin), std::min(wanted.high, unit.pmax)};
  }
  return std::nullopt;
}

}  // namespace

Findings stuck_units(const Problem& problem) {
  Findings findings;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (!problem.resources[i].has_narrow_periods()) continue;
    if (auto finding = follow(problem, i)) findings.push_back(std::move(*finding));
  }
  return findings;
}

}  // namespace ecodispatch
