#include "commit/lagrange/lines/whitened_lines.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ecodispatch {
namespace {

VECTORISED void sum_layers(const double* __restrict factors, const double* __restrict prices,
                           std::size_t layers, std::size_t stride, double* __restrict sums) {
  for (std::size_t block = 0; block < stride; block += lanes) {
    Lanes own{};
    for (std::size_t at = block; at < layers * stride; at += stride) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) own[lane] += factors[at + lane] * prices[at + lane];
    }
    std::ranges::copy(own, sums + block);
  }
}

VECTORISED double weighted_distance(const double* __restrict from, const double* __restrict to,
                                    const double* __restrict weights, std::size_t stride) {
  Lanes sums{};
  for (std::size_t block = 0; block < stride; block += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double change = from[block + lane] - to[block + lane];
      sums[lane] += weights[block + lane] * change * change;
    }
  }
  return total(sums);
}

VECTORISED void move_layers(const double* __restrict from, const double* __restrict to,
                            const double* __restrict factors, double reach, std::size_t layers,
                            std::size_t stride, double* __restrict raw, double* __restrict prices) {
  for (std::size_t block = 0; block < stride; block += lanes) {
    if (std::equal(from + block, from + block + lanes, to + block)) continue;
    Lanes change{};
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane)
      change[lane] = reach * (from[block + lane] - to[block + lane]);
    for (std::size_t at = block; at < layers * stride; at += stride) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane)
        prices[at + lane] = raw[at + lane] += change[lane] * factors[at + lane];
    }
  }
}

}  // namespace

void WhitenedLines::reset(const PricedLines& lines, std::size_t first) {
  lines_ = &lines;
  first_ = first;
  layers_ = 0;
  stride_ = padded(lines.periods());
  factors_.clear();
  projections_.clear();
  if (lines.size() == 0) return;
  for (std::size_t t = 0; t < lines.periods(); ++t) layers_ = std::max(layers_, lines.in_period(t).size());
  projections_.resize(lines.periods());
  by_period_.resize(stride_);
  by_layer_.resize(layers_);
}

std::span<double> WhitenedLines::gather(std::size_t t, const Vector& prices) {
  const std::span<double> own = std::span(by_layer_).first(lines_->in_period(t).size());
  for (std::size_t layer = 0; layer < own.size(); ++layer) own[layer] = prices[index(t, layer)];
  return own;
}

std::span<double> WhitenedLines::whitened(std::size_t t, std::size_t place, double in_balance) {
  const std::span<const std::size_t> rows = lines_->in_period(t);
  const std::span<double> own = std::span(by_layer_).first(rows.size());
  for (std::size_t layer = 0; layer < rows.size(); ++layer)
    own[layer] = lines_->coefficient(rows[layer], place);
  if (!own.empty()) lines_->metric(t).whiten(own, in_balance);
  return own;
}

void WhitenedLines::begin_at(std::span<const double> centre, double step, std::span<const double> missing,
                             std::span<const double> missing_balances, Vector& raw) {
  centre_.assign(end(), 0);
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    const std::span<const std::size_t> rows = lines_->in_period(t);
    if (rows.empty()) continue;
    const LineMetric& metric = lines_->metric(t);
    const std::span<double> own = std::span(by_layer_).first(rows.size());
    for (std::size_t layer = 0; layer < rows.size(); ++layer)
      centre_[t] += metric.means()[layer] * (own[layer] = centre[rows[layer]]);
    raw[t] += centre_[t];
    metric.lift(own);
    for (std::size_t layer = 0; layer < rows.size(); ++layer)
      centre_[index(t, layer)] = std::exchange(own[layer], missing[rows[layer]]);
    metric.whiten(own, missing_balances[t]);
    for (std::size_t layer = 0; layer < rows.size(); ++layer)
      raw[index(t, layer)] = centre_[index(t, layer)] + step * own[layer];
  }
}

void WhitenedLines::project(Vector& raw, Vector& prices) {
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    const std::span<double> z = gather(t, raw);
    if (!z.empty()) projections_[t].project(lines_->metric(t), z);
    for (std::size_t layer = 0; layer < z.size(); ++layer)
      prices[index(t, layer)] = raw[index(t, layer)] = z[layer];
  }
}

