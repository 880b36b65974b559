#include "check/amounts.hpp"

#include <algorithm>

namespace ecodispatch::checker {
namespace {

double offered(const std::vector<OfferPoint>& offer, double power) {
  if (offer.empty()) return 0;
  if (offer.size() == 1) return offer.front().cost;
  std::size_t right = 1;
  while (right + 1 < offer.size() && offer[right].power < power) ++right;
  const OfferPoint& from = offer[right - 1];
  const OfferPoint& to = offer[right];
  return std::lerp(from.cost, to.cost, (power - from.power) / (to.power - from.power));
}

}  // namespace

double cost_per_hour(const Unit& unit, double power) {
  return per_hour(unit.cost, power) + unit.fuel_price * per_hour(unit.fuel, power) +
         offered(unit.offer, power);
}

// Obessis 1992, eqs. 4.37 and 4.38: the boiler cools or is banked, whichever takes less fuel.
double start_fuel(const Unit& unit, double hours_off) {
  if (!unit.cold_start_fuel && !unit.banking_fuel) return 0;
  double fuel = unlimited;
  if (unit.cold_start_fuel) {
    const double heat_left = unit.cooling_hours > 0 ? std::exp(-hours_off / unit.cooling_hours) : 0;
    fuel = *unit.cold_start_fuel * (1 - heat_left);
  }
  if (unit.banking_fuel) fuel = std::min(fuel, *unit.banking_fuel > 0 ? *unit.banking_fuel * hours_off : 0);
  return fuel;
}

double start_cost(const Unit& unit, double hours_off) {
  const bool cold = unit.cold_start_cost && hours_off > unit.cold_after + hour_tolerance;
  double fixed = cold ? *unit.cold_start_cost : unit.start_cost;
  for (const StartTier& tier : unit.start_tiers) {
    if (hours_off >= tier.hours_off - hour_tolerance) fixed = tier.cost;
  }
  return fixed + unit.fuel_price * start_fuel(unit, hours_off);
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
