#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/unit_model.hpp"
#include "model/machine.hpp"

namespace ecodispatch {

/// One unit's best answer to prices if ramps did not tie its periods: a backward dynamic program over its
/// runs. A value is cost less revenue. For a unit with ramps, each is a lower bound.
class RunBounds {
 public:
  explicit RunBounds(std::size_t periods);

  /// The least value of the whole horizon; infinite if the rules and `fixed`, which may be empty, leave no
  /// way.

  double solve(const UnitModel& model, const UnitPrices& prices, std::span<const Fixed> fixed);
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

  void find_fixed(std::span<const Fixed> fixed);

  /// Of a unit that was on, with an output up to `top` and with `reach` deliverable.
  [[nodiscard]] double first_period_value(double top, double reach) const;
  /// The value of running from period 0 to `last`, and of the best that follows.
  [[nodiscard]] double end_at(std::size_t last) const;
  [[nodiscard]] std::size_t earliest_end(std::size_t first) const;
  [[nodiscard]] double one_period_run(std::size_t t) const;
  [[nodiscard]] double longer_run(std::size_t t) const;
  [[nodiscard]] double running_on() const;
  [[nodiscard]] Start best_start(std::size_t from, std::size_t least_wait,
                                 std::span<const double> costs) const;
  /// Marks the best run from `first` to `least_last` or later as on. Returns the period after it.
  std::size_t trace_run(std::size_t first, std::size_t least_last, Plan& plan) const;
  void trace_commitment(Plan& plan) const;

  std::size_t periods_;
  const UnitModel* model_ = nullptr;
  UnitPrices prices_{};
  bool has_tables_ = false;
  bool has_fixed_ = true;
  bool never_switches_ = false;
  bool is_tied_at_first_ = false;
  Interval initial_;

  // By period: its value in the middle of a run, as the first, as the last, and as both.
  Vector middle_, first_, last_, only_, scratch_, least_, outputs_;
  std::vector<double> sum_before_;  ///< Of middle_.
  std::vector<double> best_end_;    ///< The least end_at() from each period on that a run can reach.
  std::vector<double> from_start_, from_stop_;
  std::vector<Start> later_start_;  ///< The best from each period on that a unit can wait for.
  std::vector<std::size_t> next_on_, next_off_;
};

}  // namespace ecodispatch
