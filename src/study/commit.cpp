#include "ecodispatch/study/commit.hpp"

#include <fmt/format.h>

#include "commit/rolling.hpp"
#include "ecodispatch/model/error.hpp"
#include "problem/formulate.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

void commit_whole(const Case& system, const CommitOptions& options, Result& result) {
  const Stopwatch whole;
  Deadline deadline(options.time_limit, listener_for(options.progress, whole));
  const Problem problem = formulate_commitment(system, {options.minimize, options.prices}, options.threads);
  const Stopwatch stopwatch;
  CommitStep step = commit_step(problem, options, deadline, options.trace ? &result.trace : nullptr);
  if (!step.has_schedule()) adopt_failure(failure_of(problem, step, deadline, options.threads), result);
  result.solve_seconds = stopwatch.seconds();
  const bool had_time = deadline.left() > 0;
  adopt_step(system, options, std::move(step), result);

  constexpr std::size_t long_horizon = 336;
  const bool unproved = result.status == Status::feasible || result.status == Status::unknown;
  if (unproved && result.method.ends_with("milp") && system.periods() > long_horizon)
    result.warnings.emplace_back(
        "a horizon this long is solved much sooner a window at a time: try --window 24");
  if (result.status == Status::feasible && result.method == "lagrange" && had_time && result.bound)
    result.warnings.emplace_back(
        "the search stopped short of the gap; the milp method would go on, but is slow at this size");
}

void commit_by_windows(const Case& system, const CommitOptions& options, Result& result) {
  const Stopwatch stopwatch;
  RolledHorizon rolled = commit_rolling(system, options, options.trace ? &result.trace : nullptr);
  result.solve_seconds = stopwatch.seconds();
  adopt_step(system, options, {{std::move(rolled.methods)}, std::move(rolled.schedule), -unlimited}, result);
  if (rolled.failure) adopt_failure(*rolled.failure, result);
  if (!rolled.failed_window) return;
  result.status = Status::unknown;
  result.reason = fmt::format("in the window of periods {} to {}, as the windows before left the units, {}",
                              rolled.failed_window->first, rolled.failed_window->second, result.reason);
}

}  // namespace

Result commit(const Case& system, const CommitOptions& options) {
  const CommitOptions chosen = with_goal(system, options);
  const std::optional<Case> capped = with_caps(system, chosen.caps);
  const Case& whole = capped ? *capped : system;
  validate_study(whole, chosen.threads);
  validate_search(chosen);
  if (chosen.paths == 0) throw Error("at least one path must be kept");

  Result result{.note = whole.note, .warnings = warnings_for(whole)};
  const bool rolls = chosen.window > 0 && chosen.window < whole.periods() &&
                     chosen.lookahead < whole.periods() - chosen.window;
  rolls ? commit_by_windows(whole, chosen, result) : commit_whole(whole, chosen, result);
  return result;
}

}  // namespace ecodispatch
