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

Cover::Cover(Fleet& fleet, Search& search, Multipliers prices, const Commitment& on)
    : fleet_(fleet),
      search_(search),
      prices_(std::move(prices)),
      periods_(on.periods()),
      spare_(periods_),
      solver_(periods_),
      fixed_(periods_) {
  const Problem& problem = fleet.problem();
  for (std::size_t t = 0; t < periods_; ++t) {
    prices_.energy[t] -= std::exchange(prices_.reserve[t], 0);
    spare_[t] = -problem.requirement(t) - problem.reserve[t];
  }
  for (std::size_t i = 0; i < on.units(); ++i) {
    find_ceilings(choices_.emplace_back(Choice{i, series_of(on, i)}), new_ceilings_);
    std::ranges::transform(spare_, new_ceilings_, spare_.begin(), std::plus{});
  }
}

void Cover::find_ceilings(const Choice& choice, std::vector<double>& ceilings) const {
  const UnitModel& model = fleet_.model(choice.unit);
  const Generator& unit = *model.unit;
  ceilings.resize(periods_);
  double reach = unit.initially_on ? unit.initial_power.value_or(unit.pmax) + unit.ramp_up : model.start_top;
  for (std::size_t t = 0; t < periods_; ++t) {
    const bool is_on = choice.on[t] != 0;
    const double most = std::min(reach, unit.profile.empty() ? unit.pmax : unit.profile[t].high);
    const bool is_last = t + 1 < periods_ && choice.on[t + 1] == 0;
    ceilings[t] = is_on ? std::min(most, is_last ? model.stop_reach : most) : 0;
    reach = is_on ? most + unit.ramp_up : model.start_top;
  }
}

std::optional<Cover::Choice> Cover::best_choice(std::size_t unit, double cutoff) {
  const UnitSolver::Answer answer =
      solver_.solve(fleet_.model(unit), fleet_.prices_for(unit), fixed_, cutoff, plan_);
  if (!answer.has_plan) return std::nullopt;
  return Choice{unit, plan_.on, answer.bound};
}

double Cover::value_of(std::size_t unit) {
  Choice& choice = choices_[unit];
  if (!choice.value)
    choice.value =
        solver_.solve(fleet_.model(unit), fleet_.prices_for(unit), all_fixed(choice.on), unlimited, plan_)
            .bound;
  return *choice.value;
}

Cover::Choice Cover::exchange(Choice choice) {
  find_ceilings(choices_[choice.unit], old_ceilings_);
  find_ceilings(choice, new_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t) spare_[t] += new_ceilings_[t] - old_ceilings_[t];
  return std::exchange(choices_[choice.unit], std::move(choice));
}

void Cover::adopt(Choice choice) {
  saving_ += value_of(choice.unit) - *choice.value;
  replaced_.push_back(exchange(std::move(choice)));
}

bool Cover::repeats_twin(std::size_t unit) const {
  const std::vector<std::uint8_t>& on = choices_[unit].on;
  for (std::size_t twin = fleet_.twin_before(unit); twin != nobody; twin = fleet_.twin_before(twin)) {
    if (choices_[twin].on == on) return true;
  }
  return false;
}

void Cover::prepare() {
  fleet_.set_prices(prices_);
  if (!period_values_.empty()) return;
  period_values_ = Grid<double>(periods_, choices_.size(), 0);
  for (std::size_t i = 0; i < choices_.size(); ++i) {
    if (fleet_.model(i).rules->must_run) continue;
    const std::span<const double> values = solver_.period_values(fleet_.model(i), fleet_.prices_for(i));
    for (std::size_t t = 0; t < periods_; ++t) period_values_(t, i) = values[t];
  }
}

// A rough price per MW of the shortage, so that only a few units need their dynamic programs.
std::vector<std::size_t> Cover::likely_helpers(std::size_t t, std::size_t barred) const {
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t i = 0; i < choices_.size(); ++i) {
    const UnitModel& model = fleet_.model(i);
    const Switching& rules = *model.rules;
    const std::vector<std::uint8_t>& on = choices_[i].on;
    const auto neighbours_on = std::count(&on[t > 0 ? t - 1 : 0], &on[std::min(t + 1, periods_ - 1)] + 1, 1);
    const bool has_narrow_ends = std::min(model.start_top, model.stop_reach) < model.unit->pmax;
    if (rules.must_run || i == barred || (t < rules.held && on[t] == 0)) continue;
    if (on[t] != 0 &&
        (!has_narrow_ends || (on[t > 0 ? t - 1 : 0] != 0 && on[std::min(t + 1, periods_ - 1)] != 0)))
      continue;
    const double loss = std::max(period_values_(t, i), 0.0);
    const double cost =
        neighbours_on > 0
            ? loss
            : model.cheapest_switch + loss * static_cast<double>(std::min(rules.min_up, periods_ - t));
    if (model.unit->pmax > 0 && !repeats_twin(i))
      ranked.emplace_back(cost / std::min(model.unit->pmax, -spare_[t]), i);
  }
  std::ranges::sort(ranked);
  return column_of<std::size_t>(ranked, [](const auto& entry) { return entry.second; });
}

