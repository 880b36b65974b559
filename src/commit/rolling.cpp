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
  /// All three must stay in place. The grids hold the periods that have been kept.
  Past(const Problem& whole, const Commitment& on, const Grid<double>& power);

  /// Counts the periods [begin, end) of a window's committed problem and outputs toward the longer rules.
  void keep(const Problem& fixed, const Grid<double>& power, std::size_t begin, std::size_t end);

  /// Gives `part`, which is the window of the whole, its initial state and its share of the longer rules.
  void hand_over(const Window& window, Problem& part) const;

 private:
  /// Of the periods [first, last), the share that the window has.
  [[nodiscard]] double share_of(const Window& window, std::size_t first, std::size_t last) const;
  void carry_state(const Window& window, std::size_t i, Resource& unit) const;
  void share_tiers(const Window& window, std::size_t i, Resource& unit) const;
  void aim_storage(const Window& window, std::size_t i, Resource& unit) const;
  [[nodiscard]] CouplingRow rest_of(const Window& window, std::size_t k) const;

  const Problem& whole_;
  const Commitment& on_;
  const Grid<double>& power_;
  std::vector<double> load_before_;  ///< By period, the sum of the demand that renewables leave.
  std::vector<double> used_;         ///< By limit.
  Grid<double> emitted_;             ///< While running, by resource and pollutant.
  std::vector<std::vector<double>>
      least_levels_;  ///< By storage unit and period: from which it can keep its rules.
};

/// By period, the least state of charge from which a storage unit can keep all its later rules.
std::vector<double> least_levels_of(const Resource& unit, std::size_t periods) {
  const Storage& storage = *unit.storage;
  std::vector<double> levels(periods, storage.is_cyclic ? storage.initial : storage.final);
  for (std::size_t t = periods - 1; t > 0; --t) {
    const double gain = (allows(unit.switching.forced, t, 1) ? storage.gain(unit.range_in(t).low) : 0) +
                        in_period(unit.inflow, t, 0);
    levels[t - 1] = std::max((std::max(levels[t], unit.level_in(t).low) - gain) / storage.retention, 0.0);
  }
  return levels;
}

Past::Past(const Problem& whole, const Commitment& on, const Grid<double>& power)
    : whole_(whole),
      on_(on),
      power_(power),
      load_before_(1),
      used_(whole.limits().size()),
      emitted_(whole.units(), whole.pollutants.size(), 0) {
  constexpr double least_share = 0.1;  // Of the demand: units run for reserve even where renewables would do.
  std::vector<double> left = whole.demand;
  for (const Resource& unit : whole.resources) {
    least_levels_.push_back(unit.storage ? least_levels_of(unit, whole.periods()) : std::vector<double>());
    for (std::size_t t = 0; unit.role == Role::renewable && t < left.size(); ++t)
      left[t] -= unit.profile[t].high;
  }
  for (std::size_t t = 0; t < left.size(); ++t)
    load_before_.push_back(load_before_.back() + std::max(left[t], least_share * std::abs(whole.demand[t])));
}

void Past::keep(const Problem& fixed, const Grid<double>& power, std::size_t begin, std::size_t end) {
  for (std::size_t k = 0; k < used_.size(); ++k) {
    const auto [first, last] = whole_.limits()[k].periods();
    if (first < end && last > begin)
      used_[k] += fixed.activity(whole_.limits()[k].part(begin, end, begin), power);
  }
  for (std::size_t i = 0; i < fixed.units(); ++i) {
    for (std::size_t p = 0; p < fixed.resources[i].tiers.size(); ++p)
      emitted_(i, p) += fixed.running_emission(p, i, power, end - begin);
  }
}

double Past::share_of(const Window& window, std::size_t first, std::size_t last) const {
  const double before = load_before_[std::max(first, window.begin)];
  return last > window.end && load_before_[last] > before
             ? (load_before_[window.end] - before) / (load_before_[last] - before)
             : 1;
}

// It aims at the straight line to its final state, or at the least from which it can get there. A cyclic unit
// cannot choose its opening state for periods that it does not see, and takes its initial one.
void Past::aim_storage(const Window& window, std::size_t i, Resource& unit) const {
  Storage& storage = *unit.storage;
  const double final = storage.is_cyclic ? storage.initial : storage.final;
  if (window.end < whole_.periods()) {
    const double least = least_levels_[i][window.end - 1];
    const double on_line = std::lerp(storage.initial, final,
                                     static_cast<double>(window.end) / static_cast<double>(whole_.periods()));
    storage.final = std::min(std::lerp(std::max(on_line, least), least, window.advance),
                             unit.level_in(window.end - window.begin - 1).high);
  } else if (storage.is_cyclic) {
    unit.levels.resize(window.end - window.begin, {storage.least, storage.capacity});
    unit.levels.back() = unit.levels.back().within({final, final});
  }
  storage.is_cyclic = false;
}

