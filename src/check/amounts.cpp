#include "check/amounts.hpp"

#include <algorithm>

namespace ecodispatch::checker {
namespace {

double valve_ripple(const ValvePoints& valves, double usual_origin, double power) {
  if (valves.scale == 0) return 0;
  return std::abs(valves.scale * std::sin(valves.rate * (valves.origin.value_or(usual_origin) - power)));
}

double cost_on_segment(const CostSegment& segment, double power) {
  return per_hour({segment.polynomial}, power) + valve_ripple(segment.valves, segment.range.min, power);
}

/// The first and the last segment go on beyond their ends.
double cost_by_segments(const std::vector<CostSegment>& segments, double power, double border) {
  std::size_t own = 0;
  while (own + 1 < segments.size() && segments[own].range.max < power) ++own;
  double cost = cost_on_segment(segments[own], power);
  for (const CostSegment& other : segments) {
    const double nearest = std::clamp(power, other.range.min, other.range.max);
    if (!(std::abs(nearest - power) <= border)) continue;
    // Only the jump is forgiven, and not the slope on the way to it.
    const double jump = cost_on_segment(segments[own], nearest) - cost_on_segment(other, nearest);
    cost = std::min(cost, cost_on_segment(segments[own], power) - jump);
  }
  return cost;
}

}  // namespace

double cost_per_hour(const Unit& unit, double power, std::size_t period, double border) {
  if (!unit.cost_segments.empty()) return cost_by_segments(unit.cost_segments, power, border);
  const UnitSeries& series = unit.series;
  const bool has_own_offer = series.offer.empty() || series.offer[period].empty();
  const double cost_1 = unit.cost.polynomial[1];
  return per_hour(unit.cost, power) + (in_period(series.cost_1, period, cost_1) - cost_1) * power +
         in_period(series.fuel_price, period, unit.fuel_price) * per_hour(unit.fuel, power) +
         interpolated(has_own_offer ? unit.offer : series.offer[period], power) +
         valve_ripple(unit.valves, unit.pmin, power);
}

// Obessis 1992, eqs. 4.37 and 4.38: the boiler cools or is banked, whichever takes less fuel.
double start_fuel(const Unit& unit, double hours_off) {
  double fixed = unit.start_fuel;
  for (const StartTier& tier : unit.start_tiers) {
    if (hours_off >= tier.hours_off - hour_tolerance) fixed = tier.fuel.value_or(unit.start_fuel);
  }
  if (!unit.cold_start_fuel && !unit.banking_fuel) return fixed;
  double fuel = unlimited;
  if (unit.cold_start_fuel) {
    const double heat_left = unit.cooling_hours > 0 ? std::exp(-hours_off / unit.cooling_hours) : 0;
    fuel = *unit.cold_start_fuel * (1 - heat_left);
  }
  if (unit.banking_fuel) fuel = std::min(fuel, *unit.banking_fuel > 0 ? *unit.banking_fuel * hours_off : 0);
  return fixed + fuel;
}

double start_cost(const Unit& unit, double hours_off, std::size_t period) {
  const bool cold = unit.cold_start_cost && hours_off > unit.cold_after + hour_tolerance;
  double fixed = cold ? *unit.cold_start_cost : unit.start_cost;
  for (const StartTier& tier : unit.start_tiers) {
    if (hours_off >= tier.hours_off - hour_tolerance) fixed = tier.cost;
  }
  return fixed + in_period(unit.series.fuel_price, period, unit.fuel_price) * start_fuel(unit, hours_off);
}

double losses(const Case& system, double demand, std::span<const double> power) {
  double lost = per_hour({system.demand_losses}, demand);
  if (!system.loss_matrix) return lost;
  const LossMatrix& matrix = *system.loss_matrix;
  for (std::size_t i = 0; i < power.size(); ++i) {
    double row = matrix.b0[i];
    for (std::size_t j = 0; j < power.size(); ++j) row += matrix.b[i * power.size() + j] * power[j];
    lost += row * power[i];
  }
  return lost + matrix.b00;
}

}  // namespace ecodispatch::checker
