#include "commit/lagrange/subproblem/run_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ecodispatch {
namespace {

ConvexValue copy_of(const ConvexValue& function, std::vector<ConvexValue::Piece>& pieces) {
  pieces.assign(function.pieces.begin(), function.pieces.end());
  return {function.low, function.value, pieces};
}

/// Adds a piece's cost of the change between the function's `level`, which is its output if empty, and a
/// known one. `sign` is 1 if the known one comes first.
void charge_change(ConvexValue& function, std::optional<double> level, double sign, double known,
                   const Cycling::Piece& piece) {
  if (level) {
    const double change = sign * (*level - known);
    const bool fits = std::abs(piece.range.excess(change)) <= power_slack(0);
    function.value += fits ? piece.intercept + piece.slope * change : unlimited;
    return;
  }
  const auto [low, high] = std::minmax({known + sign * piece.range.low, known + sign * piece.range.high});
  function.narrow({low, high});
  function.add_line(piece.intercept - sign * piece.slope * known, sign * piece.slope);
}

}  // namespace

SubproblemAnswer RunSearch::solve(const UnitModel& model, const UnitPrices& prices,
                                  const SwitchValues& switches, RunBounds& bounds, const Decisions& fixed,
                                  double cutoff, const Deadline* deadline, Plan& plan) {
  bounds.fill_tables();
  model_ = &model;
  cycling_ = model.unit->cycling ? &*model.unit->cycling : nullptr;
  prices_ = prices;
  switches_ = &switches;
  bounds_ = &bounds;
  fixed_ = &fixed;
  cutoff_ = cutoff;
  deadline_ = deadline;
  found_ = false;
  // Without a cutoff the caller needs a plan, and all the runs that were kept may come to a dead end.
  for (fewest_runs_ = runs_in_a_hurry;; fewest_runs_ *= 4) {
    least_dropped_ = unlimited;
    sloped_ = nullptr;
    runs_.clear();
    stops_.clear();
    nodes_.clear();
    search();
    if (cutoff_ < unlimited || least_dropped_ == unlimited) break;
  }
  if (found_) trace(plan);
  return {std::min(cutoff_, least_dropped_), found_};
}

void RunSearch::load_slopes(const UnitModel& model) {
  const std::size_t count = model.corners.size() - 1;
  period_pieces_.resize(count);
  period_values_.resize(model.modes());
  slopes_.clear();
  const auto add_slopes = [&](const std::vector<double>& values) {
    for (std::size_t k = 0; k < count; ++k) {
      const double width = model.corners[k + 1] - model.corners[k];
      slopes_.push_back(width > 0 ? (values[k + 1] - values[k]) / width : 0);
    }
  };
  add_slopes(model.costs);
  for (const UnitModel::Curve& curve : model.curves) add_slopes(curve.amounts);
}

void RunSearch::price_period(std::size_t t) {
  const UnitModel& model = model_->in(t);
  if (std::exchange(sloped_, &model) != &model) load_slopes(model);
  const std::size_t count = period_pieces_.size();
  for (std::size_t k = 0; k < count; ++k)
    period_pieces_[k] = {model.corners[k + 1], slopes_[k] - prices_.net[t]};
  for (std::size_t c = 0; c < model.curves.size(); ++c) {
    const double price = prices_.of(model.curves[c].quantity)[t];
    for (std::size_t k = 0; k < count; ++k) period_pieces_[k].slope -= price * slopes_[(c + 1) * count + k];
  }
  for (std::size_t mode = 0; mode < model.modes(); ++mode) {
    const std::size_t first = model.mode_starts[mode];
    ConvexValue& value = period_values_[mode];
    value = {model.corners[first], model.costs[first] - prices_.net[t] * model.corners[first],
             std::span(period_pieces_).subspan(first, model.mode_starts[mode + 1] - 1 - first)};
    for (const auto& [quantity, amounts] : model.curves)
      value.value -= prices_.of(quantity)[t] * amounts[first];
    if (!allows(fixed_->modes, t, mode)) value.value = unlimited;
    if (!model.unit->profile.empty()) value.narrow(model.unit->profile[t]);
  }
}

std::optional<double> RunSearch::level_of(std::size_t mode) const {
  const bool is_above =
      cycling_ != nullptr && model_->unit->all_modes()[mode].pmax > cycling_->economic_level;
  return is_above ? std::optional(cycling_->economic_level) : std::nullopt;
}