bool Cover::help_period(std::size_t t, std::size_t barred) {
  constexpr std::size_t most_asked = 8;
  std::optional<Choice> best;
  double best_price = unlimited;
  std::size_t asked = 0;
  for (const std::size_t i : likely_helpers(t, barred)) {
    if (best && ++asked >= most_asked) break;
    const double value = value_of(i);
    const std::vector<std::uint8_t>& on = choices_[i].on;
    std::ranges::transform(on, fixed_.begin(),
                           [](std::uint8_t runs) { return runs != 0 ? Fixed::on : Fixed::open; });
    fixed_[t] = Fixed::on;
    // One that is on already helps by starting earlier or stopping later.
    if (on[t] != 0) fixed_[t > 0 ? t - 1 : 0] = fixed_[std::min(t + 1, periods_ - 1)] = Fixed::on;
    std::optional<Choice> choice = best_choice(i, unlimited);
    if (!choice) continue;
    find_ceilings(choices_[i], old_ceilings_);
    find_ceilings(*choice, new_ceilings_);
    if (!(new_ceilings_[t] > old_ceilings_[t] + least_shortage)) continue;
    double covered = 0;
    for (std::size_t k = 0; k < periods_; ++k)
      covered += std::max(std::min(new_ceilings_[k] - old_ceilings_[k], -spare_[k]), 0.0);
    const double price = (*choice->value - value) / covered;
    if (price < best_price) std::tie(best_price, best) = std::pair(price, std::move(choice));
  }
  if (best) adopt(std::move(*best));
  return best_price < unlimited;
}

bool Cover::fill_without(std::size_t barred) {
  for (;;) {
    const auto shortest = std::ranges::min_element(spare_);
    if (*shortest >= -least_shortage) return true;
    if (!search_.report() || !help_period(shortest - spare_.begin(), barred)) return false;
  }
}

bool Cover::fill() {
  if (std::ranges::min(spare_) >= -least_shortage) return true;
  prepare();
  return fill_without(nobody);
}

void Cover::shed(std::size_t unit) {
  const std::vector<std::uint8_t>& on = choices_[unit].on;
  const double size =
      std::min({fleet_.model(unit).start_top, fleet_.model(unit).stop_reach, fleet_.model(unit).unit->pmax});
  bool may_gain = false;
  for (std::size_t t = 0; t < periods_; ++t)
    may_gain |= on[t] != 0 && spare_[t] + least_shortage >= size && period_values_(t, unit) > 0;
  if (!may_gain || repeats_twin(unit)) return;
  find_ceilings(choices_[unit], old_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t)
    fixed_[t] = old_ceilings_[t] > spare_[t] + least_shortage ? Fixed::on : Fixed::open;
  const double value = value_of(unit);
  std::optional<Choice> choice = best_choice(unit, value - 1e-9 * std::abs(value));
  if (!choice) return;
  find_ceilings(*choice, new_ceilings_);
  for (std::size_t t = 0; t < periods_; ++t) {
    if (spare_[t] + new_ceilings_[t] - old_ceilings_[t] < -least_shortage) return;
  }
  adopt(std::move(*choice));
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
    const bool is_needed = choices_[unit].on[t] != 0;
    fixed_[t] = begin <= t && t < end ? Fixed::off : is_needed ? Fixed::on : Fixed::open;
  }
  std::optional<Choice> choice = best_choice(unit, unlimited);
  if (!choice) return false;
  const double size = std::abs(*choice->value);
  adopt(std::move(*choice));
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
  for (std::size_t i = 0; i < choices_.size(); ++i) {
    double loss = 0;
    for (std::size_t t = 0; t < periods_; ++t)
      loss = std::max(loss, choices_[i].on[t] * period_values_(t, i));
    if (loss > 0) losing.emplace_back(-loss, i);
  }
  std::ranges::sort(losing);
  burdens_ = column_of<std::size_t>(losing, [](const auto& entry) { return entry.second; });
  replaced_.clear();
  shed_all();
  bool gained = !replaced_.empty();
  for (const std::size_t i : burdens_) {
    const std::vector<std::uint8_t>& on = choices_[i].on;
    for (std::size_t first = 0, end = 0; first < periods_ && !repeats_twin(i); first = end + 1) {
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
  Commitment on(periods_, choices_.size(), 0);
  for (const Choice& choice : choices_) set_series(on, choice.unit, choice.on);
  return on;
}

}  // namespace ecodispatch
