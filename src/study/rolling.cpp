#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/formulate.hpp"
#include "study/commit_step.hpp"
#include "study/conclude.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

class RollingHorizon {
 public:
  RollingHorizon(const Case& system, const CommitOptions& options)
      : system_(system),
        options_(options),
        goal_{options.minimize, options.prices},
        whole_(formulate(system, goal_)),
        carried_(system),
        must_stay_on_(carried_.units.size()),
        solution_{.power = Grid<double>(system.periods(), carried_.units.size(), 0),
                  .congestion = Grid<double>(system.periods(), buses(system).size(), 0)} {}

  void run(Result& result);

 private:
  /// A cap that reaches beyond the window gives it a share of what is left, by demand, and `advance` of the
  /// rest.
  [[nodiscard]] CommitProblem window(std::size_t begin, std::size_t end, double advance) const;
  void keep(const Candidate& best, std::size_t begin, std::size_t end);

  const Case& system_;
  const CommitOptions& options_;
  Goal goal_;
  Problem whole_;  ///< Its commitment is filled in window by window.
  Case carried_;   ///< With each unit's state before the next window.
  std::vector<bool> must_stay_on_;
  Solution solution_;
};

CommitProblem RollingHorizon::window(std::size_t begin, std::size_t end, double advance) const {
  CommitProblem open = formulate_commitment(periods_of(carried_, begin, end), goal_);
  for (std::size_t i = 0; i < carried_.units.size(); ++i) {
    if (must_stay_on_[i]) open.switching[i].held = std::max<std::size_t>(open.switching[i].held, 1);
  }
  const auto demand_until = [&](std::size_t first, std::size_t last) {
    return std::accumulate(&whole_.demand[first], whole_.demand.data() + last, 0.0);
  };
  for (const Limit& limit : whole_.limits) {
    if (limit.end <= begin || limit.begin >= end) continue;
    Limit rest = limit;
    rest.end = begin;
    if (limit.begin < begin) rest.cap -= whole_.emitted(rest, solution_.power);
    const std::size_t first = std::max(limit.begin, begin);
    if (limit.end > end && demand_until(first, limit.end) > 0) {
      rest.cap *= std::lerp(demand_until(first, end) / demand_until(first, limit.end), 1.0, advance);
    }
    rest.name += " (what is left of it)";
    rest.begin = first - begin;
    rest.end = std::min(limit.end, end) - begin;
    open.problem.limits.push_back(std::move(rest));
  }
  return open;
}

void RollingHorizon::keep(const Candidate& best, std::size_t begin, std::size_t end) {
  for (std::size_t t = begin; t < end; ++t) {
    std::ranges::copy(best.on.row(t - begin), whole_.on.row(t).begin());
    std::ranges::copy(best.dispatch.power.row(t - begin), solution_.power.row(t).begin());
    if (!best.dispatch.congestion.empty())
      std::ranges::copy(best.dispatch.congestion.row(t - begin), solution_.congestion.row(t).begin());
    solution_.lambda.push_back(best.dispatch.lambda[t - begin]);
    for (std::size_t i = 0; i < carried_.units.size(); ++i) {
      const double step = whole_.on(t, i) != 0 ? system_.period_hours : -system_.period_hours;
      carried_.units[i].initial_hours =
          carried_.units[i].initial_hours * step > 0 ? carried_.units[i].initial_hours + step : step;
    }
  }
  for (std::size_t i = 0; i < carried_.units.size(); ++i) {
    const Generator& unit = whole_.generators[i];
    const bool running = whole_.on(end - 1, i) != 0;
    carried_.units[i].initial_power = solution_.power(end - 1, i);
    // A stop that this window did not foresee would take away reserve that its last period counted on.
    const bool stop_foreseen = end - begin < best.on.periods() && best.on(end - begin, i) == 0;
    must_stay_on_[i] =
        running && !stop_foreseen && whole_.reserve[end - 1] > 0 && unit.stop_reserve_limit < unit.pmax;
  }
}

void RollingHorizon::run(Result& result) {
  const Stopwatch stopwatch;
  const std::size_t periods = system_.periods();
  const std::size_t windows = (periods - options_.lookahead + options_.window - 1) / options_.window;
  std::vector<CommitMethod> methods;
  bool interrupted = false;
  for (std::size_t k = 0; k < windows; ++k) {
    const std::size_t begin = k * options_.window;
    const std::size_t end = std::min(begin + options_.window + options_.lookahead, periods);
    const double left = interrupted ? 0 : std::max(options_.time_limit - stopwatch.seconds(), 0.0);
    Deadline deadline(left / static_cast<double>(windows - k),
                      listener_for(options_, stopwatch, k + 1, windows));
    deadline.allow_without_schedule(left);
    CommitProblem open;
    CommitStep step{};
    for (const double advance : {0.0, 1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0}) {
      open = window(begin, end, advance);
      step = commit_step(open, options_, deadline);
      if (step.has_schedule() || open.problem.limits.empty() || end == periods) break;
    }
    interrupted |= deadline.interrupted();
    methods.insert(methods.end(), step.run.methods.begin(), step.run.methods.end());
    result.method = joined_names(methods);
    if (!step.has_schedule()) {
      open.problem.first_period = begin + 1;
      adopt_failure(open, step, deadline, options_.threads, result);
      // A later window's dead end may be the fault of the windows before, and proves nothing.
      if (k > 0 || !open.problem.limits.empty()) {
        result.status = Status::unknown;
        result.reason =
            fmt::format("in the window of periods {} to {}, as the windows before left the units, {}",
                        begin + 1, end, result.reason);
      }
      result.solve_seconds = stopwatch.seconds();
      return;
    }
    keep(step.best, begin, k + 1 == windows ? periods : begin + options_.window);
  }
  result.solve_seconds = stopwatch.seconds();
  adopt_schedule(system_, goal_, {std::move(solution_.power), std::move(whole_.on)}, options_.threads,
                 result);
  if (has_schedule(result.status)) adopt_prices(system_, solution_, result);
}

}  // namespace

void commit_rolling(const Case& system, const CommitOptions& options, Result& result) {
  RollingHorizon(system, options).run(result);
}

}  // namespace ecodispatch