RunSearch::TimeOff RunSearch::time_off(std::optional<std::size_t> stop, std::size_t start) const {
  if (cycling_ == nullptr) return {};
  const auto& [before_start, after_stop, left_over] = model_->unit->trajectories;
  const std::vector<TrajectoryPoint>& falling = stop ? after_stop : left_over;
  const std::size_t length = start - stop.value_or(0);
  const std::size_t rising = start < periods_ ? std::min(before_start.size(), length) : 0;
  const std::size_t fallen = std::min(falling.size(), length - rising);
  bool is_first = stop.has_value();
  TimeOff off{.last_level = cycling_->level_before.value_or(0)};
  const auto move_to = [&](double power, std::size_t t) {
    const double next = cycling_->level_of(model_->rules().is_out(t) ? 0 : power);
    if (is_first) off.first_level = next;
    off.cost += std::exchange(is_first, false) ? 0 : cycling_->cost_of(next - off.last_level);
    off.last_level = next;
  };
  for (std::size_t k = 0; k < fallen; ++k) move_to(falling[k].power, stop.value_or(0) + k);
  if (fallen + rising < length) move_to(0, start);
  for (std::size_t k = rising; k-- > 0;) move_to(before_start[k].power, start - 1 - k);
  return off;
}

void RunSearch::keep_whole(double value, int node) {
  if (!(value < cutoff_)) return;
  cutoff_ = value;
  best_node_ = node;
  found_ = true;
}

void RunSearch::keep_stop(Stop stop, const Node* last, double output, Choice step) {
  if (!(stop.value + bounds_->from_stop(stop.period) < cutoff_)) return;
  stop.value += model_->rules().stop_cost + switches_->of_stop(stop.period);
  auto place = stops_.end();
  for (auto other = place; other != stops_.begin() && (--other)->period == stop.period;) {
    if (other->level == stop.level) place = other;
  }
  if (place != stops_.end() && place->value <= stop.value) return;
  const auto add_node = [&](const Node& node) {
    stop.node = static_cast<int>(nodes_.size());
    nodes_.push_back(node);
  };
  if (last != nullptr) {
    add_node(*last);
    nodes_.back().output = output;
  }
  if (step != 0) add_node({stop.node, static_cast<std::uint32_t>(stop.period), 0, step, false});
  place != stops_.end() ? void(*place = stop) : stops_.push_back(stop);
  if (bounds_->next_on(stop.period) < periods_) return;
  if (const TimeOff off = time_off(stop.period, periods_); off.first_level == stop.level)
    keep_whole(stop.value + off.cost, stop.node);
}

void RunSearch::keep_stops(std::size_t period, const ConvexValue& value, std::optional<double> level,
                           const Node* last) {
  if (cycling_ == nullptr) {
    const PricedOutput best = value.minimum();
    return keep_stop({period, best.value, none}, last, best.power, 0);
  }
  // Without a trajectory of its own, the stop's first level is 0, or that of a start which follows at once.
  const double usual = time_off(period, periods_).first_level;
  const double soonest = time_off(period, std::min(period + model_->rules().min_down, periods_)).first_level;
  for (std::size_t k = 0; k < (usual == soonest ? 1U : 2U); ++k) {
    const double after = k == 0 ? usual : soonest;
    for (const Cycling::Piece& piece : model_->changes) {
      if (!allows(fixed_->steps, period, piece.step)) continue;
      ConvexValue charged = copy_of(value, stop_pieces_);
      if (last != nullptr || level) charge_change(charged, level, -1, after, piece);
      const PricedOutput best = charged.minimum();
      keep_stop({period, best.value, none, after}, last, best.power,
                last != nullptr || level ? piece.step : 0);
    }
  }
}

// Of the stops from which every later start costs the same, only the best can matter.
void RunSearch::forget_stops(std::size_t t) {
  while (!stops_.empty() && bounds_->next_on(stops_.front().period) < t) stops_.erase(stops_.begin());
  const std::size_t long_off = model_->rules().restart_costs.size();
  if (cycling_ != nullptr) {
    std::erase_if(stops_, [&](const Stop& stop) {
      return stop.period + long_off <= t && stop.level != time_off(stop.period, t).first_level;
    });
  }
  while (stops_.size() > 1 && stops_[1].period + long_off <= t)
    stops_.erase(stops_.begin() + (stops_[0].value <= stops_[1].value ? 1 : 0));
}

void RunSearch::find_starts(std::size_t t) {
  const Switching& rules = model_->rules();
  starts_.clear();
  if (bounds_->from_start(t) == unlimited) return;
  const auto offer = [&](double value, int node, const TimeOff& off) {
    value += off.cost;
    if (!(value + bounds_->from_start(t) < cutoff_)) return;
    const auto same = std::ranges::find(starts_, off.last_level, &Stop::level);
    const Stop start{t, value + switches_->of_start(t), node, off.last_level};
    if (same == starts_.end()) return starts_.push_back(start);
    if (start.value < same->value) *same = start;
  };
  if (!model_->unit->initially_on && t >= rules.held && t <= bounds_->next_on(0))
    offer(switches_->start_cost(rules, std::nullopt, t), none, time_off(std::nullopt, t));
  for (const Stop& stop : stops_) {
    if (stop.period + rules.min_down > t) break;
    if (const TimeOff off = time_off(stop.period, t); off.first_level == stop.level)
      offer(stop.value + switches_->start_cost(rules, stop.period, t), stop.node, off);
  }
}

