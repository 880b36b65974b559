#include "commit/lagrange/active_set.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ecodispatch {
namespace {

/// Of a move's squared length, on the diagonal. Moves that depend on others then go on until one is emptied.
constexpr double regularisation = 1e-10;
constexpr int most_active_set_steps = 200;
constexpr std::size_t most_entering = 8;

void add_activity(const ActiveSet::Option& option, double sign, Ranges ranges, Vector& to) {
  if (option.activity != nullptr) subtract(-sign, option.activity, ranges, to.data());
  if (option.column == nullptr) return;
  for (const auto& [row, coefficient] : option.column->entries) to[row] += sign * coefficient;
}

}  // namespace

ActiveSet::ActiveSet(const Vector& lowest, const Vector& highest, double step, Vector& raw, Vector& prices)
    : lowest_(lowest),
      highest_(highest),
      step_(step),
      raw_(raw),
      prices_(prices),
      is_free_(raw.size()),
      change_(raw.size()),
      masked_(raw.size()) {}

void ActiveSet::add_choice(std::span<const Option> options, Ranges ranges) {
  const std::size_t first = options_.size();
  options_.insert(options_.end(), options.begin(), options.end());
  has_move_.resize(options_.size());
  choices_.push_back({first, options_.size(), first, {ranges.begin(), ranges.end()}});
}

double ActiveSet::reduced_cost_of(const Choice& choice, const Option& option) const {
  if (option.activity != nullptr) return option.cost - inner(option.activity, prices_.data(), choice.ranges);
  return option.column != nullptr ? option.column->reduced_cost({prices_}) : option.cost;
}

void ActiveSet::factor_move(std::size_t count) {
  const Move& move = moves_[count];
  for (std::size_t r = 0; r < masked_.size(); ++r) masked_[r] = move.difference[r] * is_free_[r];
  scratch_.resize(count);
  for (std::size_t k = 0; k < count; ++k)
    scratch_[k] = inner(moves_[k].difference.data(), masked_.data(), ranges_of(moves_[k]));
  const double least =
      regularisation * (inner(move.difference.data(), move.difference.data(), ranges_of(move)) + 1e-6);
  factor_.append(scratch_, inner(move.difference.data(), masked_.data(), ranges_of(move)) + least, least);
}

void ActiveSet::add_move(std::size_t choice, std::size_t option) {
  Move& move = moves_.emplace_back(Move{choice, option, Vector(raw_.size())});
  add_activity(options_[option], 1, ranges_of(move), move.difference);
  add_activity(options_[choices_[choice].reference], -1, ranges_of(move), move.difference);
  has_move_[option] = true;
  factor_move(moves_.size() - 1);
}

void ActiveSet::remove_move(std::size_t k) {
  has_move_[moves_[k].option] = false;
  moves_.erase(moves_.begin() + static_cast<std::ptrdiff_t>(k));
  factor_.remove(k);
}

void ActiveSet::open_choice(std::size_t choice) {
  Choice& own = choices_[choice];
  for (std::size_t j = own.begin; j < own.end; ++j) {
    if (options_[j].weight > options_[own.reference].weight) own.reference = j;
  }
  for (std::size_t j = own.begin; j < own.end; ++j) {
    if (j != own.reference && options_[j].weight > 0) add_move(choice, j);
  }
}

double ActiveSet::bring_in_options() {
  double lacking = 0;
  std::vector<std::tuple<double, std::size_t, std::size_t>> entering;
  for (std::size_t c = 0; c < choices_.size(); ++c) {
    const Choice& choice = choices_[c];
    std::pair<double, std::size_t> best{unlimited, 0};
    double mixed = 0;
    double weight = 0;
    for (std::size_t j = choice.begin; j < choice.end; ++j) {
      const double cost = reduced_cost_of(choice, options_[j]);
      best = std::min(best, {cost, j});
      mixed += options_[j].weight * cost;
      weight += options_[j].weight;
    }
    const double own = mixed - weight * best.first;
    lacking += own;
    if (own > 0 && !has_move_[best.second] && best.second != choice.reference)
      entering.emplace_back(-own, c, best.second);
  }
  std::ranges::sort(entering);
  entering.resize(std::min(entering.size(), most_entering));
  for (const auto& [rank, choice, option] : entering) add_move(choice, option);
  return lacking;
}

double ActiveSet::find_direction() {
  x_.resize(moves_.size());
  for (std::size_t k = 0; k < moves_.size(); ++k) {
    const Move& move = moves_[k];
    const double cost = options_[move.option].cost - options_[choices_[move.choice].reference].cost;
    x_[k] = (inner(move.difference.data(), prices_.data(), ranges_of(move)) - cost) / step_;
  }
  scratch_ = x_;
  factor_.solve(x_);
  std::ranges::fill(change_, 0);
  double slope = 0;
  for (std::size_t k = 0; k < moves_.size(); ++k) {
    slope -= step_ * scratch_[k] * x_[k];
    subtract(-x_[k], moves_[k].difference.data(), ranges_of(moves_[k]), change_.data());
  }
  return slope;
}

