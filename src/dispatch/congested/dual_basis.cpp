// The active set of the dual active-set method, its inverse, and the prices and values that follow from it.
#include <algorithm>
#include <cmath>

#include "dispatch/congested/dense_kernels.hpp"
#include "dispatch/congested/dual_active_set.hpp"

namespace ecodispatch {
namespace {

// When the inverse is built anew.
constexpr double sound_pivot = 1e-3;
constexpr double singular_pivot = 1e-10;

}  // namespace

double DualActiveSet::violation(const Row& row) const {
  return row.sign * (row.bound - dense_dot(row.weights, totals_.data(), places_)) -
         (row.relief != no_relief ? totals_[row.relief] : 0);
}

double DualActiveSet::excess(std::size_t j) const {
  return values_[j] - std::clamp(values_[j], segments_[j].low, segments_[j].high);
}

void DualActiveSet::combine(std::span<const double> multipliers, Vector& by_place) const {
  std::ranges::fill(by_place, 0);
  std::array<double, 4> factors{};
  Quartet weights{};
  std::size_t count = 0;
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    if (multipliers[r] == 0) continue;
    if (rows_[r].relief != no_relief) by_place[rows_[r].relief] += multipliers[r];
    factors[count] = multipliers[r] * rows_[r].sign;
    weights[count] = rows_[r].weights;
    if (++count < weights.size()) continue;
    dense_add(factors, weights, places_, by_place.data());
    count = 0;
  }
  for (std::size_t k = 0; k < count; ++k) dense_add(factors[k], weights[k], places_, by_place.data());
}

void DualActiveSet::sum_totals() {
  std::ranges::fill(totals_, 0);
  for (std::size_t j = 0; j < segments_.size(); ++j) totals_[segments_[j].place] += values_[j];
}

/// Sets the residuals from the values, and returns the largest.
double DualActiveSet::measure() {
  sum_totals();
  double largest = 0;
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    residuals_[r] = violation(rows_[r]);
    if (!(std::abs(residuals_[r]) <= largest)) largest = std::abs(residuals_[r]);
  }
  return largest;
}

void DualActiveSet::put_at(std::size_t j, State end) {
  const Segment& own = segments_[j];
  const double value = end == State::high ? own.high : own.low;
  // With curvature, each Newton step measures the residuals anew.
  for (std::size_t r = 0; curved_.empty() && r < rows_.size(); ++r)
    residuals_[r] -= weight(rows_[r], own.place) * (value - values_[j]);
  values_[j] = value;
  states_[j] = end;
}

void DualActiveSet::add_row(const Row& row) {
  rows_.push_back(row);
  residuals_.push_back(0);
  inverse_.add_row();
}

void DualActiveSet::remove_row(std::size_t r) {
  inverse_.remove_row(r);
  rows_[r] = rows_.back();
  rows_.pop_back();
  residuals_[r] = residuals_.back();
  residuals_.pop_back();
}

/// Of the last row. It leaves the pivot to the caller: that is minus the curvature along the border's rows.
void DualActiveSet::border_new_row(KktInverse::Border& border) {
  const Row& row = rows_.back();
  inverse_.clear(column_);
  for (std::size_t k = 0; k < linear_.size(); ++k)
    column_.segments[k] = weight(row, segments_[linear_[k]].place);
  if (!curved_.empty()) {
    std::ranges::fill(rates_, 0);
    for (const std::size_t j : curved_) {
      const std::size_t place = segments_[j].place;
      if (states_[j] == State::marginal) rates_[place] += weight(row, place) * gives_[j];
    }
    for (std::size_t r = 0; r + 1 < rows_.size(); ++r)
      column_.rows[r] = rows_[r].sign * dense_dot(rows_[r].weights, rates_.data(), places_);
  }
  inverse_.multiply(column_, border.solved);
  border.solved.rows.back() = -1;
}

void DualActiveSet::border_segment(std::size_t j, double diagonal, KktInverse::Border& border) {
  inverse_.clear(column_);
  for (std::size_t r = 0; r < rows_.size(); ++r) column_.rows[r] = weight(rows_[r], segments_[j].place);
  inverse_.multiply(column_, border.solved);
  border.pivot = dense_dot(column_.rows.data(), border.solved.rows.data(), rows_.size()) - diagonal;
}

void DualActiveSet::border_removal(Vector KktInverse::Parts::*part, std::size_t k,
                                   KktInverse::Border& border) {
  inverse_.clear(column_);
  (column_.*part)[k] = 1;
  inverse_.multiply(column_, border.solved);
  border.pivot = (border.solved.*part)[k];
}

/// Gives a linear segment's border its place in the inverse.
void DualActiveSet::keep_linear(std::size_t j, KktInverse::Border& border) {
  border.solved.segments.push_back(-1);
  inverse_.add_segment();
  linear_.push_back(j);
  states_[j] = State::marginal;
}

