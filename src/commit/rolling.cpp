#include "commit/rolling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/derive.hpp"
#include "problem/formulate.hpp"

namespace ecodispatch {
namespace {

/// The periods [begin, end) of the horizon.
struct Window {
  std::size_t begin;
  std::size_t end;
  /// Of what later periods would keep of a limit or of storage's energy, the share that the window may use
  /// too.
  double advance;
};

/// What the windows so far have made of the case's own series, or of one scenario.
class Past {
 public:
  /// Both hold the periods that have been kept.
  Past(const Problem& whole, const Grid<double>& power) : whole_(whole), power_(power) {}

  /// Gives `part`, which is the window of the whole, its initial state and its share of the longer rules.
  void hand_over(const Window& window, Problem& part) const;

 private:
  /// Of the periods [first, last), the share that the window has.
  [[nodiscard]] double share_of(const Window& window, std::size_t first, std::size_t last) const;
  void carry_state(const Window& window, std::size_t i, Resource& unit) const;
  void share_tiers(const Window& window, std::size_t i, Resource& unit) const;
  [[nodiscard]] CouplingRow rest_of(const Window& window, const CouplingRow& limit) const;

  const Problem& whole_;
  const Grid<double>& power_;
};

double Past::share_of(const Window& window, std::size_t first, std::size_t last) const {
  const auto demand_until = [&](std::size_t end) {
    return std::accumulate(&whole_.demand[std::max(first, window.begin)], whole_.demand.data() + end, 0.0);
  };
  return last > window.end && demand_until(last) > 0 ? demand_until(window.end) / demand_until(last) : 1;
}

void Past::carry_state(const Window& window, std::size_t i, Resource& unit) const {
  const std::size_t begin = window.begin;
  const Resource& original = whole_.resources[i];
  const double power = power_(begin - 1, i);
  unit.initially_on = whole_.on(begin - 1, i) != 0;
  unit.initial_power = unit.initially_on ? std::optional(power) : std::nullopt;
  if (unit.cycling) unit.cycling->level_before = unit.cycling->level_of(power);
  unit.trajectories.left_over.clear();
  const auto was_on = [&](std::size_t t) { return t < begin && whole_.on(t, i) != 0; };
  for (std::size_t t = begin; !unit.initially_on && t < window.end; ++t) {
    const TrajectoryPoint* point = original.trajectory_at(t, whole_.periods(), was_on);
    if (point == nullptr) break;
    unit.trajectories.left_over.push_back(*point);
  }
  for (std::size_t t = 0; unit.storage && t < begin; ++t)
    unit.storage->initial += unit.storage->gain(power_(t, i));
  if (unit.storage) unit.storage->initial = std::clamp(unit.storage->initial, 0.0, unit.storage->capacity);
}

// The window pays for its share of what has been emitted too, as the tier's rate applies to all.
void Past::share_tiers(const Window& window, std::size_t i, Resource& unit) const {
  const double share = share_of(window, 0, whole_.periods());
  for (std::size_t p = 0; p < unit.tiers.size(); ++p) {
    Staircase& stairs = unit.tiers[p];
    if (stairs.empty()) continue;
    const double emitted = whole_.running_emission(p, i, power_, window.begin);
    const std::size_t passed = stair_of(stairs, emitted * (1 - 5e-9));
    stairs.erase(stairs.begin(), stairs.begin() + static_cast<std::ptrdiff_t>(passed));
    const double lowest_rate = stairs.front().slope;
    for (Stair& stair : stairs)
      stair = {std::max(stair.from - emitted, 0.0) * share, (stair.slope - lowest_rate) * emitted * share,
               stair.slope};
  }
}

CouplingRow Past::rest_of(const Window& window, const CouplingRow& limit) const {
  const auto [first, last] = limit.periods();
  CouplingRow rest = limit.part(window.begin, window.end, window.begin);
  const double used = whole_.activity(limit.part(0, window.begin, 0), power_);
  rest.bounds.high =
      (limit.bounds.high - used) * std::lerp(share_of(window, first, last), 1.0, window.advance);
  if (limit.kind == RowKind::cap) rest.subject += " (what is left of it)";
  if (limit.kind != RowKind::cap) rest.base += used;
  return rest;
}

void Past::hand_over(const Window& window, Problem& part) const {
  const auto periods = static_cast<double>(whole_.periods());
  for (std::size_t i = 0; i < part.units(); ++i) {
    Resource& unit = part.resources[i];
    // Storage aims at the straight line to its final state, or at the least from which it can get there.
    if (std::optional<Storage>& storage = unit.storage; storage && window.end < whole_.periods()) {
      const double on_line =
          std::lerp(storage->initial, storage->final, static_cast<double>(window.end) / periods);
      const double least =
          storage->final - storage->gain(unit.pmin) * (periods - static_cast<double>(window.end));
      storage->final = std::lerp(on_line, std::clamp(least, 0.0, on_line), window.advance);
    }
    if (window.begin > 0) carry_state(window, i, unit);
    share_tiers(window, i, unit);
  }
  part.rows.resize(part.rows.size() - part.limits().size(), {});
  for (const CouplingRow& limit : whole_.limits()) {
    const auto [first, last] = limit.periods();
    const bool is_due = limit.period == CouplingRow::no_period || limit.period < window.end;
    if (last > window.begin && first < window.end && is_due) part.rows.push_back(rest_of(window, limit));
  }
}

class RollingHorizon {
 public:
  RollingHorizon(const Case& system, const CommitOptions& options);

