#include "commit/lagrange/unit_solver.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

double solve_renewable(const UnitModel& model, const UnitPrices& prices, Plan& plan) {
  const std::vector<Interval>& profile = model.unit->profile;
  plan.on.assign(profile.size(), 1);
  plan.power.resize(profile.size());
  double value = 0;
  for (std::size_t t = 0; t < profile.size(); ++t) {
    const PricedOutput best = best_output(model, prices, t, profile[t], prices.reserve[t]);
    plan.power[t] = best.power;
    value += best.value;
  }
  return value;
}

}  // namespace

UnitSolver::Answer UnitSolver::solve(const UnitModel& model, const UnitPrices& prices,
                                     std::span<const Fixed> fixed, double cutoff, Plan& plan) {
  if (!model.unit->profile.empty()) {
    const double value = solve_renewable(model, prices, plan);
    return {value, value < cutoff};
  }
  const double relaxed = bounds_.solve(model, prices, fixed);
  if (relaxed >= cutoff) return {relaxed, false};
  model_ = &model;
  prices_ = prices;
  bounds_.trace(plan);
  if (!model.has_ramps || ramps_are_idle(plan)) return {relaxed, true};

  bounds_.fill_tables();
  cutoff_ = cutoff;
  found_ = false;
  search_runs();
  if (found_) trace(plan);
  return {cutoff_, found_};
}

bool UnitSolver::ramps_are_idle(const Plan& plan) const {
  const Generator& unit = *model_->unit;
  for (std::size_t t = 1; t < periods_; ++t) {
    if (plan.on[t] == 0 || plan.on[t - 1] == 0) continue;
    const bool is_last = t + 1 < periods_ && plan.on[t + 1] == 0;
    const double reach = is_last ? model_->stop_reach : unit.pmax;
    const double needed = prices_.reserve[t] > 0 ? reach : plan.power[t];
    if (needed > plan.power[t - 1] + unit.ramp_up || plan.power[t] < plan.power[t - 1] - unit.ramp_down)
      return false;
  }
  return true;
}

void UnitSolver::price_period(std::size_t t) {
  const UnitModel& model = *model_;
  const std::size_t count = period_pieces_.size();
  period_value_ = {model.corners[0], model.costs[0] - prices_.net[t] * model.corners[0], period_pieces_};
  for (std::size_t k = 0; k < count; ++k) period_pieces_[k].slope = slopes_[k] - prices_.net[t];
  for (std::size_t e = 0; e < model.emitted.size(); ++e) {
    const double price = prices_.emission[model.emitted[e].pollutant][t];
    period_value_.value += price * model.emitted[e].amounts[0];
    for (std::size_t k = 0; k < count; ++k) period_pieces_[k].slope += price * slopes_[(e + 1) * count + k];
  }
}

void UnitSolver::keep_stop(std::size_t t, const Stepped& stepped, int parent) {
  const auto [power, value] = stepped.value.minimum();
  if (!(value + bounds_.from_stop(t + 1) < cutoff_)) return;
  const Stop stop{t + 1, value + model_->rules->stop_cost, static_cast<int>(nodes_.size())};
  if (!stops_.empty() && stops_.back().period == stop.period) {
    if (stops_.back().value <= stop.value) return;
    stops_.pop_back();
  }
  nodes_.push_back({parent, t, stepped.best_before, power});
  stops_.push_back(stop);
  if (bounds_.next_on(t + 1) == periods_) keep_whole(stop.value, stop.node);
}

void UnitSolver::keep_whole(double value, int node) {
  if (!(value < cutoff_)) return;
  cutoff_ = value;
  best_node_ = node;
  found_ = true;
}

void UnitSolver::keep_run(std::size_t t, const Stepped& stepped, std::size_t least_last, int parent) {
  const auto [power, least] = stepped.value.minimum();
  const bool ends = t + 1 == periods_;
  least_last = std::min(std::max(least_last, t + 1), periods_ - 1);
  if (!(least + (ends ? 0 : bounds_.from_running(t + 1, least_last)) < cutoff_)) return;
  const Run run{stepped.value, least, least_last, static_cast<int>(nodes_.size())};
  const auto beats = [](const Run& winner, const Run& loser) {
    return winner.least <= loser.least && winner.least_last <= loser.least_last &&
           winner.value.lies_under(loser.value);
  };
  if (std::ranges::any_of(next_runs_, [&](const Run& other) { return beats(other, run); })) return;
  std::erase_if(next_runs_, [&](const Run& other) { return beats(run, other); });
  nodes_.push_back({parent, t, stepped.best_before, power});
  next_runs_.push_back(run);
  if (!run.value.pieces.empty()) room_ = room_.subspan(&run.value.pieces.back() + 1 - room_.data());
  if (ends) keep_whole(least, run.node);
}

void UnitSolver::open_run(std::size_t t, Interval range, double base, std::size_t least_last, int parent) {
  const auto up_to = [&](double top, double reach) {
    const double added = base - prices_.reserve[t] * std::min(range.high, reach);
    return Stepped{clipped(period_value_, {range.low, std::min(range.high, top)}, added, room_), 0};
  };
  if (least_last <= t && t + 1 < periods_) keep_stop(t, up_to(model_->stop_top, model_->stop_reach), parent);
  keep_run(t, up_to(unlimited, unlimited), least_last, parent);
}

