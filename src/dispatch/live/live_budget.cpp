#include "dispatch/live/live_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

constexpr int budget_grid_octaves = 10;  ///< Either side of the typical price, with two prices in each.
/// Of a mean period's emissions: the error of one period that the holdback allows for.
constexpr double budget_period_error = 0.03;
/// At the start the forecast is trusted as if it had been right for so many periods.
constexpr double budget_trusted_periods = 4;

}  // namespace

std::vector<double> LiveBudget::price_grid(double typical_price) {
  std::vector<double> prices = {0};
  for (int k = -2 * budget_grid_octaves; k <= 2 * budget_grid_octaves; ++k)
    prices.push_back(typical_price * std::exp2(k / 2.0));
  return prices;
}

LiveBudget::LiveBudget(double amount, std::vector<double> prices, std::vector<std::vector<double>> emitted)
    : prices_(std::move(prices)),
      to_come_(std::move(emitted)),
      progress_{.amount = amount, .periods = to_come_.front().size()} {
  for (std::vector<double>& sums : to_come_) {
    sums.push_back(0);
    for (std::size_t t = progress_.periods; t > 0; --t) sums[t - 1] += sums[t];
  }
  begin_horizon();
}

void LiveBudget::begin_horizon() {
  progress_.elapsed = 0;
  progress_.spent = 0;
  progress_.mean_emitted = progress_.mean_expected =
      progress_.amount / static_cast<double>(progress_.periods);
}

void LiveBudget::begin_period() {
  if (progress_.elapsed == progress_.periods) begin_horizon();
  const std::size_t t = progress_.elapsed;
  const bool has_bias = progress_.mean_emitted > 0 && progress_.mean_expected > 0;
  const double bias = has_bias ? progress_.mean_emitted / progress_.mean_expected : 1;
  const double holdback = budget_period_error * progress_.amount / static_cast<double>(progress_.periods) *
                          std::sqrt(static_cast<double>(progress_.periods - t - 1));
  const double target = (left() - holdback) / bias;

  std::size_t high = 0;
  while (high < prices_.size() && to_come_[high][t] > target) ++high;
  if (high == prices_.size()) return set_highest_price();
  const std::size_t low = high > 0 ? high - 1 : 0;
  const double share = high > 0 ? (to_come_[low][t] - target) / (to_come_[low][t] - to_come_[high][t]) : 0;
  progress_.price = std::lerp(prices_[low], prices_[high], share);
  expected_ =
      std::lerp(to_come_[low][t] - to_come_[low][t + 1], to_come_[high][t] - to_come_[high][t + 1], share);
}

void LiveBudget::set_highest_price() {
  progress_.price = prices_.back();
  expected_ = to_come_.back()[progress_.elapsed] - to_come_.back()[progress_.elapsed + 1];
}

void LiveBudget::end_period(double emitted) {
  progress_.spent += emitted;
  ++progress_.elapsed;
  const double memory = std::min(static_cast<double>(progress_.elapsed) + budget_trusted_periods,
                                 static_cast<double>(progress_.periods - progress_.elapsed + 1));
  progress_.mean_emitted += (emitted - progress_.mean_emitted) / memory;
  progress_.mean_expected += (expected_ - progress_.mean_expected) / memory;
}

void LiveBudget::restore(const BudgetProgress& progress) {
  if (progress.amount != progress_.amount || progress.periods != progress_.periods) {
    throw Error(fmt::format("it has a budget of {} over {} periods, not of {} over {}", progress.amount,
                            progress.periods, progress_.amount, progress_.periods));
  }
  progress_ = progress;
}

}  // namespace ecodispatch
