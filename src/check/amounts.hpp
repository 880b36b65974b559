#pragma once

#include <cmath>
#include <span>

#include "ecodispatch/model/case.hpp"

// What a unit burns, costs and emits, straight from the case's own numbers.
namespace ecodispatch::checker {

/// On the line through points of a power and an amount; 0 without any.
template <typename Point>
[[nodiscard]] double interpolated(const std::vector<Point>& points, double power) {
  if (points.empty()) return 0;
  std::size_t right = std::min<std::size_t>(1, points.size() - 1);
  while (right + 1 < points.size() && points[right].power < power) ++right;
  const auto& [to, to_amount] = points[right];
  if (right == 0) return to_amount;
  const auto& [from, from_amount] = points[right - 1];
  return std::lerp(from_amount, to_amount, (power - from) / (to - from));
}

[[nodiscard]] inline double per_hour(const Curve& curve, double power) {
  const auto& c = curve.polynomial;
  double sum = c[0] + c[1] * power + c[2] * power * power + c[3] * power * power * power;
  if (!curve.points.empty()) sum += interpolated(curve.points, power);
  return curve.exp_scale == 0 ? sum : sum + curve.exp_scale * std::exp(curve.exp_rate * power);
}

[[nodiscard]] inline double emission_per_hour(const Unit& unit, const Emission& emission, double power) {
  const double direct = per_hour(emission.curve, power);
  return emission.per_fuel == 0 ? direct : direct + emission.per_fuel * per_hour(unit.fuel, power);
}

/// Within `border` MW of where the cost jumps between two segments, the cheaper side applies.
[[nodiscard]] double cost_per_hour(const Unit& unit, double power, std::size_t period = 0,
                                   double border = 1e-9);
[[nodiscard]] double start_fuel(const Unit& unit, double hours_off);
/// With the price of the start's fuel.
[[nodiscard]] double start_cost(const Unit& unit, double hours_off, std::size_t period);
[[nodiscard]] double losses(const Case& system, double demand, std::span<const double> power);

/// One name's value in period `t`; 0 if it has none.
[[nodiscard]] inline double action_of(const NamedSeries& series, const std::string& name, std::size_t t) {
  const auto found = series.find(name);
  return found == series.end() ? 0 : found->second[t];
}

/// Sums of period lengths miss whole hours by rounding.
inline constexpr double hour_tolerance = 1e-7;

}  // namespace ecodispatch::checker