void WhitenedLines::hand_over_overloads(double step, std::span<BoundedColumns> bounded) const {
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    if (lines_->in_period(t).empty()) continue;
    auto& [columns, levels] = bounded[t];
    const LineMetric& metric = lines_->metric(t);
    for (std::size_t limit = metric.size(); limit < metric.limits(); ++limit) {
      const double amount = projections_[t].force_of(limit) / metric.length(limit);
      if (amount == 0) continue;
      const auto column =
          std::ranges::find(*columns, metric.caps()[limit - metric.size()].place, &BoundedColumn::place);
      double& level = levels[column - columns->begin()];
      level = std::min(level + amount / step, column->range.high);
    }
  }
}

void WhitenedLines::restore(const Vector& prices, PricePoint& point) {
  point.rows.assign(prices.data(), prices.data() + first_);
  point.lines.resize(lines_->size());
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    const std::span<double> own = gather(t, prices);
    if (!own.empty()) lines_->metric(t).lower(own);
    for (std::size_t layer = 0; layer < own.size(); ++layer)
      point.rows[t] -=
          lines_->metric(t).means()[layer] * (point.lines[lines_->in_period(t)[layer]] = own[layer]);
  }
}

double WhitenedLines::largest_move(const Vector& prices, const Vector& centre) {
  double largest = 0;
  for (std::size_t r = 0; r < first_; ++r)
    largest = std::max(largest, std::abs(prices[r] - centre[r] - (empty() ? 0 : centre_[r])));
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    const std::span<double> own = gather(t, prices);
    for (std::size_t layer = 0; layer < own.size(); ++layer) own[layer] -= centre_[index(t, layer)];
    if (!own.empty()) lines_->metric(t).colour(own);
    for (const double move : own) largest = std::max(largest, std::abs(move));
  }
  return largest;
}

BoundedColumn WhitenedLines::expand(const BoundedColumn& column, std::size_t t) {
  BoundedColumn copy = column;
  if (column.place == PricedLines::no_place) return copy;
  const bool is_in_balance = !column.entries.empty() && column.entries.front().row == t;
  const std::span<const double> own =
      whitened(t, column.place, is_in_balance ? column.entries.front().coefficient : 0);
  for (std::size_t layer = 0; layer < own.size(); ++layer)
    copy.entries.push_back({index(t, layer), own[layer]});
  return copy;
}

std::vector<std::pair<BoundedColumn, double>> WhitenedLines::limits(double step) const {
  constexpr double beyond_any_slack = 1e8;
  std::vector<std::pair<BoundedColumn, double>> all;
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    if (lines_->in_period(t).empty()) continue;
    const LineMetric& metric = lines_->metric(t);
    for (std::size_t limit = 0; limit < metric.limits(); ++limit) {
      const double level = projections_[t].force_of(limit) / step;
      BoundedColumn column{BoundedColumn::no_output, {0, level + beyond_any_slack}, -metric.floor(limit), {}};
      for (std::size_t layer = 0; layer < metric.size(); ++layer)
        column.entries.push_back({index(t, layer), -metric.normal(limit)[layer]});
      all.emplace_back(std::move(column), level);
    }
  }
  return all;
}

Vector WhitenedLines::expand(std::size_t place, Vector activity) const {
  activity.resize(end());
  for (std::size_t at = 0; at < layers_ * stride_; ++at)
    activity[first_ + at] = factors_of(place)[at] * activity[at % stride_];
  return activity;
}

std::size_t WhitenedLines::add_place(std::size_t place) {
  const std::size_t size = (layers_ + 1) * stride_;
  factors_.resize(factors_.size() + size);
  const std::span<double> factors = std::span(factors_).last(size);
  for (std::size_t t = 0; t < projections_.size(); ++t) {
    const std::span<const double> own = whitened(t, place, 1);
    for (std::size_t layer = 0; layer < own.size(); ++layer) {
      factors[layer * stride_ + t] = own[layer];
      factors[layers_ * stride_ + t] += own[layer] * own[layer];
    }
  }
  return factors_.size() / size - 1;
}

const double* WhitenedLines::earnings(std::size_t place, const Vector& prices) {
  sum_layers(factors_of(place), &prices[first_], layers_, stride_, by_period_.data());
  return by_period_.data();
}

double WhitenedLines::distance(std::size_t place, const double* from, const double* to) const {
  return weighted_distance(from, to, factors_of(place) + layers_ * stride_, stride_);
}

void WhitenedLines::move(std::size_t place, const double* from, const double* to, double reach, Vector& raw,
                         Vector& prices) {
  move_layers(from, to, factors_of(place), reach, layers_, stride_, &raw[first_], &prices[first_]);
}

}  // namespace ecodispatch
