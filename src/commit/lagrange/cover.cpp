#include "commit/lagrange/cover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr double least_shortage = 1e-7;  // MW
constexpr std::size_t nobody = SIZE_MAX;

}  // namespace

namespace {

/// Products compete with one another, and not with the spinning reserve.
double headroom_wanted(const Problem& problem, std::size_t t) {
  double products = 0;
  for (const CouplingRow& row : problem.rows_in(RowKind::product, t)) {
    const std::vector<std::size_t>& holders = row.terms[0].members->units;
    if (!holders.empty() && problem.resources[holders[0]].limit_of(margin_of(row.item)).is_up)
      products += row.bounds.low;
  }
  const CouplingRow* reserve = problem.row_in(RowKind::reserve, t);
  return std::max(products, reserve != nullptr ? reserve->bounds.low : 0);
}

bool is_flexible(const Resource& unit) { return unit.role > Role::renewable; }

}  // namespace

Cover::Cover(Fleet& fleet, Search& search, const Bundle& bundle, const Commitment& on)
    : fleet_(fleet),
      search_(search),
      prices_(bundle.prices()),
      periods_(on.periods()),
      spare_(periods_),
      solver_(periods_),
      fixed_{std::vector<Choice>(periods_)} {
  const Problem& problem = fleet.problem();
  for (std::size_t t = 0; t < periods_; ++t)
    spare_[t] = -problem.requirement(t) - headroom_wanted(problem, t);
  for (std::size_t r = 0; r < problem.rows_of(RowKind::reserve).size(); ++r)
    prices_.energy[problem.rows[r].period] -= std::exchange(prices_.rows[r], 0);
  // Storage cannot give its most in every period, and load is not to go unserved for want of a unit. They
  // count with what the prices have them give.
  const bool has_flexible = std::ranges::any_of(problem.resources, is_flexible);
  may_fall_short_ = has_flexible || !problem.rows_of(RowKind::product).empty() ||
                    !std::ranges::all_of(problem.rows_of(RowKind::reserve), &CouplingRow::is_hard);
  const Grid<double> mixed = has_flexible ? bundle.mixed_power() : Grid<double>();
  for (std::size_t i = 0; i < on.units(); ++i) {
    find_ceilings(options_.emplace_back(Option{i, series_of(on, i)}), new_ceilings_);
    const Resource& unit = problem.resources[i];
    for (std::size_t t = 0; is_flexible(unit) && !(unit.storage && !unit.products.empty()) && t < periods_;
         ++t)
      new_ceilings_[t] = unit.yield * mixed(t, i);
    std::ranges::transform(spare_, new_ceilings_, spare_.begin(), std::plus{});
  }
}

void Cover::find_ceilings(const Option& option, std::vector<double>& ceilings) const {
  const UnitModel& model = fleet_.model(option.unit);
  const Resource& unit = *model.unit;
  ceilings.resize(periods_);
  double reach =
      unit.initially_on ? unit.initial_power.value_or(unit.pmax) + unit.ramp_up : model.ends_in(0).start_top;
  for (std::size_t t = 0; t < periods_; ++t) {
    const bool is_on = option.on[t] != 0;
    const double most = std::min(reach, unit.range_in(t).high);
    const bool is_last = t + 1 < periods_ && option.on[t + 1] == 0;
    ceilings[t] = is_on ? std::min(most, is_last ? model.ends_in(t).stop_reach : most) : 0;
    reach = is_on ? most + unit.ramp_up : model.usual_ends.start_top;
  }
  const auto is_on = [&](std::size_t t) { return option.on[t] != 0; };
  for (std::size_t t = 0; !unit.trajectories.empty() && t < periods_; ++t) {
    if (const TrajectoryPoint* point = is_on(t) ? nullptr : unit.trajectory_at(t, periods_, is_on))
      ceilings[t] = point->power;
  }
}

std::optional<Cover::Option> Cover::best_option(std::size_t unit, double cutoff) {
  const SubproblemAnswer answer = solver_.solve(fleet_.subproblem(unit), fixed_, cutoff, plan_);
  if (!answer.has_plan) return std::nullopt;
  return Option{unit, plan_.on, answer.bound};
}

double Cover::value_of(std::size_t unit) {
  Option& option = options_[unit];
  if (!option.value)
    option.value = solver_.solve(fleet_.subproblem(unit), {option.on}, unlimited, plan_).bound;
  return *option.value;
}

