// The faults of scenarios, regulation and operating reserve.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "ecodispatch/model/error.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"
#include "model/scenarios.hpp"

namespace ecodispatch {
namespace {

void require_series(const std::vector<double>& series, std::size_t periods, double most,
                    const std::string& what) {
  if (series.size() != periods) throw Error(fmt::format("{} must have {} periods", what, periods));
  for (const double value : series) {
    if (!(value >= 0 && value <= most && value < unlimited))
      throw Error(fmt::format("{} is {}, which is below 0 or too large", what, value));
  }
}

}  // namespace

std::optional<Fault> scenario_fault(const Scenario& scenario) {
  if (scenario.name.empty()) return Fault{"scenario", "a scenario needs a name"};
  if (scenario.probability.has_value() == scenario.minutes.has_value()) {
    return Fault{
        "probability",
        "a scenario has either a probability, and its cost counts, or minutes, and is a security scenario"};
  }
  if (scenario.probability && !(*scenario.probability > 0 && *scenario.probability <= 1))
    return Fault{"probability", "must be a fraction above 0, such as 0.25"};
  return amounts_fault({{"minutes", scenario.minutes.value_or(0)}});
}

void validate_security(const Case& system) {
  const Services& services = system.services;
  for (const auto* series :
       {&services.regulation_up, &services.regulation_down, &services.operating_reserve}) {
    if (!series->empty())
      require_series(*series, system.periods(), unlimited, "regulation or operating reserve");
  }
  if (system.scenarios.empty()) return;
  const Names names(system);
  std::set<std::string_view> seen;
  for (const Scenario& scenario : system.scenarios) {
    const std::string what = "scenario " + scenario.name;
    require_no_fault(what, scenario_fault(scenario));
    if (!seen.insert(scenario.name).second)
      throw Error(fmt::format("two scenarios are named '{}'", scenario.name));
    if (!scenario.demand.empty())
      require_series(column_of<double>(scenario.demand, [](double load) { return std::abs(load); }),
                     system.periods(), unlimited, "the demand of " + what);
    for (const auto& [name, available] : scenario.available) {
      const auto unit = names.unit(name);
      if (!unit || system.units[*unit].availability.empty())
        throw Error(fmt::format("{} names '{}', which is not a renewable", what, name));
      require_series(available, system.periods(), system.units[*unit].pmax,
                     fmt::format("{} in {}", name, what));
    }
  }
  if (!(own_probability(system) > 1e-9))
    throw Error({"scenarios.csv", 0, "probability"},
                "the probabilities must leave some to the case's own series");
}

}  // namespace ecodispatch
