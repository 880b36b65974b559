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
      if (!problem.was_on(t, i) || unit.switching.is_out(t) || reach.low <= unit.stop_limit + power_slack(0))
        continue;
      return finding("stop_limit", std::max<std::size_t>(t, 1), reach.low - unit.stop_limit,
                     fmt::format("cannot be off in period {}: just before, it gives at least {:.7g} MW",
                                 t + 1, reach.low));
    }
    const Interval wanted = problem.was_on(t, i)
                                ? Interval{reach.low - unit.ramp_down, reach.high + unit.ramp_up}
                                : Interval{-unlimited, unit.start_limit_in(t)};
    const Interval range = unit.range_in(t);
    if (const double gap = range.low - wanted.high; gap > power_slack(0)) {
      if (problem.was_on(t, i))
        return finding("ramp_up", t + 1, gap, fmt::format("cannot reach its pmin in period {}", t + 1));
      return finding(
          "start_limit", t + 1, gap,
          fmt::format("must start in period {}, but can never start: its start_limit is below its pmin",
                      t + 1));
    }
    if (const double gap = wanted.low - range.high; gap > power_slack(0)) {
      return finding("ramp_down", t + 1, gap,
                     fmt::format("cannot come down to its pmax in period {}", t + 1));
    }
    reach = {std::max(wanted.low, range.low), std::min(wanted.high, range.high)};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Finding> level_out_of_reach(const Problem& problem, std::size_t i) {
  const Resource& unit = problem.resources[i];
  const Storage& storage = *unit.storage;
  Interval reach = storage.opening_range();
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    const Interval range = allows(unit.switching.forced, t, 1) ? problem.range(t, i) : Interval{};
    const Interval wanted = unit.level_in(t);
    reach = wanted.within(
        {storage.retention * reach.low + storage.gain(range.high),
         storage.retention * reach.high + storage.gain(range.low) + in_period(unit.inflow, t, 0)});
    if (reach.low <= reach.high + power_slack(0)) continue;
    const char* rule = reach.low == wanted.low ? "min_energy" : "max_energy";
    const double amount = (reach.low - reach.high) * problem.period_hours;
    return Finding{{rule, unit.name, t + problem.first_period, amount},
                   fmt::format("{} cannot come within {:.7g} MWh of its {} in period {}", unit.name, amount,
                               rule, t + problem.first_period)};
  }
  return std::nullopt;
}

Findings stuck_units(const Problem& problem) {
  Findings findings;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    if (!unit.storage && !(unit.holds_reserve() && unit.has_narrow_periods())) continue;
    if (auto finding = unit.storage ? level_out_of_reach(problem, i) : follow(problem, i))
      findings.push_back(std::move(*finding));
  }
  return findings;
}

}  // namespace ecodispatch