// Of the stops from which every later start costs the same, only the best can matter.
void UnitSolver::forget_stops(std::size_t t) {
  while (!stops_.empty() && bounds_.next_on(stops_.front().period) < t) stops_.erase(stops_.begin());
  while (stops_.size() > 1 && stops_[1].period + model_->rules->restart_costs.size() <= t)
    stops_.erase(stops_.begin() + (stops_[0].value <= stops_[1].value ? 1 : 0));
}

UnitSolver::Stop UnitSolver::cheapest_start(std::size_t t) const {
  const Switching& rules = *model_->rules;
  Stop best{t, unlimited, none};
  if (!model_->unit->initially_on && t >= rules.held && t <= bounds_.next_on(0))
    best.value = rules.first_start_cost(t);
  for (const Stop& stop : stops_) {
    if (stop.period + rules.min_down > t) break;
    const double value = stop.value + rules.restart_cost(t - stop.period);
    if (value < best.value) best = {t, value, stop.node};
  }
  return best;
}

void UnitSolver::extend_run(std::size_t t, const Run& run) {
  const Generator& unit = *model_->unit;
  const double span = unit.pmax - unit.pmin;
  const auto up_to = [&](double top, double reach) {
    // A ramp beyond the whole range is no limit, and an infinite one would spoil the sums.
    const RampStep step{std::min(unit.ramp_up, span),
                        std::min(unit.ramp_down, span),
                        prices_.reserve[t],
                        reach,
                        top,
                        period_value_};
    return step_on(run.value, step, room_);
  };
  if (run.least_last <= t && t + 1 < periods_ && run.least + bounds_.from_last(t) < cutoff_)
    keep_stop(t, up_to(model_->stop_top, model_->stop_reach), run.node);
  keep_run(t, up_to(unit.pmax, unit.pmax), run.least_last, run.node);
}

void UnitSolver::prepare_search() {
  const UnitModel& model = *model_;
  const std::size_t count = model.corners.size() - 1;
  period_pieces_.resize(count);
  slopes_.clear();
  const auto add_slopes = [&](const std::vector<double>& values) {
    for (std::size_t k = 0; k < count; ++k)
      slopes_.push_back((values[k + 1] - values[k]) / (model.corners[k + 1] - model.corners[k]));
  };
  add_slopes(model.costs);
  for (const UnitModel::Emitted& emitted : model.emitted) add_slopes(emitted.amounts);
  for (std::size_t k = 0; k < count; ++k) period_pieces_[k].end = model.corners[k + 1];
  runs_.clear();
  stops_.clear();
  nodes_.clear();
}

void UnitSolver::search_runs() {
  prepare_search();
  const Generator& unit = *model_->unit;
  const Switching& rules = *model_->rules;
  const bool may_stop_at_once = unit.initially_on && rules.held == 0;
  if (may_stop_at_once) stops_.push_back({0, rules.stop_cost, none});
  if ((may_stop_at_once || !unit.initially_on) && bounds_.next_on(0) == periods_)
    keep_whole(unit.initially_on ? rules.stop_cost : 0, none);

  for (std::size_t t = 0; t < periods_; ++t) {
    forget_stops(t);
    const Stop start = cheapest_start(t);
    const bool starts = start.value + bounds_.from_start(t) < cutoff_;
    const bool runs_on = t == 0 && unit.initially_on && !bounds_.is_fixed_off(0);
    if (runs_.empty() && !starts && !runs_on) continue;
    std::size_t needed = 2 * period_pieces_.size() + 2;
    for (const Run& run : runs_) needed += 2 * run.value.pieces.size() + period_pieces_.size() + 6;
    if (next_pieces_.size() < needed) next_pieces_.resize(2 * needed);
    room_ = next_pieces_;
    next_runs_.clear();
    price_period(t);
    for (const Run& run : runs_) extend_run(t, run);
    if (runs_on) open_run(0, bounds_.initial_range(), 0, rules.held > 0 ? rules.held - 1 : 0, none);
    if (starts) open_run(t, {unit.pmin, model_->start_top}, start.value, t + rules.min_up - 1, start.node);
    runs_.swap(next_runs_);
    pieces_.swap(next_pieces_);
  }
}

void UnitSolver::trace(Plan& plan) const {
  const Generator& unit = *model_->unit;
  std::ranges::fill(plan.on, 0);
  std::ranges::fill(plan.power, 0);
  const Node* later = nullptr;
  for (int k = best_node_; k != none; k = later->parent) {
    const Node& node = nodes_[k];
    const std::size_t t = node.period;
    plan.on[t] = 1;
    plan.power[t] = later != nullptr && later->period == t + 1
                        ? std::clamp(later->best_before, plan.power[t + 1] - unit.ramp_up,
                                     plan.power[t + 1] + unit.ramp_down)
                        : node.output;
    later = &node;
  }
}

}  // namespace ecodispatch
