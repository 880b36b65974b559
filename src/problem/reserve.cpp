#include "problem/reserve.hpp"

#include <algorithm>

#include "problem/smooth.hpp"

namespace ecodispatch {

std::vector<double> reserve_asked(const Case& system, double wind) {
  std::vector<double> reserve = system.load.reserve;
  reserve.resize(system.periods());
  for (std::size_t t = 0; system.reserve_rule && t < reserve.size(); ++t)
    reserve[t] +=
        system.reserve_rule->per_demand * system.load.demand[t] + system.reserve_rule->per_wind * wind;
  return reserve;
}

double installed_wind(const Case& system) {
  double wind = 0;
  for (const Unit& unit : system.units) wind += unit.wind_site.empty() ? 0 : unit.pmax;
  return wind;
}

std::vector<double> reserve_required(const Case& system) {
  std::vector<double> reserve = reserve_asked(system, installed_wind(system));
  if (!system.reserve_rule || !system.reserve_rule->allow_shortfall) return reserve;
  std::vector<double> left_to_thermal = system.load.demand;
  for (double& demand : left_to_thermal) demand += Smooth{system.demand_losses}.value(demand);
  std::vector<OutputRange> thermal(reserve.size());
  for (const Unit& unit : system.units) {
    for (std::size_t t = 0; unit.availability.empty() && t < reserve.size(); ++t) {
      if (!unit.is_out(t))
        thermal[t] = {thermal[t].min + unit.range_in(t).min, thermal[t].max + unit.range_in(t).max};
    }
    for (std::size_t t = 0; t < unit.availability.size(); ++t) left_to_thermal[t] -= unit.availability[t].max;
  }
  for (std::size_t t = 0; t < reserve.size(); ++t)
    reserve[t] =
        std::min(std::max(thermal[t].max - std::max(left_to_thermal[t], thermal[t].min), 0.0), reserve[t]);
  return reserve;
}

}  // namespace ecodispatch
