#include "model/scenarios.hpp"

#include <algorithm>

namespace ecodispatch {

double own_probability(const Case& system) {
  double left = 1;
  for (const Scenario& scenario : system.scenarios) left -= scenario.probability.value_or(0);
  return left;
}

Case without_scenarios(Case system) {
  system.scenarios.clear();
  return system;
}

Case in_scenario(Case system, const Scenario& scenario) {
  for (std::size_t t = 0; t < scenario.demand.size(); ++t) {
    double& demand = system.load.demand[t];
    for (auto& entry : system.bus_loads) {
      double& load = entry.second[t];
      load = scenario.demand[t] *
             (demand != 0 ? load / demand : 1 / static_cast<double>(system.bus_loads.size()));
    }
    demand = scenario.demand[t];
  }
  for (Unit& unit : system.units) {
    const auto available = scenario.available.find(unit.name);
    for (std::size_t t = 0; available != scenario.available.end() && t < system.periods(); ++t) {
      OutputRange& range = unit.availability[t];
      range = {std::min(range.min, available->second[t]), available->second[t]};
      unit.pmin = std::min(unit.pmin, range.min);
    }
  }
  return system;
}

}  // namespace ecodispatch
