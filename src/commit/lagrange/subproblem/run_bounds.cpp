#include "commit/lagrange/subproblem/run_bounds.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ecodispatch {
namespace {

/// The value of one corner in every period, without the reserve.
inline void corner_values(const UnitModel& model, const UnitPrices& prices, std::size_t k, std::size_t size,
                          double* __restrict values) {
  const double cost = model.costs[k];
  const double power = model.corners[k];
  for (std::size_t t = 0; t < size; ++t) values[t] = cost - prices.net[t] * power;
  for (const UnitModel::Curve& curve : model.curves) {
    const double* price = prices.of(curve.quantity);
    const double amount = curve.amounts[k];
    for (std::size_t t = 0; t < size; ++t) values[t] -= price[t] * amount;
  }
}

/// The least value of each period with an output up to `top`, where `reach` is deliverable.
VECTORISED void least_values(const UnitModel& model, const UnitPrices& prices, double top, double reach,
                             std::size_t size, double* __restrict scratch, double* __restrict least) {
  for (std::size_t t = 0; t < size; ++t) least[t] = unlimited;
  for (std::size_t k = 0; k < model.corners.size() && model.corners[k] <= top + 2e-11 * std::abs(top); ++k) {
    corner_values(model, prices, k, size, scratch);
    for (std::size_t t = 0; t < size; ++t) least[t] = scratch[t] < least[t] ? scratch[t] : least[t];
  }
  for (std::size_t t = 0; t < size; ++t) least[t] -= prices.reserve[t] * reach;
}

VECTORISED void best_corners(const UnitModel& model, const UnitPrices& prices, std::size_t size,
                             double* __restrict scratch, double* __restrict least,
                             double* __restrict corners) {
  for (std::size_t t = 0; t < size; ++t) least[t] = unlimited;
  for (std::size_t k = 0; k < model.corners.size(); ++k) {
    corner_values(model, prices, k, size, scratch);
    const auto corner = static_cast<double>(k);
    for (std::size_t t = 0; t < size; ++t) {
      const bool is_better = scratch[t] < least[t];
      corners[t] = is_better ? corner : corners[t];
      least[t] = is_better ? scratch[t] : least[t];
    }
  }
}

/// The sums of the negative and of the positive values.
VECTORISED std::pair<double, double> gains_and_losses(const double* values, std::size_t size) {
  Lanes gains{};
  Lanes losses{};
  for (std::size_t t = 0; t < size; t += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double value = values[t + lane];
      gains[lane] += value < 0 ? value : 0;
      losses[lane] += value > 0 ? value : 0;
    }
  }
  return {total(gains), total(losses)};
}

void price_start_fuel(const Resource& unit, const UnitPrices& prices, std::size_t periods,
                      std::vector<double>& fuel) {
  fuel = unit.switching.fuel_prices;
  for (std::size_t p = 0; p < unit.start_emissions.size(); ++p) {
    const double* price = prices.of(emission_of(p));
    if (price == nullptr || unit.start_emissions[p] == 0) continue;
    fuel.resize(periods);
    for (std::size_t t = 0; t < periods; ++t) fuel[t] -= price[t] * unit.start_emissions[p];
  }
}

}  // namespace

// A unit's quick-start reserve is a constant, less what it gives up by running, which is one of its curves,
// less what it gives up in the periods after a stop.
void SwitchValues::price(const UnitModel& model, const UnitPrices& prices, std::size_t periods) {
  const auto& [before_start, after_stop, left_over] = model.unit->trajectories;
  const QuickStart& quick = model.unit->quick_start;
  const double* quick_price = quick.power > 0 ? prices.of(Quantity::quick_start) : nullptr;
  const std::size_t size = model.unit->trajectories.empty() && quick_price == nullptr ? 0 : periods;
  price_start_fuel(*model.unit, prices, periods, fuel);
  start.assign(size, 0);
  stop.assign(size, 0);
  constant = 0;
  const auto value_of = [&](const TrajectoryPoint& point, std::size_t t) {
    if (model.rules().is_out(t)) return 0.0;
    double value = point.objective - prices.of(Quantity::power)[t] * point.power;
    for (std::size_t p = 0; p < point.emissions.size(); ++p)
      value -= prices.at(emission_of(p), t) * point.emissions[p];
    return value;
  };
  for (std::size_t t = 0; t < size; ++t) {
    for (std::size_t k = 0; k < std::min(before_start.size(), t); ++k)
      start[t] += value_of(before_start[k], t - 1 - k);
    for (std::size_t k = 0; k < std::min(after_stop.size(), periods - t); ++k)
      stop[t] += value_of(after_stop[k], t + k);
    if (t < left_over.size()) constant += value_of(left_over[t], t);
    if (quick_price == nullptr) continue;
    for (std::size_t k = 0; k + 1 < quick.periods_off && t + k < periods; ++k)
      stop[t] += model.rules().is_out(t + k) ? 0 : quick_price[t + k] * quick.power;
    if (t >= quick.first_period && !model.rules().is_out(t)) constant -= quick_price[t] * quick.power;
  }
}

