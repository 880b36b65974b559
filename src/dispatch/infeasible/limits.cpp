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
                                    int threads) {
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
  const Solution solution = solve_exact(problem, {.threads = threads});
  if (!solution.solved()) return std::nullopt;
  return Least{problem.emitted(limit, solution.power),
               *solution.bound + priced.cap > limit.cap + 1e-13 * bare.scale_of(limit)};
}

Finding cap_finding(const Limit& limit, double least, const std::string& condition) {
  const double nearest = round_toward(least, 1);
  return {
      {"cap", limit.name, 0, least - limit.cap, nearest},
      fmt::format(
          "the cap of {:.10g} on {} is {:.7g} below the least possible{}; the nearest cap that works is {}",
          limit.cap, limit.name, least - limit.cap, condition, nearest)};
}

/// Adds the limits one at a time, those that can be met alone first, and raises each that then fails.
Findings one_by_one(const Problem& problem, int threads) {
  const Problem bare = rules_only(problem);
  std::vector<std::pair<Limit, Least>> limits;
  for (const Limit& limit : problem.limits) {
    const auto alone = least_emission(bare, limit, {}, threads);
    if (alone && limit.is_hard()) limits.emplace_back(limit, *alone);
  }
  std::ranges::stable_partition(limits, [](const auto& entry) { return !entry.second.above_cap; });

  Findings findings;
  std::vector<Limit> held;
  for (auto& [limit, alone] : limits) {
    const Least least = held.empty() ? alone : least_emission(bare, limit, held, threads).value_or(alone);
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

Findings limits_out_of_reach(const Problem& problem, int threads) {
  return problem.limits.size() <= most_limits_one_by_one ? one_by_one(problem, threads)
                                                         : all_at_once(problem, threads);
}

}  // namespace ecodispatch
