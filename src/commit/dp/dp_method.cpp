#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commit/dp/forward_pass.hpp"
#include "commit/methods.hpp"
#include "problem/features.hpp"

namespace ecodispatch {
namespace {

constexpr double most_effort = 1.3e7;  // 19 different units, or 11 pairs, over a day.

}  // namespace

double dp_effort(const Problem& problem) {
  double per_dispatch = std::max(1.0, static_cast<double>(problem.units()) / 20) * (problem.losses ? 10 : 1);
  if (!problem.limits().empty() || problem.has_line_limits()) per_dispatch *= 100;
  return per_dispatch * combinations_per_period(problem) * static_cast<double>(problem.periods());
}

std::optional<std::string> too_long_for_stages(const Problem& problem) {
  if (problem.periods() <= Clock::most_periods) return std::nullopt;
  return fmt::format("cannot take more than {} periods at once", Clock::most_periods);
}

std::optional<std::string> dp_refusal(const Problem& problem) {
  if (const auto feature = beyond(Method::dp, problem)) return "cannot model " + *feature;
  if (auto refusal = too_long_for_stages(problem)) return refusal;
  if (dp_effort(problem) <= most_effort) return std::nullopt;
  return fmt::format(
      "cannot take a case of this size: it would dispatch {:.3g} combinations of units in each of {} periods",
      combinations_per_period(problem), problem.periods());
}

// Narrow beams find good paths, whose cost steers the tolls and prunes the next, wider pass. A pass that
// drops nothing cheaper than the best path is the proof.
void commit_by_dp(Search& search, std::size_t most_states) {
  std::optional<Stages> stages = tabulate_stages(search);
  if (!stages) return;
  const auto raise_bound = [&](double bound) {
    if (stages->doubt < unlimited) search.raise_bound(bound - stages->doubt);
  };
  Decomposition bounds(search.problem(), *stages);
  double best = unlimited;
  for (const std::size_t beam :
       {std::size_t{8}, std::size_t{32}, std::size_t{256}, std::size_t{4096}, SIZE_MAX}) {
    if (bounds.bound() < unlimited && beam > 8) bounds.improve(beam > 256 ? 150 : 30, best);
    raise_bound(std::min(bounds.bound(), best));
    if (bounds.bound() == unlimited || !search.report()) return;
    const double below = best < unlimited ? best - 1e-11 * std::abs(best) : unlimited;
    PassResult pass = forward_pass(*stages, bounds, {below, beam, most_states}, search);
    if (pass.path) {
      best = pass.cost;
      search.consider(std::move(*pass.path));
    }
    raise_bound(std::min(pass.bound, best));
    search.log("Forward passes", {{"beam", beam < SIZE_MAX ? static_cast<double>(beam) : unlimited},
                                  {"best", search.best().objective},
                                  {"bound", search.bound()}});
    if (pass.bound >= std::min(below, best)) return;
  }
}

}  // namespace ecodispatch
