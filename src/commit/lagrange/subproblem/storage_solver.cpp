#include "commit/lagrange/subproblem/storage_solver.hpp"

#include <algorithm>

namespace ecodispatch {

double StorageSolver::merge(Piece piece) {
  double at = low_;
  auto place = pieces_.begin();
  for (; place != pieces_.end() && place->slope < piece.slope; ++place) at += place->width;
  if (piece.width > 0) pieces_.insert(place, piece);
  return at;
}

bool StorageSolver::clip(Interval range) {
  double at = low_;
  for (Piece& piece : pieces_) {
    const Interval kept = range.within({at, at + piece.width});
    value_ += piece.slope * std::clamp(range.low - at, 0.0, piece.width);
    at += piece.width;
    piece.width = kept.high - kept.low;
  }
  std::erase_if(pieces_, [](const Piece& piece) { return piece.width <= 0; });
  low_ = std::max(low_, range.low);
  return at + power_slack(at) >= range.low;
}

double StorageSolver::solve(const Resource& unit, const double* prices, std::size_t periods, Plan& plan) {
  const Storage& storage = *unit.storage;
  const Interval full{storage.gain(unit.pmax), storage.gain(unit.pmin)};
  plan = {{.on = std::vector<Choice>(periods)}, std::vector<double>(periods)};
  low_ = storage.initial;
  value_ = 0;
  pieces_.clear();
  periods_.assign(periods, {});
  for (std::size_t t = 0; t < periods; ++t) {
    plan.on[t] = allows(unit.switching.forced, t, 1) ? 1 : 0;
    if (plan.on[t] != 0 && full.low < full.high) {
      Piece out{-full.low, prices[t] * storage.discharge_efficiency};
      Piece in{full.high, prices[t] / storage.charge_efficiency};
      if (prices[t] < 0) out.slope = in.slope = prices[t] * (unit.pmax - unit.pmin) / (full.high - full.low);
      const double fills_to = merge(in);
      periods_[t] = {full, {merge(out), fills_to}};
      low_ += full.low;
      value_ -= prices[t] * unit.pmax;
    }
    if (!clip({t + 1 == periods ? storage.final : 0, storage.capacity})) return unlimited;
  }

  double charge = low_;
  for (const Piece& piece : pieces_) {
    charge += piece.slope < 0 ? piece.width : 0;
    value_ += std::min(piece.slope, 0.0) * piece.width;
  }
  for (std::size_t t = periods; t-- > 0;) {
    const auto [allowed, idle] = periods_[t];
    if (allowed.low == allowed.high) continue;
    const double gain = std::clamp(idle.excess(charge), allowed.low, allowed.high);
    charge -= gain;
    plan.power[t] = prices[t] < 0
                        ? unit.pmax - (unit.pmax - unit.pmin) * (gain - full.low) / (full.high - full.low)
                    : gain > 0 ? -gain / storage.charge_efficiency
                               : -gain * storage.discharge_efficiency;
  }
  return value_;
}

}  // namespace ecodispatch