bool RunSearch::is_beaten(Run& run) {
  if (model_->modes() == 1 && cycling_ == nullptr) {  // Whole functions are quicker to compare, and suffice.
    const auto beats = [](const Run& winner, const Run& loser) {
      return winner.least <= loser.least && winner.least_last <= loser.least_last &&
             winner.value.lies_under(loser.value);
    };
    if (std::ranges::any_of(next_runs_, [&](const Run& other) { return beats(other, run); })) return true;
    std::erase_if(next_runs_, [&](const Run& other) { return beats(run, other); });
    return false;
  }
  const auto loses = [](Run& loser, const Run& winner) {
    return winner.least_last <= loser.least_last && !loser.value.trim_by(winner.value);
  };
  if (std::ranges::any_of(next_runs_, [&](const Run& other) { return loses(run, other); })) return true;
  std::size_t kept = 0;
  for (Run& other : next_runs_) {
    if (!loses(other, run)) next_runs_[kept++] = other;
  }
  next_runs_.resize(kept, run);
  return false;
}

void RunSearch::keep_run(const ConvexValue& value, Node node, std::size_t least_last) {
  const std::size_t t = node.period;
  const PricedOutput best = value.minimum();
  const bool ends = t + 1 == periods_;
  least_last = std::min(std::max(least_last, t + 1), periods_ - 1);
  if (!(best.value + (ends ? 0 : bounds_->from_running(t + 1, least_last)) < cutoff_)) return;
  Run run{value, best.value, least_last, static_cast<int>(nodes_.size())};
  if (!ends && is_beaten(run)) return;
  node.output = best.power;
  nodes_.push_back(node);
  if (ends) return keep_whole(best.value, run.node);
  next_runs_.push_back(run);
  if (!run.value.pieces.empty()) free_ = free_.subspan(&run.value.pieces.back() + 1 - free_.data());
}

void RunSearch::drop_worst_runs(std::size_t t) {
  const bool is_late = next_runs_.size() > 4 * fewest_runs_ && deadline_ != nullptr && deadline_->left() == 0;
  const std::size_t affordable =
      std::min(most_extensions / (model_->modes() * model_->changes.size()), most_runs);
  const std::size_t kept = is_late ? fewest_runs_ : std::max(affordable, fewest_runs_);
  if (next_runs_.size() <= kept) return;
  const auto promise = [&](const Run& run) {
    return run.value.minimum().value + bounds_->from_running(t + 1, run.least_last);
  };
  std::ranges::stable_sort(next_runs_, {}, promise);
  least_dropped_ = std::min(least_dropped_, promise(next_runs_[kept]));
  next_runs_.resize(kept, next_runs_.front());
}

void RunSearch::open_run(std::size_t t, Interval range, const Stop& from, std::optional<double> before,
                         std::size_t least_last) {
  for (std::size_t mode = 0; mode < model_->modes(); ++mode) {
    for (const Cycling::Piece& piece :
         std::span(model_->changes).first(before ? model_->changes.size() : 1)) {
      if (period_values_[mode].value == unlimited || (before && !allows(fixed_->steps, t, piece.step)))
        continue;
      const auto up_to = [&](double top, double reach) {
        const double added = from.value - prices_.reserve[t] * std::min(range.high, reach);
        ConvexValue value =
            clipped(period_values_[mode], {range.low, std::min(range.high, top)}, added, free_);
        if (before && cycling_ != nullptr) charge_change(value, level_of(mode), 1, *before, piece);
        return value;
      };
      const Node node{from.node, static_cast<std::uint32_t>(t), static_cast<Choice>(mode),
                      before ? piece.step : Choice{0}};
      if (least_last <= t && t + 1 < periods_)
        keep_stops(t + 1, up_to(model_->ends_in(t).stop_top, model_->ends_in(t).stop_reach), level_of(mode),
                   &node);
      keep_run(up_to(unlimited, unlimited), node, least_last);
    }
  }
}

