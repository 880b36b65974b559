#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/subproblem/unit_model.hpp"

namespace ecodispatch {

/// What a unit's trajectories, its start fuel and its quick-start reserve add to its value, beyond the
/// periods in which it runs.
struct SwitchValues {
  std::vector<double> start{};  ///< By its first period on. Empty if there is nothing to add.
  std::vector<double> stop{};   ///< By its first period off.
  std::vector<double> fuel{};   ///< By period: per unit of a start's fuel. Empty if that adds nothing.
  double constant = 0;

  void price(const UnitModel& model, const UnitPrices& prices, std::size_t periods);
  [[nodiscard]] double of_start(std::size_t t) const { return start.empty() ? 0 : start[t]; }
  /// The whole of a start in `t`, after a stop in `stop_in` or after none, but for its trajectory.
  [[nodiscard]] double start_cost(const Switching& rules, std::optional<std::size_t> stop_in,
                                  std::size_t t) const {
    const double cost = stop_in ? rules.restart_cost(t - *stop_in) : rules.first_start_cost(t);
    return fuel.empty() ? cost : cost + fuel[t] * rules.fuel_of(stop_in, t);
  }
  [[nodiscard]] double of_stop(std::size_t t) const { return stop.empty() ? 0 : stop[t]; }
};

/// One unit's best plan if only its minimum times and start costs tied its periods: a backward dynamic
/// program over its runs, in time that is linear in the periods (Fan, Guan and Zhai 2002). With v_t the least
/// value of running in period t,
///
///   from_start(s) = min over e >= s + min_up - 1 of  v_s + ... + v_e + from_stop(e + 1)
///   from_stop(e)  = stop cost + min over s >= e + min_down of  start cost(s - e) + from_start(s).
///
/// A value is cost less revenue. With ramps, cycling or fixed modes, each is a lower bound.
class RunBounds {
 public:
  explicit RunBounds(std::size_t periods);

  /// The least value of the whole horizon, without the constant of `switches`; infinite if the rules and the
  /// fixed commitment leave no way. The arguments must stay in place.
  double solve(const UnitModel& model, const UnitPrices& prices, const SwitchValues& switches,
               const std::vector<Choice>& fixed);
  /// The value of each period in the middle of a run.
  std::span<const double> price_periods(const UnitModel& model, const UnitPrices& prices);
  /// The plan of that value.
  void trace(Plan& plan);

  /// Call before the values below.
  void fill_tables();
  /// The least value from a start in period `t` on, without the start's cost.
  [[nodiscard]] double from_start(std::size_t t) const { return from_start_[t]; }
  /// The same for a unit that is off in `t` after a run, with the stop's cost.
  [[nodiscard]] double from_stop(std::size_t t) const { return from_stop_[t]; }
  /// The same for a unit that goes on running in `t`, and at least until `last`.
  [[nodiscard]] double from_running(std::size_t t, std::size_t last) const {
    return next_off_[t] <= last ? unlimited : best_end_[last] - sum_before_[t];
  }
  /// The same for a unit whose run ends with `t`, before the horizon's end.
  [[nodiscard]] double from_last(std::size_t t) const { return last_[t] + from_stop_[t + 1]; }
  [[nodiscard]] bool is_fixed_off(std::size_t t) const { return next_off_[t] == t; }
  /// The first period from `t` on that is fixed on, or the horizon.
  [[nodiscard]] std::size_t next_on(std::size_t t) const { return next_on_[t]; }
  /// The outputs that the initial state allows in the first period.
  [[nodiscard]] Interval initial_range() const { return initial_; }

 private:
  struct Start {
    double value = unlimited;
    std::size_t period = 0;  ///< The horizon for none.
  };

  void find_fixed(const std::vector<Choice>& fixed);

  /// Of period `t` with an output within `range` and up to `top`, and with `reach` deliverable.
  [[nodiscard]] double value_in(std::size_t t, Interval range, double top, double reach) const;
  /// The value of running from period 0 to `last`, and of the best that follows.
  [[nodiscard]] double end_at(std::size_t last) const;
  [[nodiscard]] std::size_t earliest_end(std::size_t first) const;
  [[nodiscard]] double one_period_run(std::size_t t) const;
  [[nodiscard]] double longer_run(std::size_t t) const;
  [[nodiscard]] double running_on() const;
  /// After a stop in that period, or after none.
  [[nodiscard]] Start best_start(std::optional<std::size_t> stop) const;
  void price_ends();
  /// Marks the best run from `first` to `least_last` or later as on. Returns the period after it.
  std::size_t trace_run(std::size_t first, std::size_t least_last, Plan& plan) const;
  void trace_commitment(Plan& plan) const;
  void trace_output(std::size_t t, Plan& plan) const;

  std::size_t periods_;
  const UnitModel* model_ = nullptr;
  UnitPrices prices_{};
  const SwitchValues* switches_ = nullptr;
  bool has_tables_ = false;
  bool has_fixed_ = true;
  bool never_switches_ = false;
  bool is_tied_at_first_ = false;
  Interval initial_;

  // By period: its value in the middle of a run, as the first, as the last, and as both.
  Vector middle_, first_, last_, only_, scratch_, least_, corners_;
  std::vector<double> sum_before_;  ///< Of middle_.
  std::vector<double> best_end_;    ///< The least end_at() from each period on that a run can reach.
  std::vector<double> from_start_, from_stop_;
  std::vector<Start> later_start_;  ///< The best from each period on that a unit can wait for.
  std::vector<std::size_t> next_on_, next_off_;
};

}  // namespace ecodispatch
