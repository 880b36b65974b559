#include "commit/lagrange/subproblem/tree_row.hpp"

#include <utility>

namespace ecodispatch {

double TreeRow::activity(std::size_t unit, const UnitModel& model, std::span<const Choice> on,
                         std::span<const double> power) const {
  if (!counts(unit)) return 0;
  const RunWeights& own = weights[unit];
  const auto on_before = [&](std::size_t t) { return t == 0 ? model.unit->initially_on : on[t - 1] != 0; };
  double sum = 0;
  for (std::size_t t = begin; t < end; ++t) {
    if (on[t] != 0) sum += own.on + own.power * power[t];
    if (on[t] != 0 && own.deliverable != 0) sum += own.deliverable * deliverable_in(model, on, power, t);
    for (std::size_t k = 0; k < RunWeights::lags; ++k) {
      if (k <= t && on[t - k] != 0 && !on_before(t - k)) sum += own.started.at(k);
      if (t + 1 + k < on.size() && on[t + 1 + k] == 0 && on[t + k] != 0) sum += own.stopping.at(k);
    }
  }
  return sum;
}

UnitPrices TreePrices::add(std::span<const PricedTreeRow> rows, std::size_t unit, const UnitPrices& prices,
                           std::size_t periods) {
  counts_runs_ = false;
  for (const auto& [row, price] : rows) {
    if (!row->counts(unit)) continue;
    const RunWeights& own = row->weights[unit];
    if (!std::exchange(counts_runs_, true)) {
      net_.assign(prices.net, prices.net + padded(periods));
      reserve_.assign(prices.reserve, prices.reserve + padded(periods));
      for (std::vector<double>* series : {&on_, &start_, &stop_}) series->assign(periods, 0);
    }
    for (std::size_t t = row->begin; t < row->end; ++t) {
      on_[t] += price * own.on;
      net_[t] += price * own.power;
      reserve_[t] += price * own.deliverable;
      for (std::size_t k = 0; k < RunWeights::lags; ++k) {
        if (k <= t) start_[t - k] += price * own.started.at(k);
        if (t + 1 + k < periods) stop_[t + 1 + k] += price * own.stopping.at(k);
      }
    }
  }
  return counts_runs_ ? UnitPrices{net_.data(), reserve_.data(), prices.by_quantity} : prices;
}

void TreePrices::add_to(SwitchValues& switches, bool initially_on) const {
  if (!counts_runs_) return;
  switches.start.resize(on_.size());
  switches.stop.resize(on_.size());
  double to_horizon = 0;
  for (std::size_t t = on_.size(); t-- > 0;) {
    to_horizon += on_[t];
    switches.start[t] -= start_[t] + to_horizon;
    switches.stop[t] -= stop_[t] - to_horizon;
  }
  if (initially_on) switches.constant -= to_horizon;
}

}  // namespace ecodispatch
