#include "problem/resource.hpp"

#include "problem/on_arcs.hpp"
#include "problem/slice.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

void stretch_to(Interval& range, double value) {
  range = {std::min(range.low, value), std::max(range.high, value)};
}

void stretch_to_arcs(Interval& range, const Curves& curves, std::optional<std::size_t> pollutant) {
  for (const Arc& arc : curves.arcs) {
    const Interval reach = ArcCurve(arc, pollutant).reach();
    range = {std::min(range.low, reach.low), std::max(range.high, reach.high)};
  }
}

template <typename Amount>
void stretch_to_trajectories(Interval& range, const Trajectories& trajectories, Amount amount) {
  for (const auto* points : {&trajectories.before_start, &trajectories.after_stop}) {
    for (const TrajectoryPoint& point : *points) stretch_to(range, amount(point));
  }
  for (const TrajectoryPoint& point : trajectories.left_over) stretch_to(range, amount(point));
}

}  // namespace

Resource Resource::part(std::size_t begin, std::size_t end) const {
  return {*this,
          switching.part(begin, end),
          slice(profile, begin, end),
          slice(curves, begin, end),
          slice(inflow, begin, end),
          slice(levels, begin, end)};
}

void Resource::change_modes(const std::function<void(Mode&)>& change) {
  const auto change_all = [&](Curves& changed) {
    change(changed);
    std::ranges::for_each(changed.modes, change);
  };
  change_all(*this);
  for (std::shared_ptr<const Curves>& own : curves) {
    if (!own) continue;
    Curves changed = *own;
    change_all(changed);
    own = std::make_shared<Curves>(std::move(changed));
  }
}

// A convex curve is highest at an end.
Interval Resource::emission_range(std::size_t pollutant) const {
  Interval range;
  for (const Mode& mode : all_modes()) {
    const Smooth& curve = mode.emissions[pollutant];
    for (const double value : {curve.value(mode.pmin), mode.emission_at(pollutant, mode.pmax),
                               curve.tangent_floor(mode.pmin, mode.pmax)})
      stretch_to(range, value);
  }
  stretch_to_arcs(range, *this, pollutant);
  stretch_to_trajectories(range, trajectories,
                          [&](const TrajectoryPoint& point) { return point.emissions[pollutant]; });
  const double at_start = start_emission(emission_of(pollutant)) * switching.most_fuel;
  range = {range.low + std::min(at_start, 0.0), range.high + std::max(at_start, 0.0)};
  return range;
}

Interval Resource::objective_range() const {
  Interval range;
  for (std::size_t t = 0; t < std::max<std::size_t>(curves.size(), 1); ++t) {
    stretch_to_arcs(range, curves_in(t), std::nullopt);
    for (const Mode& mode : curves_in(t).all_modes()) {
      for (const double value : {mode.objective_at(mode.pmin), mode.objective_at(mode.pmax),
                                 mode.objective.tangent_floor(mode.pmin, mode.pmax)})
        stretch_to(range, value);
    }
  }
  if (storage) {
    const double most = std::abs(storage->charge_cost * pmin) + std::abs(storage->discharge_cost * pmax) +
                        std::abs(storage->holding_cost) * storage->capacity +
                        (inflow.empty() ? 0 : std::abs(storage->spill_cost) * std::ranges::max(inflow));
    range = {-most, most};
  }
  stretch_to_trajectories(range, trajectories, [](const TrajectoryPoint& point) { return point.objective; });
  const auto add = [&](Interval more) { range = {range.low + more.low, range.high + more.high}; };
  Interval switches;
  stretch_to(switches, switching.stop_cost);
  for (const auto* costs : {&switching.restart_costs, &switching.first_start_costs}) {
    for (const double cost : *costs) stretch_to(switches, cost);
  }
  add(switches);
  Interval start_fuel;
  for (const double price : switching.fuel_prices) stretch_to(start_fuel, price * switching.most_fuel);
  add(start_fuel);
  for (std::size_t p = 0; p < tiers.size(); ++p) {
    if (tiers[p].empty()) continue;
    const Interval emitted = emission_range(p);
    add({tiers[p].back().slope * emitted.low, tiers[p].back().at(emitted.high)});
  }
  if (cycling) {
    const double most = std::max(pmax, cycling->level_before.value_or(0)) - std::min(pmin, 0.0);
    add({0, std::max(cycling->cost_of(most + 1), cycling->cost_of(-most - 1))});
  }
  return range;
}

bool Resource::limits_tie_periods() const {
  if (has_ramps() || std::min({start_limit, period_1_start_limit, stop_limit, stop_reserve_limit}) < pmax)
    return true;
  return initial_power && (*initial_power - ramp_down > pmin || *initial_power + ramp_up < pmax);
}

}  // namespace ecodispatch