/// `column_` is that of the second border, which has entries only for the rows.
void DualActiveSet::pivot_pair() {
  first_.solved.segments.resize(linear_.size());
  inverse_.update(first_, second_, dense_dot(first_.solved.rows.data(), column_.rows.data(), rows_.size()));
}

void DualActiveSet::free_curved(std::size_t j) {
  border_segment(j, -1 / gives_[j], second_);
  inverse_.update(second_);
  states_[j] = State::marginal;
}

/// Builds the inverse row by row, with partial pivoting. Rows and segments that depend on others are left
/// out, so the prices must then be set again.
void DualActiveSet::rebuild() {
  former_rows_ = rows_;
  rows_.clear();
  residuals_.clear();
  linear_.clear();
  waiting_.clear();
  inverse_.reset(!curved_.empty());
  for (std::size_t j = 0; j < segments_.size(); ++j) {
    if (states_[j] != State::marginal || gives_[j] != 0) continue;
    states_[j] = State::low;
    waiting_.push_back(j);
  }
  for (const Row& row : former_rows_) restore_row(row);
  for (const std::size_t j : waiting_) {
    if (linear_.size() == rows_.size()) break;
    border_segment(j, 0, second_);
    if (second_.pivot <= singular_pivot * price_scale_) continue;
    keep_linear(j, second_);
    inverse_.update(second_);
  }
  updates_ = 0;
  screened_totals_.clear();
}

void DualActiveSet::restore_row(const Row& row) {
  add_row(row);
  border_new_row(first_);
  direction_ = first_.solved.rows;
  const double size = set_rates();
  first_.pivot = -curvature_along(std::nullopt);
  const auto pivot_of = [&](std::size_t j) { return std::abs(rates_[segments_[j].place]); };
  const auto best = std::ranges::max_element(waiting_, {}, pivot_of);
  const double linear = best != waiting_.end() ? pivot_of(*best) / size : 0;
  const double curved = std::sqrt(-first_.pivot * price_scale_) / size;
  if (linear > singular_pivot && linear >= sound_pivot * std::min(curved, 1.0)) {
    border_segment(*best, 0, second_);
    keep_linear(*best, second_);
    pivot_pair();
    waiting_.erase(best);
  } else if (curved * curved > singular_pivot) {
    inverse_.update(first_);
  } else {
    remove_row(rows_.size() - 1);
  }
}

void DualActiveSet::set_prices() {
  direction_.clear();
  for (const Row& row : rows_) direction_.push_back(row.multiplier);
  combine(direction_, prices_);
}

/// Drops those whose multipliers have the wrong sign, or exceed the price of their relief.
bool DualActiveSet::drop_unsound_rows() {
  const double slack = 100 * price_tolerance_;
  return std::erase_if(rows_, [&](const Row& row) {
           if (!row.is_equation && row.multiplier < -slack) return true;
           if (row.relief == no_relief) return false;
           const std::size_t j = own_segments_ + row.relief - places_;
           return states_[j] != State::marginal && prices_[row.relief] > costs_[j] + slack;
         }) > 0;
}

/// Sets the multipliers at which the marginal linear segments break even, and the others by their prices.
void DualActiveSet::reprice() {
  for (bool is_sound = false; !is_sound;) {
    set_prices();
    inverse_.clear(column_);
    for (std::size_t k = 0; k < linear_.size(); ++k)
      column_.segments[k] = costs_[linear_[k]] - prices_[segments_[linear_[k]].place];
    inverse_.multiply(column_, first_.solved);
    for (std::size_t r = 0; r < rows_.size(); ++r) rows_[r].multiplier += first_.solved.rows[r];
    set_prices();
    is_sound = !drop_unsound_rows();
    if (!is_sound) rebuild();
  }
  for (std::size_t j = 0; j < segments_.size(); ++j) {
    const Segment& own = segments_[j];
    const double margin = prices_[own.place] - costs_[j];
    const double rise = gives_[j] != 0 ? own.curvature * (own.high - own.low) : 0;
    const bool stays =
        states_[j] == State::low ? margin <= price_tolerance_ : margin >= rise - price_tolerance_;
    if (states_[j] != State::marginal && j < own_segments_ && !stays) {
      states_[j] = margin > 0 ? State::high : State::low;
      if (margin > 0 && margin < rise) free_curved(j);
    }
    if (states_[j] != State::marginal) {
      values_[j] = states_[j] == State::high ? own.high : own.low;
    } else if (gives_[j] != 0) {
      values_[j] = own.low + margin * gives_[j];
    }
  }
  measure();
  is_settled_ = false;
}

}  // namespace ecodispatch
