#include "problem/starts.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ecodispatch {

double start_objective(const Unit& unit, const Goal& goal, double hours_off) {
  double cooled = unit.banking_fuel ? unlimited : 0;
  if (unit.cold_start_fuel) {  // Obessis 1992, eq. 4.37
    cooled =
        *unit.cold_start_fuel * (unit.cooling_hours > 0 ? -std::expm1(-hours_off / unit.cooling_hours) : 1);
  }
  const double banked =
      unit.banking_fuel == 0 ? 0 : unit.banking_fuel.value_or(unlimited) * hours_off;  // 4.38
  const double fuel = std::min(cooled, banked);
  if (goal.minimize != "cost") return goal.minimize == "fuel" ? fuel : 0;
  const bool is_cold = hours_off > unit.cold_after + 1e-7;
  const auto next_tier =
      std::ranges::upper_bound(unit.start_tiers, hours_off + 1e-7, {}, &StartTier::hours_off);
  if (next_tier != unit.start_tiers.begin()) return unit.fuel_price * fuel + std::prev(next_tier)->cost;
  return unit.fuel_price * fuel +
         (is_cold ? unit.cold_start_cost.value_or(unit.start_cost) : unit.start_cost);
}

double switching_cost(const Case& system, const Goal& goal, const Commitment& on) {
  const std::size_t units = system.units.size();
  std::vector<std::uint8_t> initially_on(units);
  std::vector<double> stopped_at(units);  // Hours from the start of period 1.
  for (std::size_t i = 0; i < units; ++i) {
    initially_on[i] = system.units[i].initial_hours > 0 ? 1 : 0;
    stopped_at[i] = system.units[i].initial_hours;
  }
  double total = 0;
  for (std::size_t t = 0; t < on.periods(); ++t) {
    const std::span<const std::uint8_t> before = t == 0 ? initially_on : on.row(t - 1);
    const auto now = on.row(t);
    if (std::equal(now.begin(), now.end(), before.begin())) continue;
    const double hour = static_cast<double>(t) * system.period_hours;
    for (std::size_t i = 0; i < units; ++i) {
      if (now[i] != 0 && before[i] == 0)
        total += start_objective(system.units[i], goal, hour - stopped_at[i]);
      if (now[i] == 0 && before[i] != 0) {
        stopped_at[i] = hour;
        if (goal.minimize == "cost") total += system.units[i].stop_cost;
      }
    }
  }
  return total;
}

}  // namespace ecodispatch