RunBounds::RunBounds(std::size_t periods) : periods_(periods) {
  for (Vector* values : {&middle_, &first_, &last_, &only_, &scratch_, &least_, &corners_})
    values->resize(padded(periods));
  for (auto* values : {&sum_before_, &best_end_, &from_start_, &from_stop_})
    values->resize(periods + 1, unlimited);
  later_start_.resize(periods + 1);
  next_on_.resize(periods + 1, periods);
  next_off_.resize(periods + 1, periods);
}

void RunBounds::find_fixed(const std::vector<Choice>& fixed) {
  const bool must_run = model_->always_runs;
  const std::vector<Choice>& forced = model_->rules().forced;
  const bool had_fixed = std::exchange(has_fixed_, !fixed.empty() || !forced.empty() || must_run);
  for (std::size_t t = periods_; (had_fixed || has_fixed_) && t-- > 0;) {
    const Choice chosen = fixed.empty() ? unfixed : fixed[t];
    const Choice given = forced.empty() ? unfixed : forced[t];
    next_on_[t] = must_run || chosen == 1 || given == 1 ? t : next_on_[t + 1];
    next_off_[t] = chosen == 0 || given == 0 ? t : next_off_[t + 1];
  }
}

double RunBounds::value_in(std::size_t t, Interval range, double top, double reach) const {
  top = std::min(top, range.high);
  if (range.low > top + power_slack(0)) return unlimited;
  return best_output(*model_, prices_, t, {range.low, top}).value -
         prices_.reserve[t] * std::min(reach, range.high);
}

inline double RunBounds::end_at(std::size_t last) const {
  return last + 1 == periods_ ? sum_before_[periods_] : sum_before_[last] + from_last(last);
}

inline double RunBounds::one_period_run(std::size_t t) const {
  if (next_off_[t] == t) return unlimited;
  if (t + 1 == periods_) return first_[t];
  return model_->rules().least_last(t) == t ? only_[t] + from_stop_[t + 1] : unlimited;
}

inline std::size_t RunBounds::earliest_end(std::size_t first) const {
  return std::min(std::max(model_->rules().least_last(first), first + 1), periods_ - 1);
}

inline double RunBounds::longer_run(std::size_t t) const {
  return t + 1 == periods_ || next_off_[t] == t ? unlimited
                                                : first_[t] + from_running(t + 1, earliest_end(t));
}

// Waiting costs nothing. After the table's last entry, every start costs the same.
inline RunBounds::Start RunBounds::best_start(std::optional<std::size_t> stop) const {
  const Switching& rules = model_->rules();
  const std::span<const double> costs = stop ? rules.restart_costs : rules.first_start_costs;
  const bool has_fuel = !switches_->fuel.empty();
  const std::size_t from = stop.value_or(0);
  const std::size_t latest = std::min(next_on_[from], periods_ - 1);
  const std::size_t end = has_fuel && !stop ? latest + 1 : std::min(latest + 1, from + costs.size() - 1);
  Start best{next_on_[from] == periods_ ? 0 : unlimited, periods_};
  std::size_t t = from + (stop ? rules.min_down : rules.held);
  for (; t < end; ++t) {
    const double value =
        (has_fuel ? switches_->start_cost(rules, stop, t) : costs[t - from]) + from_start_[t];
    if (value < best.value) best = {value, t};
  }
  if (t <= latest && costs.back() + later_start_[t].value < best.value)
    best = {costs.back() + later_start_[t].value, later_start_[t].period};
  return best;
}