ActiveSet::Length ActiveSet::longest_length() {
  Length longest{unlimited};
  const auto limit = [&](std::size_t option, double fall) {
    if (fall > 0 && options_[option].weight < longest.value * fall)
      longest = {options_[option].weight / fall, option};
  };
  outflow_.assign(choices_.size(), 0);
  for (std::size_t k = 0; k < moves_.size(); ++k) {
    limit(moves_[k].option, -x_[k]);
    outflow_[moves_[k].choice] += x_[k];
  }
  for (std::size_t c = 0; c < choices_.size(); ++c) limit(choices_[c].reference, outflow_[c]);
  return longest;
}

// The slope rises by step * change^2 for as long as a row's price is within its range.
double ActiveSet::best_length(double slope, double longest) const {
  std::vector<std::pair<double, double>> bends;
  double curvature = 0;
  for (std::size_t r = 0; r < raw_.size(); ++r) {
    if (change_[r] == 0 || lowest_[r] == highest_[r]) continue;
    const double speed = -step_ * change_[r];
    const auto [enters, leaves] =
        std::minmax({(lowest_[r] - raw_[r]) / speed, (highest_[r] - raw_[r]) / speed});
    if (leaves <= 0 || enters >= longest) continue;
    const double own = -speed * change_[r];
    enters > 0 ? void(bends.emplace_back(enters, own)) : void(curvature += own);
    if (leaves < longest) bends.emplace_back(leaves, -own);
  }
  std::ranges::sort(bends);
  bends.emplace_back(longest, 0);
  double at = 0;
  for (const auto& [next, rise] : bends) {
    if (slope + curvature * (next - at) > 0) return at - slope / curvature;
    slope += curvature * (next - at);
    curvature += rise;
    at = next;
  }
  return longest;
}

void ActiveSet::advance(Length length) {
  const auto add = [&](std::size_t option, double change) {
    options_[option].weight = std::max(options_[option].weight + length.value * change, 0.0);
  };
  for (std::size_t k = 0; k < moves_.size(); ++k) add(moves_[k].option, x_[k]);
  for (std::size_t c = 0; c < choices_.size(); ++c) add(choices_[c].reference, -outflow_[c]);
  for (std::size_t r = 0; r < raw_.size(); ++r) {
    raw_[r] -= step_ * length.value * change_[r];
    prices_[r] = std::clamp(raw_[r], lowest_[r], highest_[r]);
  }
  if (!length.emptied) return;
  const std::size_t emptied = *length.emptied;
  options_[emptied].weight = 0;
  if (has_move_[emptied])
    return remove_move(std::ranges::find(moves_, emptied, &Move::option) - moves_.begin());
  const auto choice =
      static_cast<std::size_t>(std::ranges::find(choices_, emptied, &Choice::reference) - choices_.begin());
  for (std::size_t k = moves_.size(); k-- > 0;) {
    if (moves_[k].choice == choice) remove_move(k);
  }
  open_choice(choice);
}

void ActiveSet::follow_rows() {
  bool is_sound = true;
  for (const double free : {1, 0}) {  // Rows come in first, which keeps the matrix further from singular.
    for (std::size_t r = 0; r < raw_.size(); ++r) {
      if (is_free_[r] == free || (lowest_[r] < raw_[r] && raw_[r] < highest_[r]) != (free == 1)) continue;
      is_free_[r] = free;
      scratch_.resize(moves_.size());
      for (std::size_t k = 0; k < moves_.size(); ++k) scratch_[k] = moves_[k].difference[r];
      is_sound = is_sound && factor_.update(scratch_, 2 * free - 1);
    }
  }
  if (is_sound) return;
  factor_.clear();
  for (std::size_t k = 0; k < moves_.size(); ++k) factor_move(k);
}

void ActiveSet::solve(double tolerance) {
  follow_rows();
  for (std::size_t c = 0; c < choices_.size(); ++c) open_choice(c);

  bool is_settled = moves_.empty();
  for (int round = 0; round < most_active_set_steps; ++round) {
    if (is_settled && bring_in_options() <= tolerance) return;
    const double slope = find_direction();
    Length length = longest_length();
    if (!(slope < 0) || length.value == unlimited) {
      if (std::exchange(is_settled, true)) return;
      continue;
    }
    if (const double best = best_length(slope, length.value); best < length.value) length = {best};
    advance(length);
    follow_rows();
    is_settled = !length.emptied || moves_.empty();
  }
}

}  // namespace ecodispatch