  RolledHorizon run(std::vector<TraceTable>* trace);

 private:
  [[nodiscard]] Problem problem_of(const Window& window);
  void set_switching(std::size_t i, std::size_t periods, Problem& part) const;
  void keep(const Candidate& best, std::size_t begin, std::size_t end);
  /// The periods that a unit's start takes before its first period on.
  [[nodiscard]] std::ptrdiff_t lead_of(std::size_t i) const {
    return static_cast<std::ptrdiff_t>(periods_in(units_[i].start_trajectory, whole_.period_hours));
  }

  const CommitOptions& options_;
  Goal goal_;
  Problem whole_;
  std::vector<Unit> units_;  ///< With the hours on or off before the next window.
  /// By unit: the commitment of the next window's first periods, which the periods kept already count on.
  std::vector<std::vector<Choice>> promised_;
  Solution kept_;
};

RollingHorizon::RollingHorizon(const Case& system, const CommitOptions& options)
    : options_(options),
      goal_{options.minimize, options.prices},
      whole_(formulate_commitment(system, goal_, options.threads)),
      units_(system.units),
      promised_(units_.size()),
      kept_{.outcome = Outcome::solved,
            .power = Grid<double>(system.periods(), units_.size(), 0),
            .congestion = Grid<double>(system.periods(), buses(system).size(), 0)} {
  kept_.scenarios.assign(system.scenarios.size(), kept_.power);
}

void RollingHorizon::set_switching(std::size_t i, std::size_t periods, Problem& part) const {
  Resource& unit = part.resources[i];
  Switching& rules = unit.switching = switching_of(units_[i], goal_, periods, whole_.period_hours);
  unit.quick_start = quick_start_of(units_[i], whole_.period_hours);
  for (ScenarioProblem& scenario : part.scenarios) {
    Resource& there = scenario.problem.resources[i];
    there.quick_start = unit.quick_start;
    if (!scenario.is_security() && there.initial_power.value_or(0) > unit.stop_limit + power_slack(0))
      rules.held = std::max<std::size_t>(rules.held, 1);
  }
  const std::vector<Choice>& promised = promised_[i];
  if (promised.empty()) return;
  rules.forced = promised;
  rules.forced.resize(periods, unfixed);
  if (unit.initially_on) return;
  // Its start began in the periods kept, so it comes sooner than a new one could.
  Unit starting = units_[i];
  starting.start_trajectory.clear();
  const Switching sooner = switching_of(starting, goal_, periods, whole_.period_hours);
  rules.held = sooner.held;
  rules.first_start_costs = sooner.first_start_costs;
}

Problem RollingHorizon::problem_of(const Window& window) {
  Problem part = periods_of(whole_, window.begin, window.end);
  part.on = Commitment(part.periods(), part.units(), 1);
  Past(whole_, kept_.power).hand_over(window, part);
  for (std::size_t k = 0; k < part.scenarios.size(); ++k) {
    Problem& scenario = whole_.scenarios[k].problem;
    scenario.on = whole_.on;
    Past(scenario, kept_.scenarios[k]).hand_over(window, part.scenarios[k].problem);
  }
  for (std::size_t i = 0; i < part.units(); ++i) set_switching(i, part.periods(), part);
  return part;
}

void RollingHorizon::keep(const Candidate& best, std::size_t begin, std::size_t end) {
  const std::size_t length = end - begin;
  const auto copy = [&](const auto& from, auto& to) {
    for (std::size_t t = 0; !from.empty() && t < length; ++t)
      std::ranges::copy(from.row(t), to.row(begin + t).begin());
  };
  copy(best.on, whole_.on);
  copy(best.dispatch.power, kept_.power);
  copy(best.dispatch.congestion, kept_.congestion);
  for (std::size_t k = 0; k < kept_.scenarios.size(); ++k)
    copy(best.dispatch.scenarios[k], kept_.scenarios[k]);
  std::copy_n(best.dispatch.lambda.begin(), length, std::back_inserter(kept_.lambda));

  const bool had_reserve = std::ranges::any_of(whole_.rows, [&](const CouplingRow& row) {
    return row.period == end - 1 && row.counts(Quantity::spinning);
  });
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const Resource& unit = whole_.resources[i];
    for (std::size_t t = 0; t < length; ++t) {
      const double step = best.on(t, i) != 0 ? whole_.period_hours : -whole_.period_hours;
      units_[i].initial_hours = units_[i].initial_hours * step > 0 ? units_[i].initial_hours + step : step;
    }
    units_[i].initial_power = kept_.power(end - 1, i);
    std::vector<Choice> ahead = series_of(best.on, i);
    ahead.erase(ahead.begin(), ahead.begin() + static_cast<std::ptrdiff_t>(length));
    promised_[i].clear();
    if (best.on(length - 1, i) != 0) {
      // A stop that this window did not foresee would take away reserve that its last period counted on.
      if (had_reserve && unit.stop_reserve_limit < unit.pmax && (ahead.empty() || ahead[0] != 0))
        promised_[i] = {1};
    } else if (const auto start = std::ranges::find(ahead, 1);
               start != ahead.end() && start - ahead.begin() < lead_of(i)) {
      promised_[i] = {ahead.begin(), start + 1};
    }
  }
}

RolledHorizon RollingHorizon::run(std::vector<TraceTable>* trace) {
  const Stopwatch stopwatch;
  const std::size_t periods = whole_.periods();
  // A window must see far enough to begin any start in time.
  std::size_t lookahead = options_.lookahead;
  for (std::size_t i = 0; i < units_.size(); ++i) lookahead = std::max<std::size_t>(lookahead, lead_of(i));
  const std::size_t windows = std::max<std::size_t>(
      (periods - std::min(lookahead, periods) + options_.window - 1) / options_.window, 1);
  const bool can_advance = !whole_.limits().empty() || whole_.has_storage();
  RolledHorizon rolled;
  bool interrupted = false;
  for (std::size_t k = 0; k < windows; ++k) {
    const std::size_t begin = k * options_.window;
    const std::size_t end = std::min(begin + options_.window + lookahead, periods);
    const double left = interrupted ? 0 : std::max(options_.time_limit - stopwatch.seconds(), 0.0);
    Deadline deadline(left / static_cast<double>(windows - k),
                      listener_for(options_.progress, stopwatch, k + 1, windows));
    deadline.allow_without_schedule(left);
    Problem problem;
    CommitStep step{};
    for (const double advance : {0.0, 1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0}) {
      problem = problem_of({begin, end, advance});
      step = commit_step(problem, options_, deadline, trace);
      if (step.has_schedule() || !can_advance || end == periods) break;
    }
    interrupted |= deadline.interrupted();
    rolled.methods.insert(rolled.methods.end(), step.run.methods.begin(), step.run.methods.end());
    if (!step.has_schedule()) {
      rolled.failure = failure_of(problem, step, deadline, options_.threads);
      // A later window's dead end may be the fault of the windows before, and proves nothing. Nor does one
      // that a start beyond the window might have avoided.
      if (k > 0 || can_advance || whole_.has_trajectories()) rolled.failed_window = {begin + 1, end};
      return rolled;
    }
    keep(step.best, begin, k + 1 == windows ? periods : begin + options_.window);
  }
  rolled.schedule = {std::move(whole_.on), std::move(kept_)};
  return rolled;
}

}  // namespace

RolledHorizon commit_rolling(const Case& system, const CommitOptions& options,
                             std::vector<TraceTable>* trace) {
  return RollingHorizon(system, options).run(trace);
}

}  // namespace ecodispatch
