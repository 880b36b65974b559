#include "commit/lagrange/subproblem/storage_solver.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

Interval range_of(const Resource& unit, std::size_t t) {
  return allows(unit.switching.forced, t, 1) ? unit.range_in(t) : Interval{};
}

Choice direction_of(double in, double out) {
  if (in <= power_slack(0)) return out <= power_slack(0) ? unfixed : Choice{only_discharging};
  return out <= power_slack(0) ? only_charging : both_directions;
}

}  // namespace

// It begins from discharging in full and spilling all.
StorageSolver::Period StorageSolver::moves_in(const Resource& unit, const UnitPrices& prices, std::size_t t,
                                              Choice direction) {
  const Storage& storage = *unit.storage;
  const Interval whole = range_of(unit, t);
  const Interval range{direction == only_discharging ? 0 : whole.low,
                       direction == only_charging ? 0 : whole.high};
  double price = prices.net[t];
  const double inflow = in_period(unit.inflow, t, 0);
  value_ += (storage.discharge_cost - price) * range.high + storage.spill_cost * inflow;
  for (const Eligibility& held : unit.products) {  // Without ramps, a margin is all the way to the end.
    const double earned = prices.at(margin_of(held.product), t);
    price += held.is_up ? -earned : earned;
    value_ -= earned * (held.is_up ? whole.high - range.high : range.high - whole.low);
  }
  Period period{.range = range, .least_gain = storage.gain(range.high)};
  Piece& out = period.pieces[less_out] = {-period.least_gain,
                                          (price - storage.discharge_cost) * storage.discharge_efficiency};
  Piece& in = period.pieces[more_in] = {storage.gain(range.low),
                                        (price + storage.charge_cost) / storage.charge_efficiency};
  period.pieces[less_spill] = {inflow, -storage.spill_cost};
  period.takes_turns = !storage.is_simultaneous && in.slope < out.slope && std::min(in.width, out.width) > 0;
  if (period.takes_turns) {
    out = {out.width + in.width, (out.width * out.slope + in.width * in.slope) / (out.width + in.width)};
    in = {};
  }
  return period;
}

// At a tie the unit does nothing: it discharges less before it draws on its past, and charges after that.
void StorageSolver::merge(Period& period) {
  low_ += period.least_gain;
  std::array<Move, moves> order = {less_out, less_spill, more_in};
  std::ranges::stable_sort(order, {}, [&](Move move) { return period.pieces.at(move).slope; });
  double at = low_;
  auto place = pieces_.begin();
  for (const Move move : order) {
    const Piece piece = period.pieces.at(move);
    if (piece.width <= 0) continue;
    for (; place != pieces_.end() &&
           (place->slope < piece.slope || (move == more_in && place->slope == piece.slope));
         ++place)
      at += place->width;
    period.begins.at(move) = at;
    at += piece.width;
    place = pieces_.insert(place, piece) + 1;
  }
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
  return std::min(at, range.high) + power_slack(at) >= low_;
}

void StorageSolver::trace(const Resource& unit, double level, Plan& plan) const {
  const Storage& storage = *unit.storage;
  plan = {{.on = std::vector<Choice>(periods_.size()),
           .directions = std::vector<Choice>(storage.needs_direction() ? periods_.size() : 0)},
          std::vector<double>(periods_.size()),
          Grid<double>(periods_.size(), Storage::columns, 0)};
  for (std::size_t t = periods_.size(); t-- > 0;) {
    const Period& period = periods_[t];
    const Interval range = period.range;
    std::array<double, moves> shares{};
    double gain = period.least_gain;
    for (const Move move : {less_out, more_in, less_spill}) {
      const double width = period.pieces.at(move).width;
      if (width > 0) shares.at(move) = std::clamp((level - period.begins.at(move)) / width, 0.0, 1.0);
      gain += shares.at(move) * width;
    }
    const double charging = -range.low * shares[period.takes_turns ? less_out : more_in];
    plan.on[t] = allows(unit.switching.forced, t, 1) ? 1 : 0;
    plan.power[t] = range.high * (1 - shares[less_out]) - charging;
    plan.storage(t, Storage::charging) = charging;
    if (storage.needs_direction()) plan.directions[t] = direction_of(charging, plan.power[t] + charging);
    plan.storage(t, Storage::spilled) = period.pieces[less_spill].width * (1 - shares[less_spill]);
    plan.storage(t, Storage::stored) = level;
    level = (level - gain) / storage.retention;
  }
  plan.storage(0, Storage::opening) = level;
}

double StorageSolver::solve(const Resource& unit, const UnitPrices& prices, const Decisions& fixed,
                            std::size_t periods, Plan& plan) {
  const Storage& storage = *unit.storage;
  low_ = storage.opening_range().low;
  value_ = 0;
  pieces_.assign(storage.is_cyclic ? 1 : 0, {storage.capacity, -prices.at(Quantity::opening, 0)});
  periods_.clear();
  for (std::size_t t = 0; t < periods; ++t) {
    low_ *= storage.retention;
    for (Piece& piece : pieces_) piece = {piece.width * storage.retention, piece.slope / storage.retention};
    merge(periods_.emplace_back(
        moves_in(unit, prices, t, fixed.directions.empty() ? unfixed : fixed.directions[t])));
    Interval level = unit.level_in(t);
    if (t + 1 == periods) level.low = std::max(level.low, storage.final);
    if (!clip(level)) return unlimited;
    const double holding = storage.holding_cost - prices.at(Quantity::stored, t);
    value_ += holding * low_;
    for (Piece& piece : pieces_) piece.slope += holding;
  }
  double level = low_;
  for (const Piece& piece : pieces_) {
    level += piece.slope < 0 ? piece.width : 0;
    value_ += std::min(piece.slope, 0.0) * piece.width;
  }
  trace(unit, level, plan);
  return value_;
}

}  // namespace ecodispatch
