#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dispatch/infeasible/explain.hpp"
#include "problem/cap_groups.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_limits_one_by_one = 24;

/// A problem of dispatch has its commitment already, and no rules for switching.
Problem under(Problem problem, Commitment on) {
  return problem.resources.front().switching.restart_costs.empty()
             ? problem
             : committed(std::move(problem), std::move(on));
}

struct Least {
  double emitted = 0;
  bool above_cap = false;  ///< Proved.
};

/// The least that can be emitted under `limit` while the limits `held` are met.
std::optional<Least> least_emission(Problem bare, const CouplingRow& limit,
                                    const std::vector<CouplingRow>& held, const BestSchedule& solve) {
  // Against a bound below anything possible, a price of 1 makes the emissions themselves the objective.
  CouplingRow priced = limit;
  priced.shortfall_price = 1;
  priced.bounds.high = bare.reach_of(limit).low - 0.01 * bare.scale_of(limit);
  bare.rows.insert(bare.rows.end(), held.begin(), held.end());
  bare.rows.push_back(priced);
  std::ranges::stable_sort(bare.rows, {}, &CouplingRow::kind);
  auto answer = solve(bare);
  if (!answer) return std::nullopt;
  bare = under(std::move(bare), std::move(answer->first.on));
  return Least{bare.activity(limit, answer->first.power),
               answer->second + priced.bounds.high > limit.bounds.high + 1e-13 * bare.scale_of(limit)};
}

/// Adds the limits one at a time, those that can be met alone first, and raises each that then fails.
Findings one_by_one(const Problem& problem, const BestSchedule& solve) {
  const Problem bare = rules_only(problem);
  std::vector<std::pair<CouplingRow, Least>> limits;
  for (const CouplingRow& limit : problem.limits()) {
    const auto alone = limit.is_hard() ? least_emission(bare, limit, {}, solve) : std::nullopt;
    if (alone) limits.emplace_back(limit, *alone);
  }
  std::stable_partition(limits.begin(), limits.end(),
                        [](const auto& entry) { return !entry.second.above_cap; });

  Findings findings;
  std::vector<CouplingRow> held;
  for (auto& [limit, alone] : limits) {
    const Least least = held.empty() ? alone : least_emission(bare, limit, held, solve).value_or(alone);
    if (least.above_cap || alone.above_cap) {
      const bool squeezed = least.emitted > alone.emitted + 1e-8 * bare.scale_of(limit);
      std::string condition;
      if (squeezed && held.size() == 1)
        condition =
            fmt::format(" with {} held to {:.10g}", held[0].subject, held[0].base + held[0].bounds.high);
      if (squeezed && held.size() > 1) condition = " with the other caps held";
      if (squeezed) condition += fmt::format(" (alone it can reach {})", round_toward(alone.emitted, 1));
      findings.push_back(limit_finding(problem, limit, least.emitted, condition));
      limit.bounds.high = round_toward(limit.base + least.emitted, 1) - limit.base;
    }
    held.push_back(limit);
  }
  return findings;
}

void add_elastic_limits(const Problem& from, Problem& to) {
  for (const CouplingRow& limit : from.limits()) {
    if (limit.is_hard()) to.rows.emplace_back(limit).shortfall_price = 1 / from.scale_of(limit);
  }
}

Findings exceeded_limits(Problem& elastic, const Commitment& on, const Grid<double>& power) {
  elastic = under(std::move(elastic), on);
  Findings findings;
  const std::vector<double> capped = capped_amounts(elastic, power);  // The caps are the first limits.
  for (std::size_t k = 0; k < elastic.limits().size(); ++k) {
    const CouplingRow& limit = elastic.limits()[k];
    const double emitted = k < capped.size() ? capped[k] : elastic.activity(limit, power);
    if (emitted > limit.bounds.high + 1e-8 * elastic.scale_of(limit))
      findings.push_back(limit_finding(elastic, limit, emitted, " with the other caps held"));
  }
  return findings;
}

/// Finds the schedule with the least sum of relative excesses, in one solve.
Findings all_at_once(const Problem& problem, const BestSchedule& solve) {
  Problem elastic = rules_only(problem);
  add_elastic_limits(problem, elastic);
  for (std::size_t k = 0; k < problem.scenarios.size(); ++k)
    add_elastic_limits(problem.scenarios[k].problem, elastic.scenarios[k].problem);
  const auto answer = solve(elastic);
  if (!answer || answer->second <= 1e-11) return {};
  const Schedule& schedule = answer->first;
  Findings findings = exceeded_limits(elastic, schedule.on, schedule.power);
  for (std::size_t k = 0; k < problem.scenarios.size(); ++k) {
    for (Finding& finding : exceeded_limits(elastic.scenarios[k].problem, schedule.on, schedule.scenarios[k]))
      blame_scenario(problem.scenarios[k], findings.emplace_back(std::move(finding)));
  }
  return findings;
}

}  // namespace

Findings limits_out_of_reach(const Problem& problem, const BestSchedule& solve) {
  const bool has_few = problem.limits().size() <= most_limits_one_by_one && problem.scenarios.empty();
  return has_few ? one_by_one(problem, solve) : all_at_once(problem, solve);
}

}  // namespace ecodispatch