void Past::carry_state(const Window& window, std::size_t i, Resource& unit) const {
  const std::size_t begin = window.begin;
  const Resource& original = whole_.resources[i];
  const double power = power_(begin - 1, i);
  unit.initially_on = on_(begin - 1, i) != 0;
  unit.initial_power = unit.initially_on ? std::optional(power) : std::nullopt;
  if (unit.cycling) unit.cycling->level_before = unit.cycling->level_of(power);
  unit.trajectories.left_over.clear();
  const auto was_on = [&](std::size_t t) { return t < begin && on_(t, i) != 0; };
  const std::size_t end = std::min(window.end, begin + std::max(original.trajectories.after_stop.size(),
                                                                original.trajectories.left_over.size()));
  for (std::size_t t = begin; !unit.initially_on && t < end; ++t) {
    const TrajectoryPoint* point = original.trajectory_at(t, whole_.periods(), was_on);
    if (point == nullptr && !original.switching.is_out(t)) break;
    unit.trajectories.left_over.push_back(
        point != nullptr ? *point
                         : TrajectoryPoint{.emissions = std::vector<double>(whole_.pollutants.size())});
  }
  unit.period_1_start_limit = unit.start_limit;
  if (unit.storage)
    unit.storage->initial =
        std::clamp(power_(begin - 1, unit.column_of(Storage::stored)), 0.0, unit.storage->capacity);
}

// The window pays for its share of what has been emitted too, as the tier's rate applies to all.
void Past::share_tiers(const Window& window, std::size_t i, Resource& unit) const {
  const double share = share_of(window, 0, whole_.periods());
  for (std::size_t p = 0; p < unit.tiers.size(); ++p) {
    Staircase& stairs = unit.tiers[p];
    if (stairs.empty()) continue;
    const double emitted = emitted_(i, p);
    const std::size_t passed = stair_of(stairs, emitted * (1 - 5e-9));
    stairs.erase(stairs.begin(), stairs.begin() + static_cast<std::ptrdiff_t>(passed));
    const double lowest_rate = stairs.front().slope;
    for (Stair& stair : stairs)
      stair = {std::max(stair.from - emitted, 0.0) * share, (stair.slope - lowest_rate) * emitted * share,
               stair.slope};
  }
}

CouplingRow Past::rest_of(const Window& window, std::size_t k) const {
  const CouplingRow& limit = whole_.limits()[k];
  const auto [first, last] = limit.periods();
  CouplingRow rest = limit.part(window.begin, window.end, window.begin);
  const double loosest = limit.kind == RowKind::least_fuel && last > window.end ? 0 : 1;
  rest.bounds.high =
      (limit.bounds.high - used_[k]) * std::lerp(share_of(window, first, last), loosest, window.advance);
  if (limit.kind != RowKind::air) rest.subject += " (what is left of it)";
  if (limit.kind == RowKind::air) rest.base += used_[k];
  return rest;
}

void Past::hand_over(const Window& window, Problem& part) const {
  for (std::size_t i = 0; i < part.units(); ++i) {
    Resource& unit = part.resources[i];
    if (unit.storage) aim_storage(window, i, unit);
    if (window.begin > 0) carry_state(window, i, unit);
    share_tiers(window, i, unit);
  }
  part.rows.resize(part.rows.size() - part.limits().size(), {});
  for (std::size_t k = 0; k < used_.size(); ++k) {
    const CouplingRow& limit = whole_.limits()[k];
    const auto [first, last] = limit.periods();
    const bool is_due = limit.period == CouplingRow::no_period || limit.period < window.end;
    if (last > window.begin && first < window.end && is_due) part.rows.push_back(rest_of(window, k));
  }
}

class RollingHorizon {
 public:
  RollingHorizon(const Case& system, const CommitOptions& options);

  RolledHorizon run(std::vector<TraceTable>* trace);

 private:
  [[nodiscard]] Problem problem_of(const Window& window);
  void set_switching(std::size_t i, std::size_t periods, Problem& part) const;
  void keep(const Problem& part, const Candidate& best, std::size_t begin, std::size_t end);
  void keep_outputs(const Problem& part, const Candidate& best, std::size_t begin, std::size_t end);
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
  Commitment on_;
  Solution kept_;
  std::vector<Past> pasts_;  ///< Of the case's own series, then by scenario.
};

RollingHorizon::RollingHorizon(const Case& system, const CommitOptions& options)
    : options_(options),
      goal_{options.minimize, options.prices},
      whole_(formulate_commitment(system, goal_, options.threads)),
      units_(system.units),
      promised_(whole_.units()),
      on_(whole_.on),
      kept_{.outcome = Outcome::solved,
            .power = Grid<double>(system.periods(), whole_.columns(), 0),
            .congestion =
                Grid<double>(system.periods(), whole_.network ? whole_.network->place_count() : 0, 0)} {
  units_.resize(whole_.units(), {.must_run = true});
  kept_.scenarios.assign(system.scenarios.size(), kept_.power);
  pasts_.emplace_back(whole_, on_, kept_.power);
  for (std::size_t k = 0; k < kept_.scenarios.size(); ++k)
    pasts_.emplace_back(whole_.scenarios[k].problem, on_, kept_.scenarios[k]);
}

