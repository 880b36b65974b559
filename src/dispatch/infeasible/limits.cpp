#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/infeasible/explain.hpp"
#include "dispatch/methods.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_limits_one_by_one = 24;

struct Least {
  double emitted = 0;
  bool above_cap = false;  ///< Proved.
};

/// The least that can be emitted under `limit` while the limits `held` are met.
std::optional<Least> least_emission(const Problem& bare, const Limit& limit, std::vector<Limit> held,
                                    const LeastSolver& solve) {
  // Against a cap below anything possible, a penalty of 1 makes the emissions themselves the objective.
  Limit priced = limit;
  priced.penalty = 1;
  priced.cap = -0.01 * bare.scale_of(limit);
  for (const std::size_t i : limit.units) {
    const Generator& unit = bare.generators[i];
    const double floor = unit.emissions[limit.pollutant].tangent_floor(unit.pmin, unit.pmax);
    priced.cap += std::min(floor, 0.0) * static_cast<double>(limit.end - limit.begin);
  }
  Problem problem = bare;
  problem.limits = std::move(held);
  problem.limits.push_back(priced);
  const auto answer = solve(problem);
  if (!answer) return std::nullopt;
  return Least{answer->first, answer->second + priced.cap > limit.cap + 1e-13 * bare.scale_of(limit)};
}

/// Finds the schedule with the least sum of relative excesses, in one solve.
Findings all_at_once(const Problem& problem, int threads) {
  Problem elastic = rules_only(problem);
  for (const Limit& limit : problem.limits) {
    if (limit.is_hard()) elastic.limits.emplace_back(limit).penalty = 1 / problem.scale_of(limit);
  }
  const Solution solution = solve_exact(elastic, {.threads = threads});
  Findings findings;
  if (!solution.solved() || *solution.bound <= 1e-11) return findings;
  for (const Limit& limit : elastic.limits) {
    const double emitted = problem.emitted(limit, solution.power);
    if (emitted > limit.cap + 1e-10 * problem.scale_of(limit)) {
      findings.push_back(cap_finding(limit, emitted, " with the other caps held"));
    }
  }
  return findings;
}

}  // namespace

Findings limits_one_by_one(const Problem& problem, const LeastSolver& solve) {
  const Problem bare = rules_only(problem);
  std::vector<std::pair<Limit, Least>> limits;
  for (const Limit& limit : problem.limits) {
    const auto alone = least_emission(bare, limit, {}, solve);
    if (alone && limit.is_hard()) limits.emplace_back(limit, *alone);
  }
  std::stable_partition(limits.begin(), limits.end(),
                        [](const auto& entry) { return !entry.second.above_cap; });

  Findings findings;
  std::vector<Limit> held;
  for (auto& [limit, alone] : limits) {
    const Least least = held.empty() ? alone : least_emission(bare, limit, held, solve).value_or(alone);
    if (least.above_cap || alone.above_cap) {
      const bool squeezed = least.emitted > alone.emitted + 1e-8 * bare.scale_of(limit);
      std::string condition;
      if (squeezed && held.size() == 1)
        condition = fmt::format(" with {} held to {:.10g}", held[0].name, held[0].cap);
      if (squeezed && held.size() > 1) condition = " with the other caps held";
      if (squeezed) condition += fmt::format(" (alone it can reach {})", round_toward(alone.emitted, 1));
      findings.push_back(cap_finding(limit, least.emitted, condition));
      limit.cap = *findings.back().shortfall.nearest;
    }
    held.push_back(limit);
  }
  return findings;
}

Findings limits_out_of_reach(const Problem& problem, int threads) {
  if (problem.limits.size() > most_limits_one_by_one) return all_at_once(problem, threads);
  return limits_one_by_one(problem, [&](const Problem& least) -> std::optional<std::pair<double, double>> {
    const Solution solution = solve_exact(least, {.threads = threads});
    if (!solution.solved()) return std::nullopt;
    return std::pair(least.emitted(least.limits.back(), solution.power), *solution.bound);
  });
}

}  // namespace ecodispatch
