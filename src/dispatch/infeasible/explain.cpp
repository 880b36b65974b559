#include "dispatch/infeasible/explain.hpp"

#include <algorithm>

#include "dispatch/methods.hpp"

namespace ecodispatch {

bool passes_screen(const Problem& problem) {
  return stuck_units(problem).empty() && periods_out_of_reach(problem).empty();
}

Findings explain_infeasibility(const Problem& problem, int threads) {
  if (Findings units = stuck_units(problem); !units.empty()) return units;
  Findings periods = periods_out_of_reach(problem);
  // Ramps can make an earlier period fail, and put the nearest demand further off than capacity does.
  Findings first = problem.has_ramps() || periods.empty() ? first_period_beyond_ramps(problem) : Findings{};
  if (!first.empty() || !periods.empty()) return followed_by_later(std::move(first), std::move(periods));
  return limits_out_of_reach(
      problem, [&](const Problem& least) -> std::optional<std::pair<Schedule, double>> {
        Solution solution = solve_exact(least, {.threads = threads});
        if (!solution.solved()) return std::nullopt;
        return std::pair(Schedule{std::move(solution.power), least.on}, *solution.bound);
      });
}

Solution solve_or_refute(const Problem& problem, const Settings& settings) {
  if (!passes_screen(problem)) return {Outcome::impossible};
  Solution solution = solve_exact(problem, settings);
  if (solution.outcome == Outcome::failed && !settings.is_stopped() &&
      std::ranges::any_of(explain_infeasibility(problem, settings.threads), &Finding::proved))
    solution.outcome = Outcome::impossible;
  return solution;
}

Findings followed_by_later(Findings first, Findings screened) {
  const std::size_t period = first.empty() ? 0 : first.front().shortfall.period;
  for (Finding& finding : screened) {
    if (finding.shortfall.period == period) first.front().proved = true;
    if (finding.shortfall.period > period) first.push_back(std::move(finding));
  }
  return first;
}

}  // namespace ecodispatch