void RunBounds::price_ends() {
  const UnitModel& model = *model_;
  const auto price = [&](Vector& values, auto limits_of) {
    const auto [top, reach] = limits_of(model.usual_ends);
    if (top == model.unit->pmax && !is_tied_at_first_) {
      values = middle_;
    } else if (model.odd_periods.size() < periods_) {
      least_values(model, prices_, top, reach, values.size(), scratch_.data(), values.data());
    }
    for (const std::size_t t : model.odd_periods) {
      const Interval range = model.unit->range_in(t);
      const auto [own_top, own_reach] = limits_of(model.ends_in(t));
      values[t] = own_top == range.high && (t > 0 || !is_tied_at_first_)
                      ? middle_[t]
                      : value_in(t, range, own_top, own_reach);
    }
  };
  price(first_, [](const UnitModel::Ends& ends) { return std::pair(ends.start_top, ends.start_top); });
  price(last_, [](const UnitModel::Ends& ends) { return std::pair(ends.stop_top, ends.stop_reach); });
  if (model.rules().min_up == 1 || !model.rules().out.empty()) {
    price(only_, [](const UnitModel::Ends& ends) {
      return std::pair(std::min(ends.start_top, ends.stop_top), std::min(ends.start_top, ends.stop_reach));
    });
  }
  if (is_tied_at_first_)
    last_[0] = value_in(0, initial_, model.ends_in(0).stop_top, model.ends_in(0).stop_reach);
}

[[gnu::flatten]] void RunBounds::fill_tables() {
  if (std::exchange(has_tables_, true)) return;
  const Switching& rules = model_->rules();
  price_ends();
  for (std::size_t t = 0; t < switches_->start.size(); ++t) {
    first_[t] += switches_->start[t];
    only_[t] += switches_->start[t];
  }
  sum_before_[0] = 0;
  std::partial_sum(middle_.begin(), middle_.begin() + static_cast<std::ptrdiff_t>(periods_),
                   sum_before_.begin() + 1);

  for (std::size_t t = periods_; t-- > 0;) {
    best_end_[t] = next_off_[t] == t ? unlimited : std::min(end_at(t), best_end_[t + 1]);
    from_start_[t] = std::min(one_period_run(t), longer_run(t));
    const double cold =
        from_start_[t] + (switches_->fuel.empty() ? 0 : switches_->fuel[t] * rules.restart_fuel.back());
    const bool waits = next_on_[t] > t && later_start_[t + 1].value < cold;
    later_start_[t] = waits ? later_start_[t + 1] : Start{cold, t};
    from_stop_[t] = rules.stop_cost + switches_->of_stop(t) + best_start(t).value;
  }
}

double RunBounds::running_on() const {
  const std::size_t held = model_->rules().held;
  return from_running(0, held > 0 ? held - 1 : 0);
}

std::span<const double> RunBounds::price_periods(const UnitModel& model, const UnitPrices& prices) {
  if (model.odd_periods.size() < periods_)
    least_values(model, prices, model.unit->pmax, model.unit->pmax, middle_.size(), scratch_.data(),
                 middle_.data());
  for (const std::size_t t : model.odd_periods) {
    const Interval range = model.unit->range_in(t);
    middle_[t] = best_output(model, prices, t, range).value - prices.reserve[t] * range.high;
  }
  return middle_;
}

double RunBounds::solve(const UnitModel& model, const UnitPrices& prices, const SwitchValues& switches,
                        const std::vector<Choice>& fixed) {
  model_ = &model;
  switches_ = &switches;
  prices_ = prices;
  has_tables_ = false;
  const Resource& unit = *model.unit;
  const Switching& rules = model.rules();
  find_fixed(fixed);
  initial_ = unit.range_in(0);
  if (unit.initial_power)
    initial_ = initial_.within({*unit.initial_power - unit.ramp_down, *unit.initial_power + unit.ramp_up});
  is_tied_at_first_ = initial_ != unit.range_in(0);
  price_periods(model, prices);
  if (is_tied_at_first_) middle_[0] = value_in(0, initial_, unit.pmax, unit.pmax);
  const bool is_stranded = middle_[0] == unlimited;
  if (is_stranded) {  // It cannot ramp into its range, so it must stop at once.
    middle_[0] = 0;
    next_off_[0] = 0;
    has_fixed_ = true;
  }

  // Most units are far from the margin: all that switching could gain is less than one start.
  std::fill(middle_.begin() + static_cast<std::ptrdiff_t>(periods_), middle_.end(), 0);
  const auto [gains, losses] = gains_and_losses(middle_.data(), middle_.size());
  never_switches_ = model.cheapest_switch >= 0 && switches.start.empty() && switches.fuel.empty() &&
                    (unit.initially_on ? next_off_[0] == periods_ && (losses == 0 || model.always_runs)
                                       : next_on_[0] == periods_ &&
                                             (gains + model.cheapest_switch >= 0 || rules.held == periods_));
  if (never_switches_) return unit.initially_on ? gains + losses : 0;
  fill_tables();
  if (!unit.initially_on) return best_start(std::nullopt).value;
  return std::min(running_on(), rules.held == 0 ? from_stop_[0] : unlimited);
}