Cover::Option Cover::exchange(Option option) {
  find_ceilings(options_[option.unit], old_ceilings_);
  find_ceilings(option, new_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t) spare_[t] += new_ceilings_[t] - old_ceilings_[t];
  return std::exchange(options_[option.unit], std::move(option));
}

void Cover::adopt(Option option) {
  saving_ += value_of(option.unit) - *option.value;
  replaced_.push_back(exchange(std::move(option)));
}

bool Cover::repeats_identical(std::size_t unit) const {
  const std::vector<Choice>& on = options_[unit].on;
  for (std::size_t other = fleet_.identical_before(unit); other != nobody;
       other = fleet_.identical_before(other)) {
    if (options_[other].on == on) return true;
  }
  return false;
}

void Cover::prepare() {
  fleet_.set_prices(prices_);
  if (!period_values_.empty()) return;
  period_values_ = Grid<double>(periods_, options_.size(), 0);
  for (std::size_t i = 0; i < options_.size(); ++i) {
    if (fleet_.model(i).rules().must_run) continue;
    const std::span<const double> values = solver_.period_values(fleet_.subproblem(i));
    for (std::size_t t = 0; t < periods_; ++t) period_values_(t, i) = values[t];
  }
}

// A rough price per MW of the shortage, so that only a few units need their dynamic programs.
std::vector<std::size_t> Cover::likely_helpers(std::size_t t, std::size_t barred) const {
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t i = 0; i < options_.size(); ++i) {
    const UnitModel& model = fleet_.model(i);
    const Switching& rules = model.rules();
    const std::vector<Choice>& on = options_[i].on;
    const auto neighbours_on = std::count(&on[t > 0 ? t - 1 : 0], &on[std::min(t + 1, periods_ - 1)] + 1, 1);
    const bool has_narrow_ends =
        std::min(model.usual_ends.start_top, model.usual_ends.stop_reach) < model.unit->pmax;
    if (rules.must_run || !allows(rules.forced, t, 1) || !model.unit->holds_reserve() || i == barred ||
        (t < rules.held && on[t] == 0))
      continue;
    if (on[t] != 0 &&
        (!has_narrow_ends || (on[t > 0 ? t - 1 : 0] != 0 && on[std::min(t + 1, periods_ - 1)] != 0)))
      continue;
    const double loss = std::max(period_values_(t, i), 0.0);
    const double cost =
        neighbours_on > 0
            ? loss
            : model.cheapest_switch + loss * static_cast<double>(std::min(rules.min_up, periods_ - t));
    if (model.unit->pmax > 0 && !repeats_identical(i))
      ranked.emplace_back(cost / std::min(model.unit->pmax, -spare_[t]), i);
  }
  std::ranges::sort(ranked);
  return column_of<std::size_t>(ranked, [](const auto& entry) { return entry.second; });
}

bool Cover::help_period(std::size_t t, std::size_t barred) {
  constexpr std::size_t most_asked = 8;
  std::optional<Option> best;
  double best_price = unlimited;
  std::size_t asked = 0;
  for (const std::size_t i : likely_helpers(t, barred)) {
    if (best && ++asked >= most_asked) break;
    const double value = value_of(i);
    const std::vector<Choice>& on = options_[i].on;
    std::ranges::transform(on, fixed_.on.begin(), [](Choice runs) { return runs != 0 ? runs : unfixed; });
    fixed_.on[t] = 1;
    // One that is on already helps by starting earlier or stopping later.
    if (on[t] != 0) fixed_.on[t > 0 ? t - 1 : 0] = fixed_.on[std::min(t + 1, periods_ - 1)] = 1;
    std::optional<Option> option = best_option(i, unlimited);
    if (!option) continue;
    find_ceilings(options_[i], old_ceilings_);
    find_ceilings(*option, new_ceilings_);
    if (!(new_ceilings_[t] > old_ceilings_[t] + least_shortage)) continue;
    double covered = 0;
    for (std::size_t k = 0; k < periods_; ++k)
      covered += std::max(std::min(new_ceilings_[k] - old_ceilings_[k], -spare_[k]), 0.0);
    const double price = (*option->value - value) / covered;
    if (price < best_price) std::tie(best_price, best) = std::pair(price, std::move(option));
  }
  if (best) adopt(std::move(*best));
  return best_price < unlimited;
}

