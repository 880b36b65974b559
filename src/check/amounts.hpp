#pragma once

#include <cmath>
#include <span>

#include "ecodispatch/model/case.hpp"

// What a unit burns, costs and emits, straight from the case's own numbers.
namespace ecodispatch::checker {

[[nodiscard]] inline double per_hour(const Curve& curve, double power) {
  const auto& c = curve.polynomial;
  const double sum = c[0] + c[1] * power + c[2] * power * power + c[3] * power * power * power;
  return curve.exp_scale == 0 ? sum : sum + curve.exp_scale * std::exp(curve.exp_rate * power);
}

[[nodiscard]] inline double emission_per_hour(const Unit& unit, const Emission& emission, double power) {
  const double direct = per_hour(emission.curve, power);
  return emission.per_fuel == 0 ? direct : direct + emission.per_fuel * per_hour(unit.fuel, power);
}

[[nodiscard]] double cost_per_hour(const Unit& unit, double power);
[[nodiscard]] double start_fuel(const Unit& unit, double hours_off);
/// With the price of the start's fuel.
[[nodiscard]] double start_cost(const Unit& unit, double hours_off);
[[nodiscard]] double losses(const Case& system, double demand, std::span<const double> power);

/// Sums of period lengths miss whole hours by rounding.
inline constexpr double hour_tolerance = 1e-7;

}  // namespace ecodispatch::checker