std::size_t RunBounds::trace_run(std::size_t first, std::size_t least_last, Plan& plan) const {
  std::size_t last = least_last;
  while (end_at(last) != best_end_[least_last]) ++last;
  std::fill(&plan.on[first], &plan.on[last] + 1, 1);
  return last + 1;
}

void RunBounds::trace_commitment(Plan& plan) const {
  const Switching& rules = model_->rules();
  const auto start_after = [&](std::size_t stop) {
    return stop == periods_ ? stop : best_start(stop).period;
  };
  std::size_t t = 0;
  if (!model_->unit->initially_on) {
    t = best_start(std::nullopt).period;
  } else {
    const bool stops_at_once = rules.held == 0 && from_stop_[0] < running_on();
    t = start_after(stops_at_once ? 0 : trace_run(0, rules.held > 0 ? rules.held - 1 : 0, plan));
  }
  while (t < periods_) {
    plan.on[t] = 1;
    t = start_after(one_period_run(t) == from_start_[t] ? t + 1 : trace_run(t, earliest_end(t), plan));
  }
}

void RunBounds::trace_output(std::size_t t, Plan& plan) const {
  const UnitModel& model = *model_;
  const Resource& unit = *model.unit;
  const bool was_on = t == 0 ? unit.initially_on : plan.on[t - 1] != 0;
  Interval range = was_on && t == 0 ? initial_ : unit.range_in(t);
  if (!was_on) range.high = model.ends_in(t).start_top;
  if (t + 1 < periods_ && plan.on[t + 1] == 0) range.high = std::min(range.high, model.ends_in(t).stop_top);
  if (&model.in(t) != &model) {
    const PricedOutput best = best_output(model, prices_, t, range);
    plan.power[t] = best.power;
    if (model.modes() > 1) plan.modes[t] = best.mode;
    return;
  }
  const auto corner = static_cast<std::size_t>(corners_[t]);
  plan.power[t] = std::max(std::min(model.corners[corner], range.high), range.low);
  if (model.modes() == 1) return;
  // Across modes, the best output of a range need not be the one nearest to the best of all.
  PricedOutput best{plan.power[t], 0};
  while (model.mode_starts[best.mode + 1] <= corner) ++best.mode;
  if (plan.power[t] != model.corners[corner]) best = best_output(model, prices_, t, range);
  plan.power[t] = best.power;
  plan.modes[t] = best.mode;
}

void RunBounds::trace(Plan& plan) {
  const UnitModel& model = *model_;
  const Resource& unit = *model.unit;
  plan.on.assign(periods_, never_switches_ && unit.initially_on ? 1 : 0);
  plan.power.assign(periods_, 0);
  plan.modes.assign(model.modes() > 1 ? periods_ : 0, 0);
  plan.steps.clear();
  if (!never_switches_) trace_commitment(plan);
  best_corners(model, prices_, corners_.size(), scratch_.data(), least_.data(), corners_.data());
  const bool is_uniform = model.odd_periods.empty() && model.modes() == 1;
  const std::span<const Choice> on = plan.on;
  const std::span<const double> outputs = model.corners;
  for (std::size_t t = 0; t < on.size(); ++t) {
    if (on[t] == 0) continue;
    const bool is_middle = t > 0 && on[t - 1] != 0 && (t + 1 == on.size() || on[t + 1] != 0);
    is_uniform&& is_middle ? void(plan.power[t] = outputs[static_cast<int>(corners_[t])])
                           : trace_output(t, plan);
  }
}

}  // namespace ecodispatch
