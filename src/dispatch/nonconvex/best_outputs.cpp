#include "dispatch/nonconvex/best_outputs.hpp"

#include <cmath>
#include <numeric>

#include "dispatch/nonconvex/balance_dual.hpp"

namespace ecodispatch {

BestOutputs::BestOutputs(const PeriodModel& model, const PricedCurves& curves)
    : model_(model),
      curves_(curves),
      tried_(model.units.size(), unlimited),
      arcs_(model.units.size()),
      costs_(model.units.size()),
      excess_(model.caps.size()) {}

bool BestOutputs::offer(std::span<const double> power) {
  if (!take(power)) return false;
  if (std::abs(shortfall_) <= 2 * balance_slack(model_.requirement)) return try_with(0, power[0]);
  bool is_better = false;
  for (std::size_t i = 0; i < power.size(); ++i) {
    double move = shortfall_;
    if (!model_.b.empty()) {
      const double yield = 1 - model_.b0[i] - 2 * row_of_losses(i);
      const double square = yield * yield - 4 * model_.b[i * power.size() + i] * shortfall_;
      if (square <= 0) continue;
      move = 2 * shortfall_ / (yield + std::copysign(std::sqrt(square), yield));
    }
    if (curves_.range(i).excess(power[i] + move) == 0) is_better = try_with(i, power[i] + move) || is_better;
  }
  return is_better;
}

double BestOutputs::row_of_losses(std::size_t i) const {
  return std::inner_product(tried_.begin(), tried_.end(), &model_.b[i * tried_.size()], 0.0);
}

bool BestOutputs::take(std::span<const double> power) {
  cost_ = 0;
  shortfall_ = model_.requirement;
  for (std::size_t i = 0; i < power.size(); ++i) {
    if (power[i] != tried_[i]) {
      const Arc* arc = cheapest_arc(model_.units[i].arcs, power[i]);
      if (arc == nullptr) return false;
      tried_[i] = power[i];
      arcs_[i] = arc;
      costs_[i] = arc->objective_at(power[i]);
    }
    cost_ += costs_[i];
    shortfall_ -= power[i];
  }
  for (std::size_t i = 0; i < model_.b0.size(); ++i)
    shortfall_ += power[i] * (model_.b0[i] + row_of_losses(i));
  for (std::size_t k = 0; k < excess_.size(); ++k) {
    excess_[k] = -model_.caps[k].amount;
    for (std::size_t i = 0; i < power.size(); ++i)
      excess_[k] += capped_amount(model_.caps[k], i, *arcs_[i], power[i]);
  }
  return true;
}

bool BestOutputs::try_with(std::size_t i, double power) {
  const Arc* arc = power == tried_[i] ? arcs_[i] : cheapest_arc(model_.units[i].arcs, power);
  if (arc == nullptr) return false;
  double objective = cost_ + (arc->objective_at(power) - costs_[i]);
  for (std::size_t k = 0; k < excess_.size(); ++k) {
    const PeriodCap& cap = model_.caps[k];
    const double excess =
        excess_[k] + (capped_amount(cap, i, *arc, power) - capped_amount(cap, i, *arcs_[i], tried_[i]));
    if (excess > (cap.price < unlimited ? 0 : cap.slack)) objective += cap.price * excess;
  }
  if (!(objective < to_beat_)) return false;
  to_beat_ = objective_ = objective;
  power_ = tried_;
  power_[i] = power;
  return true;
}

}  // namespace ecodispatch
