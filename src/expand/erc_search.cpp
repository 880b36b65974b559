#include <algorithm>
#include <cmath>

#include "expand/trials.hpp"

namespace ecodispatch {
namespace {

/// By candidate: the mix with one more of it, unless that is not allowed.
std::vector<std::optional<Mix>> next_mixes(const Trials& trials, const Mix& present) {
  std::vector<std::optional<Mix>> mixes;
  for (std::size_t k = 0; k < present.size(); ++k) {
    Mix mix = present;
    ++mix[k];
    mixes.push_back(trials.is_allowed(mix) ? std::optional(std::move(mix)) : std::nullopt);
  }
  return mixes;
}

}  // namespace

// Two departures from the text. Eq. 16 is negative for a useful unit, so its sign is turned. And the unit is
// chosen among all trials, since at first none meets the target.
Found search_by_erc(Trials& trials, double target, std::vector<ErcCycle>& path) {
  Mix present = trials.nothing();
  Found found{.cleanest = present};
  found.consider(trials, present, target);
  if (found.cheapest) return found;
  const double least_saving = 1e-7 * std::abs(trials[present].emission);
  // No later mix can be cheaper once the capital alone is dearer.
  while (!found.cheapest || trials.capital(present) <= trials[*found.cheapest].total_cost) {
    const std::vector<std::optional<Mix>> mixes = next_mixes(trials, present);
    std::vector<Mix> allowed;
    for (const auto& mix : mixes) {
      if (mix) allowed.push_back(*mix);
    }
    found.was_stopped = !trials.run(allowed);
    const Trials::Trial& before = trials[present];
    ErcCycle& cycle = path.emplace_back(
        ErcCycle{std::vector<std::optional<double>>(mixes.size()), {}, before.total_cost, before.emission});
    bool all_meet = true;
    for (std::size_t k = 0; k < mixes.size(); ++k) {
      if (!mixes[k] || !trials[*mixes[k]].can_run) continue;
      const Trials::Trial& trial = trials[*mixes[k]];
      found.consider(trials, *mixes[k], target);
      all_meet &= trial.emission <= target;
      if (before.emission - trial.emission <= least_saving) continue;
      cycle.erc[k] = (trial.total_cost - before.total_cost) / (before.emission - trial.emission);
      if (!cycle.chosen || *cycle.erc[k] < *cycle.erc[*cycle.chosen]) cycle.chosen = k;
    }
    if (all_meet || found.was_stopped) cycle.chosen.reset();
    if (!cycle.chosen) break;
    present = *mixes[*cycle.chosen];
    cycle.total_cost = trials[present].total_cost;
    cycle.emission = trials[present].emission;
  }
  return found;
}

}  // namespace ecodispatch
