// Eco-SCUC, eqs. 2, 6 to 9 and 38.
#include <algorithm>
#include <numeric>

#include "air/sources.hpp"
#include "check/emitted.hpp"
#include "check/rules.hpp"
#include "model/columns.hpp"

namespace ecodispatch::checker {
namespace {

void sum_up(const Region& region, double hours, RegionAir& air) {
  constexpr double saturated = 1 + 1e-6;  // A limit of 1 that binds is not passed.
  for (std::size_t t = 0; t < air.concentration.size(); ++t) {
    const double intensity = air.intensity.emplace_back(air.concentration[t] / region.threshold[t]);
    air.mean += air.concentration[t] / static_cast<double>(air.concentration.size());
    air.peak = std::max(air.peak, air.concentration[t]);
    air.excess += std::max(intensity - region.expected.value_or(unlimited), 0.0) * hours;
    air.saturated_hours += intensity > saturated ? hours : 0;
  }
  air.person_hours = air.saturated_hours * region.population;
}

}  // namespace

Grid<double> stack_emissions(const Case& system, const Schedule& schedule, double tolerance) {
  const std::vector<std::size_t> units = AirSources(system).units;
  Grid<double> emitted(system.periods(), units.size(), 0);
  for (std::size_t s = 0; s < units.size(); ++s) {
    const EmittedSeries series = emitted_series(system, schedule, units[s], system.air->pollutant, tolerance);
    for (std::size_t t = 0; t < system.periods(); ++t) emitted(t, s) = series.by_period[t];
  }
  return emitted;
}

AirQuality check_air(const Case& system, const Schedule& schedule, const PuffWeights& weights,
                     const Tolerances& tolerances, Violations& found) {
  const std::vector<std::size_t> units = AirSources(system).units;
  const Grid<double> emitted =
      stack_emissions(system, schedule, tolerances.threshold.value_or(tolerances.power));
  AirQuality quality{system.air->pollutant, column_of<std::string>(system.units, &Unit::name)};
  for (const Region& region : system.air->regions) {
    RegionAir air{.name = region.name,
                  .concentration = region.background,
                  .added_intensity = std::vector<double>(system.units.size())};
    for (std::size_t t = 0; t < system.periods(); ++t) {
      for (std::size_t s = 0; s < units.size(); ++s) {
        double added = 0;
        for (std::size_t age = 0; age < weights.ages() && age <= t; ++age)
          added += weights(s, quality.regions.size(), t, age) * emitted(t - age, s);
        air.concentration[t] += added;
        air.added_intensity[units[s]] += added / region.threshold[t] / static_cast<double>(system.periods());
      }
    }
    sum_up(region, system.period_hours, air);
    for (std::size_t t = 0; region.expected && !region.penalty && t < system.periods(); ++t) {
      if (!(air.intensity[t] <= *region.expected + tolerances.cap * std::max(*region.expected, 1.0)))
        found.push_back({"air", region.name, t + 1, air.intensity[t] - *region.expected, *region.expected});
    }
    quality.penalty += region.penalty.value_or(0) * air.excess;
    quality.person_hours += air.person_hours;
    quality.regions.push_back(std::move(air));
  }
  return quality;
}

}  // namespace ecodispatch::checker
