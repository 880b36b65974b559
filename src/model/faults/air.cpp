// The faults of stacks, weather and regions.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

std::optional<Fault> place_fault(Place place) {
  constexpr double farthest = 1e5;
  if (std::abs(place.x) < farthest && std::abs(place.y) < farthest) return std::nullopt;
  return Fault{std::abs(place.x) < farthest ? "y" : "x", "is out of range; places are in km"};
}

}  // namespace

std::optional<Fault> stack_fault(const Stack& stack) {
  if (!(stack.height > 0 && stack.height < 1e4)) return Fault{"height", "must be above 0, in metres"};
  return place_fault(stack.place);
}

std::optional<Fault> weather_fault(const Weather& weather) {
  if (!(weather.speed >= 0 && weather.speed <= 100)) return Fault{"speed", "must be from 0 to 100 m/s"};
  if (!(weather.direction >= 0 && weather.direction <= 360))
    return Fault{"direction", "must be from 0 to 360 degrees"};
  return std::nullopt;
}

std::optional<Fault> dispersion_fault(const Dispersion& dispersion) {
  if (auto fault = amounts_fault({{"kilograms", dispersion.kilograms},
                                  {"follow_hours", dispersion.follow_hours},
                                  {"negligible", dispersion.negligible}}))
    return fault;
  if (dispersion.kilograms == 0) return Fault{"kilograms", "must be above 0"};
  constexpr std::size_t most_steps = 36'000;
  for (const auto& [column, steps] : {std::pair("releases_per_hour", dispersion.releases_per_hour),
                                      std::pair("samples_per_hour", dispersion.samples_per_hour)}) {
    if (steps == 0 || steps > most_steps)
      return Fault{column, fmt::format("must be from 1 to {}", most_steps)};
  }
  return std::nullopt;
}

std::optional<Fault> region_fault(const Region& region) {
  if (region.name.empty()) return Fault{"region", "a region needs a name"};
  if (auto fault = amounts_fault({{"population", region.population},
                                  {"expected", region.expected.value_or(0)},
                                  {"penalty", region.penalty.value_or(0)}}))
    return fault;
  if (region.penalty && !region.expected)
    return Fault{"expected", "is needed, since the penalty is on the intensity above it"};
  if (!std::ranges::all_of(region.background, [](double value) { return value >= 0 && value < unlimited; }))
    return Fault{"background", "must be 0 or more"};
  if (!std::ranges::all_of(region.threshold, [](double value) { return value > 0 && value < unlimited; }))
    return Fault{"threshold", "must be above 0"};
  return place_fault(region.place);
}

void validate_air(const Case& system) {
  if (!system.air) return;
  const Air& air = *system.air;
  if (const Names names(system); !names.pollutant(air.pollutant))
    throw Error({"air.csv", 0, "pollutant"}, names.no_such_pollutant(air.pollutant));
  require_no_fault("the dispersion", dispersion_fault(air.dispersion));
  std::set<std::string_view> seen;
  for (const Region& region : air.regions) {
    require_no_fault("region " + region.name, region_fault(region));
    if (!seen.insert(region.name).second) throw Error(fmt::format("two regions are named '{}'", region.name));
    if (region.background.size() != system.periods() || region.threshold.size() != system.periods())
      throw Error(fmt::format("the background and threshold of {} must have {} periods", region.name,
                              system.periods()));
  }
  for (const Unit& unit : system.units) {
    if (!unit.stack) {
      if (!emits(unit, air.pollutant)) continue;
      throw Error({"stacks.csv"}, fmt::format("{} emits {}, so it needs a stack", unit.name, air.pollutant));
    }
    require_no_fault("the stack of " + unit.name, stack_fault(*unit.stack));
    if (unit.stack->weather.size() != system.periods())
      throw Error(fmt::format("the weather of {} must have {} periods", unit.name, system.periods()));
    for (const Weather& weather : unit.stack->weather)
      require_no_fault("the weather of " + unit.name, weather_fault(weather));
  }
}

}  // namespace ecodispatch
