#include "dispatch/nonconvex/day/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace ecodispatch {
namespace {

std::ptrdiff_t steps_down(double steps) { return static_cast<std::ptrdiff_t>(std::floor(steps + on_node)); }
std::ptrdiff_t steps_up(double steps) { return static_cast<std::ptrdiff_t>(std::ceil(steps - on_node)); }

/// What a unit delivers beyond the operating point, while the others make up for it.
struct Delivery {
  double centre = 0;
  double slope = 1;
  double bend = 0;

  [[nodiscard]] double at(double power) const { return (power - centre) * (slope - bend * (power - centre)); }
};

Delivery delivery_about(const RampedDay& day, std::span<const double> power, std::size_t i) {
  if (!day.has_losses()) return {power[i]};
  return {power[i], 1 - (*day.losses)->incremental(power, i), day.loss_bends[i]};
}

/// Lowers the floors until they lie under one arc. A whole cell takes its chord, less the most that a convex
/// stretch can sag. A part of a cell takes a level line, so that a valve point between nodes keeps its cost.
void lay_under(const Arc& arc, Interval range, const Delivery& delivery, double price, double step,
               LatticeNodes& nodes) {
  const auto net = [&](double power) { return arc.objective_at(power) - price * delivery.at(power); };
  const auto lower = [&](std::ptrdiff_t k, double value, double spot) {
    if (value >= nodes.floors[k]) return;
    nodes.floors[k] = value;
    nodes.spots[k] = spot;
  };
  Smooth negated;
  negated.add(arc.smooth, -1);
  const double sag = std::max(0.0, -negated.least_curvature(range.low, range.high)) * step * step / 8;
  const Interval place{(range.low - nodes.lowest) / step, (range.high - nodes.lowest) / step};
  const IndexRange inner{steps_up(place.low), steps_down(place.high)};
  const auto power_of = [&](std::ptrdiff_t k) {
    return std::clamp(nodes.lowest + static_cast<double>(k) * step, range.low, range.high);
  };
  for (std::ptrdiff_t k = inner.low; k <= inner.high; ++k) lower(k, net(power_of(k)) - sag, power_of(k));
  const auto level_cell = [&](std::ptrdiff_t k) {
    const double spot = net(power_of(k)) < net(power_of(k + 1)) ? power_of(k) : power_of(k + 1);
    lower(k, net(spot) - sag, spot);
    lower(k + 1, net(spot) - sag, spot);
  };
  if (steps_down(place.low) < inner.low) level_cell(inner.low - 1);
  if (steps_up(place.high) > inner.high) level_cell(inner.high);
}

LatticeNodes nodes_of(const UnitPeriod& slot, double origin, const Delivery& delivery, double price,
                      double step) {
  LatticeNodes nodes;
  const auto below = static_cast<double>(steps_down((slot.range.low - origin) / step));
  nodes.lowest = slot.is_fixed() ? slot.range.low : std::min(origin + below * step, slot.range.low);
  const std::size_t count = steps_up((slot.range.high - nodes.lowest) / step) + 1;
  nodes.floors.assign(count, unlimited);
  nodes.spots.assign(count, slot.range.low);
  for (const Arc& arc : slot.arcs) {
    const Interval range = arc.range.within(slot.range);
    if (range.low <= range.high)
      lay_under(arc, range, delivery, price, slot.is_fixed() ? on_node : step, nodes);
  }
  nodes.delivered.resize(count);
  nodes.steps.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    nodes.delivered[k] = delivery.at(nodes.lowest + static_cast<double>(k) * step);
    nodes.steps[k] =
        static_cast<std::int32_t>(std::floor((nodes.delivered[k] - nodes.delivered[0]) / step + 0.5));
  }
  return nodes;
}

}  // namespace

Lattice::Lattice(const RampedDay& day, const OperatingPoint& point, double spacing)
    : step(spacing), nodes(day.periods(), day.units(), {}) {
  for (std::size_t t = 0; t < periods(); ++t) {
    needed.push_back(day.shortfall(t, point.power.row(t)));
    revenue += point.prices[t] * needed[t];
    double left = needed[t];
    for (std::size_t i = 0; i < units(); ++i) {
      const UnitPeriod& slot = day.slots(t, i);
      LatticeNodes& own = nodes(t, i) =
          nodes_of(slot, day.origins[i], delivery_about(day, point.power.row(t), i), point.prices[t], step);
      left -= own.delivered[0];
      // Narrowed ranges already keep the ramps to and from a fixed output.
      if (t == 0 || slot.is_fixed() || day.slots(t - 1, i).is_fixed() ||
          std::min(slot.ramp_up, slot.ramp_down) == unlimited)
        continue;
      const std::ptrdiff_t shift = std::lround((own.lowest - nodes(t - 1, i).lowest) / step);
      const auto any = static_cast<double>(std::abs(shift) + own.size() + nodes(t - 1, i).size());
      own.follows = {shift - steps_up(std::min(slot.ramp_up / step, any)),
                     shift + steps_up(std::min(slot.ramp_down / step, any))};
    }
    sums.push_back({steps_down(left / step), steps_up(left / step)});
  }
}

void Lattice::carry(std::size_t i, std::size_t from, std::size_t to, std::span<const double> values,
                    std::span<double> least, std::vector<double>& scratch) const {
  const std::optional<IndexRange>& follows = nodes(std::max(from, to), i).follows;
  if (follows)
    slide_minimum(values, from < to ? *follows : IndexRange{-follows->high, -follows->low}, least, scratch);
  else
    std::ranges::fill(least, least_of(values));
}

// Three tables of each unit's nodes against the sums, of which about a third can still balance.
double Lattice::sweep_work() const {
  constexpr double work_per_node = 500;
  double work = 0;
  for (std::size_t t = 0; t < periods(); ++t) {
    double count = 0;
    for (const LatticeNodes& own : nodes.row(t)) count += static_cast<double>(own.size());
    work += count * (count + work_per_node);
  }
  return work;
}

double spacing_for(const RampedDay& day, double nodes_per_unit) {
  double moving = 0;
  std::multiset<double> ramps;
  for (std::size_t i = 0; i < day.units(); ++i) {
    std::set<double> own;
    for (const UnitPeriod& slot : series_of(day.slots, i)) {
      moving += slot.is_fixed() ? 0 : 1;
      for (const double ramp : {slot.ramp_up, slot.ramp_down}) {
        if (ramp > 0 && ramp < slot.range.high - slot.range.low) own.insert(ramp);
      }
    }
    ramps.insert(own.begin(), own.end());
  }
  if (moving == 0) return 1;
  const double aim = day.total_width() / moving / nodes_per_unit;
  const auto rounding = [&](double step) {
    double sum = 0;
    for (const double ramp : ramps) sum += static_cast<double>(steps_up(ramp / step)) - ramp / step;
    return sum;
  };
  // Round spacings come first, since they also divide round limits and demands.
  constexpr double latitude = 1.42;
  std::vector<double> candidates{std::exp2(std::round(std::log2(aim)))};
  for (const double ramp : std::set(ramps.begin(), ramps.end())) {
    const std::ptrdiff_t most = steps_down(ramp / aim * latitude);
    for (std::ptrdiff_t parts = steps_up(ramp / aim / latitude); parts > 0 && parts <= most; ++parts)
      candidates.push_back(ramp / static_cast<double>(parts));
  }
  double best = candidates.front();
  double least = rounding(best);
  for (const double step : candidates) {
    if (const double lost = rounding(step); lost < least - 1e-6)
      std::tie(best, least) = std::pair(step, lost);
  }
  return best;
}

}  // namespace ecodispatch