void RunSearch::extend_run(std::size_t t, const Run& run, std::size_t mode, const Cycling::Piece& piece) {
  const Resource& unit = *model_->unit;
  // A ramp beyond the whole range is no limit, and an infinite one would spoil the sums.
  const double span = unit.pmax - unit.pmin;
  const double ramp_up = std::min(unit.ramp_up, span);
  Node node{run.node,
            static_cast<std::uint32_t>(t),
            static_cast<Choice>(mode),
            piece.step,
            true,
            {-std::min(unit.ramp_down, span), ramp_up}};
  const std::optional<double> level_before = level_of(nodes_[run.node].mode);
  const std::optional<double> level = level_of(mode);
  const bool both_vary = !level_before && !level;
  ConvexValue before = run.value;
  if (both_vary) {
    node.change = node.change.within(piece.range);
    before.value += piece.intercept;
  } else if (!level_before) {
    before = copy_of(before, before_pieces_);
    charge_change(before, std::nullopt, -1, *level, piece);
  }
  if (node.change.low > node.change.high || before.value == unlimited) return;
  const auto up_to = [&](double top, double reach) {
    Stepped stepped = step_on(before,
                              {node.change, ramp_up, prices_.reserve[t], reach, top, period_values_[mode],
                               both_vary ? piece.slope : 0},
                              free_);
    if (level_before) charge_change(stepped.value, level, 1, *level_before, piece);
    node.best_before = stepped.best_before;
    return stepped.value;
  };
  if (run.least_last <= t && t + 1 < periods_ && run.least + bounds_->from_last(t) < cutoff_)
    keep_stops(t + 1, up_to(model_->ends_in(t).stop_top, model_->ends_in(t).stop_reach), level, &node);
  const ConvexValue value = up_to(unit.pmax, unit.range_in(t).high);
  keep_run(value, node, run.least_last);
}

void RunSearch::reserve_pieces(std::size_t starts) {
  std::size_t needed = starts * (period_pieces_.size() + 2);
  for (const Run& run : runs_) needed += 2 * run.value.pieces.size() + period_pieces_.size() + 6;
  needed *= model_->modes() * model_->changes.size();
  if (next_pieces_.size() < needed) next_pieces_.resize(2 * needed);
  free_ = next_pieces_;
}

[[gnu::flatten]] void RunSearch::search() {
  const Resource& unit = *model_->unit;
  const Switching& rules = unit.switching;
  const std::optional<double> level_before = cycling_ != nullptr ? cycling_->level_before : std::nullopt;
  if (unit.initially_on && rules.held == 0) keep_stops(0, {}, level_before, nullptr);
  if (!unit.initially_on && bounds_->next_on(0) == periods_)
    keep_whole(time_off(std::nullopt, periods_).cost, none);

  for (std::size_t t = 0; t < periods_; ++t) {
    forget_stops(t);
    find_starts(t);
    const bool runs_on = t == 0 && unit.initially_on && !bounds_->is_fixed_off(0);
    if (runs_.empty() && starts_.empty() && !runs_on) continue;
    price_period(t);
    reserve_pieces(starts_.size() + 1);
    next_runs_.clear();
    for (std::size_t mode = period_values_.size(); mode-- > 0;) {
      for (const Cycling::Piece& piece : model_->changes) {
        if (period_values_[mode].value == unlimited || !allows(fixed_->steps, t, piece.step)) continue;
        for (const Run& run : runs_) extend_run(t, run, mode, piece);
      }
    }
    if (runs_on)
      open_run(0, bounds_->initial_range(), {0, 0, none}, level_before,
               std::max<std::size_t>(rules.held, 1) - 1);
    for (const Stop& start : starts_)
      open_run(t, {unit.pmin, model_->ends_in(t).start_top}, start, start.level, rules.least_last(t));
    if (next_runs_.size() > fewest_runs_) drop_worst_runs(t);
    runs_.swap(next_runs_);
    pieces_.swap(next_pieces_);
  }
}

void RunSearch::trace(Plan& plan) const {
  plan.on.assign(periods_, 0);
  plan.power.assign(periods_, 0);
  plan.modes.assign(model_->modes() > 1 ? periods_ : 0, 0);
  plan.steps.assign(model_->has_steps ? periods_ : 0, 0);
  const Node* later = nullptr;
  for (int k = best_node_; k != none; k = later->parent) {
    const Node& node = nodes_[k];
    const std::size_t t = node.period;
    const bool goes_on = later != nullptr && later->is_on && later->period == t + 1;
    if (!plan.steps.empty()) plan.steps[t] = node.step;
    if (!plan.modes.empty()) plan.modes[t] = node.mode;
    plan.on[t] = node.is_on ? 1 : 0;
    plan.power[t] = node.is_on && goes_on
                        ? std::clamp(later->best_before, plan.power[t + 1] - later->change.high,
                                     plan.power[t + 1] - later->change.low)
                        : node.output;
    later = &node;
  }
}

}  // namespace ecodispatch