void RollingHorizon::set_switching(std::size_t i, std::size_t periods, Problem& part) const {
  Resource& unit = part.resources[i];
  Switching& rules = unit.switching =
      switching_of(units_[i], goal_, periods, whole_.period_hours, unit.switching);
  unit.quick_start = quick_start_of(units_[i], whole_.period_hours);
  for (ScenarioProblem& scenario : part.scenarios) {
    Resource& there = scenario.problem.resources[i];
    there.quick_start = unit.quick_start;
    if (!scenario.is_security() && !rules.is_out(0) &&
        there.initial_power.value_or(0) > unit.stop_limit + power_slack(0))
      rules.held = std::max<std::size_t>(rules.held, 1);
  }
  const std::vector<Choice>& promised = promised_[i];
  if (promised.empty()) return;
  rules.forced.resize(periods, unfixed);
  for (std::size_t t = 0; t < std::min(promised.size(), periods); ++t)
    rules.forced[t] = rules.forced[t] == unfixed ? promised[t] : rules.forced[t];
  if (unit.initially_on) return;
  // Its start began in the periods kept, so it comes sooner than a new one could.
  Unit starting = units_[i];
  starting.start_trajectory.clear();
  const Switching sooner = switching_of(starting, goal_, periods, whole_.period_hours, rules);
  rules.held = sooner.held;
  rules.first_start_costs = sooner.first_start_costs;
  rules.first_start_fuel = sooner.first_start_fuel;
}

Problem RollingHorizon::problem_of(const Window& window) {
  Problem part = periods_of(whole_, window.begin, window.end);
  pasts_.front().hand_over(window, part);
  for (std::size_t k = 0; k < part.scenarios.size(); ++k)
    pasts_[k + 1].hand_over(window, part.scenarios[k].problem);
  for (std::size_t i = 0; i < part.units(); ++i) set_switching(i, part.periods(), part);
  return part;
}

void RollingHorizon::keep_outputs(const Problem& part, const Candidate& best, std::size_t begin,
                                  std::size_t end) {
  const std::size_t length = end - begin;
  const auto copy = [&](const auto& from, auto& to) {
    for (std::size_t t = 0; !from.empty() && t < length; ++t)
      std::ranges::copy(from.row(t), to.row(begin + t).begin());
  };
  copy(best.on, on_);
  copy(best.dispatch.power, kept_.power);
  copy(best.dispatch.congestion, kept_.congestion);
  for (std::size_t k = 0; k < kept_.scenarios.size(); ++k)
    copy(best.dispatch.scenarios[k], kept_.scenarios[k]);
  std::copy_n(best.dispatch.lambda.begin(), length, std::back_inserter(kept_.lambda));
  for (const auto& [row, prices] : best.dispatch.row_prices) {
    if (row.first == RowKind::least_fuel) continue;
    kept_.row_prices[row].resize(whole_.periods());
    std::copy_n(prices.begin(), length, &kept_.row_prices[row][begin]);
  }
  for (const Resource& unit : whole_.resources) {
    if (!unit.storage || !unit.storage->is_cyclic) continue;
    for (Grid<double>& power : kept_.scenarios)
      power(0, unit.column_of(Storage::opening)) = unit.storage->initial;
    kept_.power(0, unit.column_of(Storage::opening)) = unit.storage->initial;
  }
  Problem fixed = committed(part, best.on);
  pasts_.front().keep(fixed, best.dispatch.power, begin, end);
  for (std::size_t k = 0; k < fixed.scenarios.size(); ++k) {
    fixed.scenarios[k].problem.on = best.on;
    pasts_[k + 1].keep(fixed.scenarios[k].problem, best.dispatch.scenarios[k], begin, end);
  }
}

void RollingHorizon::keep(const Problem& part, const Candidate& best, std::size_t begin, std::size_t end) {
  keep_outputs(part, best, begin, end);
  const std::size_t length = end - begin;

  const bool had_reserve = std::ranges::any_of(part.rows, [&](const CouplingRow& row) {
    return row.period == length - 1 && (row.counts(Quantity::spinning) || row.kind == RowKind::product);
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
    keep(problem, step.best, begin, k + 1 == windows ? periods : begin + options_.window);
  }
  rolled.schedule = {std::move(on_), std::move(kept_)};
  return rolled;
}

}  // namespace

RolledHorizon commit_rolling(const Case& system, const CommitOptions& options,
                             std::vector<TraceTable>* trace) {
  return RollingHorizon(system, options).run(trace);
}

}  // namespace ecodispatch