bool Cover::fill_without(std::size_t barred) {
  for (;;) {
    const auto shortest = std::ranges::min_element(spare_);
    if (*shortest >= -least_shortage) return true;
    if (!search_.report()) return false;
    if (help_period(shortest - spare_.begin(), barred)) continue;
    if (!may_fall_short_ || barred != nobody) return false;
    *shortest = 0;
  }
}

bool Cover::fill() {
  if (std::ranges::min(spare_) >= -least_shortage) return true;
  prepare();
  return fill_without(nobody);
}

void Cover::shed(std::size_t unit) {
  const std::vector<Choice>& on = options_[unit].on;
  const double size = std::min({fleet_.model(unit).usual_ends.start_top,
                                fleet_.model(unit).usual_ends.stop_reach, fleet_.model(unit).unit->pmax});
  bool may_gain = false;
  for (std::size_t t = 0; t < periods_; ++t)
    may_gain |= on[t] != 0 && spare_[t] + least_shortage >= size && period_values_(t, unit) > 0;
  if (!may_gain || repeats_identical(unit)) return;
  find_ceilings(options_[unit], old_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t)
    fixed_.on[t] = old_ceilings_[t] > spare_[t] + least_shortage ? 1 : unfixed;
  const double value = value_of(unit);
  std::optional<Option> option = best_option(unit, value - 1e-9 * std::abs(value));
  if (!option) return;
  find_ceilings(*option, new_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t) {
    if (spare_[t] + new_ceilings_[t] - old_ceilings_[t] < -least_shortage) return;
  }
  adopt(std::move(*option));
}

void Cover::shed_all() {
  for (std::size_t before = nobody; before != replaced_.size();) {
    before = replaced_.size();
    for (const std::size_t i : burdens_) shed(i);
  }
}

bool Cover::try_without(std::size_t unit, std::size_t begin, std::size_t end) {
  if (swaps_left_ == 0) return false;
  --swaps_left_;
  replaced_.clear();
  saving_ = 0;
  for (std::size_t t = 0; t < periods_; ++t) {
    const bool is_needed = options_[unit].on[t] != 0;
    fixed_.on[t] = begin <= t && t < end ? 0 : is_needed ? 1 : unfixed;
  }
  std::optional<Option> option = best_option(unit, unlimited);
  if (!option) return false;
  const double size = std::abs(*option->value);
  adopt(std::move(*option));
  if (fill_without(unit)) {
    shed_all();
    if (saving_ > 1e-9 * size + 1e-12) return true;
  }
  for (; !replaced_.empty(); replaced_.pop_back()) exchange(std::move(replaced_.back()));
  return false;
}

bool Cover::improve() {
  prepare();
  std::vector<std::pair<double, std::size_t>> losing;
  for (std::size_t i = 0; i < options_.size(); ++i) {
    double loss = 0;
    for (std::size_t t = 0; t < periods_; ++t)
      loss = std::max(loss, options_[i].on[t] * period_values_(t, i));
    if (loss > 0 && fleet_.model(i).unit->holds_reserve()) losing.emplace_back(-loss, i);
  }
  std::ranges::sort(losing);
  burdens_ = column_of<std::size_t>(losing, [](const auto& entry) { return entry.second; });
  replaced_.clear();
  shed_all();
  bool gained = !replaced_.empty();
  for (const std::size_t i : burdens_) {
    const std::vector<Choice>& on = options_[i].on;
    for (std::size_t first = 0, end = 0; first < periods_ && !repeats_identical(i); first = end + 1) {
      double loss = 0;
      for (end = first; end < periods_ && on[end] != 0; ++end) loss += period_values_(end, i);
      if (end == first) continue;
      const auto loses = [&](std::size_t t) { return end - first > 1 && period_values_(t, i) > 0; };
      gained |= (loss + fleet_.model(i).cheapest_switch > 0 && try_without(i, first, end)) ||
                (loses(first) && try_without(i, first, first + 1)) ||
                (loses(end - 1) && try_without(i, end - 1, end));
    }
  }
  return gained;
}

Commitment Cover::commitment() const {
  Commitment on(periods_, options_.size(), 0);
  for (const Option& option : options_) set_series(on, option.unit, option.on);
  return on;
}

}  // namespace ecodispatch
