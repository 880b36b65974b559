// The faults of devices, trajectories and areas.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

/// Above 3 for a curve with an exponential.
std::size_t degree_of(const Curve& curve) {
  std::size_t degree = curve.polynomial.size() - 1;
  while (degree > 0 && curve.polynomial.at(degree) == 0) --degree;
  return curve.exp_scale != 0 ? curve.polynomial.size() : degree;
}

}  // namespace

std::optional<Fault> devices_fault(const Unit& unit) {
  for (const Device& device : unit.devices) {
    if (!emits(unit, device.pollutant))
      return Fault{"pollutant",
                   fmt::format("{} emits no '{}' for a device to remove", unit.name, device.pollutant)};
    if (auto fault = amounts_fault({{"threshold", device.threshold}})) return fault;
    for (const double removed : {device.efficiency, device.efficiency + device.efficiency_slope}) {
      if (!(removed >= 0 && removed <= 1))
        return Fault{"efficiency",
                     fmt::format("a device of {} would remove {} of its {}; give a fraction, such as 0.85",
                                 unit.name, removed, device.pollutant)};
    }
    const Emission& emission = unit.emissions.at(device.pollutant);
    const auto sloped =
        static_cast<std::size_t>(std::ranges::count_if(unit.devices, [&](const Device& other) {
          return other.pollutant == device.pollutant && other.efficiency_slope != 0;
        }));
    if (sloped > 0 &&
        sloped + std::max(degree_of(emission.curve), emission.per_fuel != 0 ? degree_of(unit.fuel) : 0) > 3)
      return Fault{"efficiency_slope", fmt::format("with it, the {} of {} would be more than a cubic",
                                                   device.pollutant, unit.name)};
  }
  return std::nullopt;
}

std::optional<Fault> trajectories_fault(const Unit& unit) {
  for (const auto* steps : {&unit.start_trajectory, &unit.stop_trajectory}) {
    for (const TrajectoryStep& step : *steps) {
      if (!unit.is_thermal() || unit.quick_start > 0)
        return Fault{
            "unit",
            fmt::format(
                "{} is a renewable or a storage unit, or has a quick_start, so it can have no trajectory",
                unit.name)};
      if (!(step.hours > 0 && step.hours < 1e4)) return Fault{"hours", "must be above 0 and below 10,000"};
      if (!(step.power >= 0 && step.power <= unit.pmin))
        return Fault{"power",
                     fmt::format("{} is not from 0 to the pmin of {}, {}", step.power, unit.name, unit.pmin)};
      for (const auto& [pollutant, amount] : step.emissions) {
        const std::string column = "emit_" + pollutant;
        if (!unit.emissions.contains(pollutant)) return Fault{column, "units.csv has no such pollutant"};
        if (auto fault = amounts_fault({{column.c_str(), amount}})) return fault;
      }
    }
  }
  return std::nullopt;
}

std::optional<Fault> area_fault(const std::string& name, const Area& area, const Case& system) {
  if (name.empty() || std::ranges::count(system.units, name, &Unit::area) == 0)
    return Fault{"area", fmt::format("no unit of units.csv has the area '{}'", name)};
  const Names names(system);
  for (const auto* amounts : {&area.base_prices, &area.base_caps}) {
    for (const auto& [pollutant, amount] : *amounts) {
      if (!names.pollutant(pollutant)) return Fault{"pollutant", names.no_such_pollutant(pollutant)};
      if (auto fault = amounts_fault({{amounts == &area.base_caps ? "base_cap" : "base_price", amount}}))
        return fault;
    }
  }
  if (!area.aqi.empty() && area.aqi.size() != system.periods())
    return Fault{"aqi", fmt::format("must have {} periods", system.periods())};
  if (!std::ranges::all_of(area.aqi, [](double index) { return index >= 0; }))
    return Fault{"aqi", "must be 0 or more"};
  return std::nullopt;
}

std::optional<Fault> penalty_tiers_fault(const Case& system) {
  const PenaltyTier* before = nullptr;
  for (const PenaltyTier& tier : system.penalty_tiers) {
    if (auto fault = amounts_fault({{"level", tier.level}, {"factor", tier.factor}})) return fault;
    if (before == nullptr ? tier.level != 0 : tier.level <= before->level)
      return Fault{"level", "the levels must begin with 0, and rise"};
    if (before != nullptr && tier.factor < before->factor) return Fault{"factor", "the factors cannot fall"};
    before = &tier;
  }
  return std::nullopt;
}

void validate_emitting(const Case& system) {
  for (const auto& [name, area] : system.areas)
    require_no_fault("area " + name, area_fault(name, area, system));
  require_no_fault("the penalty tiers", penalty_tiers_fault(system));
  for (const Unit& unit : system.units) {
    const auto area = system.areas.find(unit.area);
    if (area == system.areas.end() || system.penalty_tiers.size() < 2) continue;
    for (const auto& [pollutant, price] : area->second.base_prices) {
      if (price > 0 && emits(unit, pollutant) && unit.emissions.at(pollutant).standard == unlimited) {
        throw Error(
            {"units.csv", 0, fmt::format("emit_{}_standard", pollutant)},
            fmt::format("{} needs one, since the levels of penalty_tiers.csv are shares of it", unit.name));
      }
    }
  }
}

}  // namespace ecodispatch
