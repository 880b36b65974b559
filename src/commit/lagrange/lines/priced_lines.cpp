#include "commit/lagrange/lines/priced_lines.hpp"

#include <algorithm>
#include <cmath>

#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t new_lines_per_period = 3;
constexpr double least_weight = 1e-4;  // As a share of a unit's capacity.

double capacity_of_unit(const Resource& unit) { return std::max({unit.pmax, -unit.pmin, power_slack(0)}); }

VECTORISED void add_earnings(double price, const double* __restrict by_place, std::size_t places,
                             double* __restrict earned) {
#pragma omp simd
  for (std::size_t place = 0; place < places; ++place) earned[place] += price * by_place[place];
}

}  // namespace

PricedLines::PricedLines(const Problem& problem)
    : problem_(&problem),
      places_(problem.has_line_limits() ? problem.network->place_count() : 0),
      width_(places_),
      periods_(problem.periods()) {
  if (places_ == 0) return;
  const std::size_t units = std::ranges::count_if(
      problem.resources, [](const Resource& unit) { return unit.role <= Role::storage; });
  Grid<double> weights(periods(), units, 0);
  for (std::size_t t = 0; t < periods(); ++t)
    std::ranges::transform(std::span(problem.resources).first(units), weights.row(t).begin(),
                           capacity_of_unit);
  weights_ = std::make_shared<Grid<double>>(std::move(weights));
}

void PricedLines::weigh(const Grid<double>& doubts, double memory) {
  Grid<double> weights = *weights_;
  for (std::size_t t = 0; t < periods(); ++t) {
    for (std::size_t i = 0; i < weights.units(); ++i)
      weights(t, i) = std::max(
          {doubts(t, i), memory * weights(t, i), least_weight * capacity_of_unit(problem_->resources[i])});
    if (!std::ranges::equal(weights.row(t), weights_->row(t))) periods_[t].metric.reset();
  }
  weights_ = std::make_shared<Grid<double>>(std::move(weights));
  update_metrics();
}

Grid<double> PricedLines::earnings(std::span<const double> prices) const {
  if (size() == 0) return {};
  Grid<double> earned(periods(), width_, 0);
  for (std::size_t k = 0; k < size(); ++k) {
    if (prices[k] == 0) continue;
    const std::span<double> own = earned.row(stated_[k].period);
    add_earnings(sign(k) * prices[k], rows_[k].by_place, places_, own.data());
    if (rows_[k].overload != no_place) own[rows_[k].overload] += prices[k];
  }
  return earned;
}

bool PricedLines::add_overloaded(const Grid<double>& power, int threads) {
  if (!stated_.add_overloaded(*problem_, power, periods(), new_lines_per_period, threads)) return false;
  for (std::size_t k = rows_.size(); k < size(); ++k) {
    const LineRow& row = stated_[k];
    Period& period = periods_[row.period];
    const std::size_t overload = row.is_hard() ? no_place
                                               : period.overloads
                                                     .try_emplace(problem_->network->line_of(row.item),
                                                                  places_ + period.overloads.size())
                                                     .first->second;
    width_ = std::max(width_, places_ + period.overloads.size());
    rows_.push_back({row.by_place.data(), row.bounds.high < unlimited ? -1.0 : 1.0, overload});
    period.metric.reset();
  }
  update_metrics();
  return true;
}

void PricedLines::drop_slack(std::vector<double>& prices, int patience) {
  std::vector<Row> kept;
  std::vector<double> kept_prices;
  for (std::size_t k = 0; k < size(); ++k) {
    rows_[k].idle = prices[k] == 0 ? rows_[k].idle + 1 : 0;
    if (rows_[k].idle >= patience) {
      periods_[stated_[k].period].metric.reset();
      continue;
    }
    kept.push_back(rows_[k]);
    kept_prices.push_back(prices[k]);
  }
  if (kept.size() == size()) return;
  stated_.remove_if(*problem_, [&](std::size_t k) { return rows_[k].idle >= patience; });
  rows_ = std::move(kept);
  prices = std::move(kept_prices);
  update_metrics();
}

void PricedLines::update_metrics() {
  for (Period& period : periods_) period.rows.clear();
  for (std::size_t k = 0; k < size(); ++k) periods_[stated_[k].period].rows.push_back(k);
  for (std::size_t t = 0; t < periods(); ++t) {
    Period& period = periods_[t];
    if (period.metric || period.rows.empty()) continue;
    const std::span<const double> weights = weights_->row(t);
    const double sum = std::reduce(weights.begin(), weights.end());
    const auto roots = column_of<double>(weights, [&](double weight) { return std::sqrt(weight / sum); });
    std::vector<std::vector<double>> coefficients;
    std::map<std::size_t, LineMetric::Cap> by_overload;
    for (const std::size_t k : period.rows) {
      if (rows_[k].overload != no_place)
        by_overload
            .try_emplace(rows_[k].overload,
                         LineMetric::Cap{{}, stated_[k].shortfall_price, rows_[k].overload})
            .first->second.rows.push_back(coefficients.size());
      std::vector<double>& own = coefficients.emplace_back(roots);
      for (std::size_t i = 0; i < own.size(); ++i) own[i] *= coefficient(k, place_of(i));
    }
    std::vector<LineMetric::Cap> caps;
    for (auto& entry : by_overload) caps.push_back(std::move(entry.second));
    period.metric = std::make_shared<LineMetric>(std::move(coefficients), roots, std::move(caps));
  }
}

}  // namespace ecodispatch
