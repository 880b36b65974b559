#include "support/optimality.hpp"

#include <algorithm>

#include "check/amounts.hpp"
#include "check/rules.hpp"

namespace ecodispatch::test {
namespace {

/// What moving a unit by `shift` in one period adds to the Lagrangian.
double change_in_period(const Case& system, const Result& result, std::size_t t, std::size_t i,
                        double shift) {
  const Unit& unit = system.units[i];
  const double from = result.schedule.power(t, i);
  double change = checker::cost_per_hour(unit, from + shift) - checker::cost_per_hour(unit, from);
  for (const auto& [cap, emitted, price, threshold] : result.caps) {
    const bool covers = cap.units.empty() || std::ranges::find(cap.units, unit.name) != cap.units.end();
    if (!covers || t + 1 < cap.first || t + 1 > cap.last.value_or(system.periods())) continue;
    const Emission& emission = unit.emissions.at(cap.pollutant);
    change += price.value() * (checker::emission_per_hour(unit, emission, from + shift) -
                               checker::emission_per_hour(unit, emission, from));
  }
  std::vector<double> power(result.schedule.power.row(t).begin(), result.schedule.power.row(t).end());
  power[i] += shift;
  const double delivered = shift - (checker::losses(system, result.demand[t], power) - result.losses[t]);
  constexpr double no_price = 1e12;
  return change - result.lambda[t].value_or(no_price) * delivered;
}

}  // namespace

double largest_gain_from_moving(const Case& system, const Result& result) {
  double largest = 0;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    for (const double shift : {-0.05, 0.05}) {
      for (std::size_t first = 0; first < system.periods(); ++first) {
        Schedule moved = result.schedule;
        double change = 0;
        for (std::size_t t = first; t < system.periods() && moved.on(t, i) != 0; ++t) {
          moved.power(t, i) += shift;
          change += change_in_period(system, result, t, i, shift);
          checker::Violations broken;
          checker::check_output(system, moved, i, 1e-6, broken);
          if (broken.empty()) largest = std::max(largest, -change / std::abs(shift));
        }
      }
    }
  }
  return largest;
}

}  // namespace ecodispatch::test
