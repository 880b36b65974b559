#include "model/faults/nonconvex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

bool adds_valve_term(const ValvePoints& valves) { return valves.scale != 0 && valves.rate != 0; }

double lobes_on(const ValvePoints& valves, OutputRange range) {
  if (!adds_valve_term(valves)) return 0;
  return std::abs(valves.rate) * std::max(range.max - range.min, 0.0) / std::numbers::pi;
}

double lobes_of_unit(const Unit& unit) {
  if (unit.cost_segments.empty())
    return adds_valve_term(unit.valves) ? lobes_on(unit.valves, widest_range(unit)) : 0;
  double lobes = 0;
  for (const CostSegment& segment : unit.cost_segments) lobes += lobes_on(segment.valves, segment.range);
  return lobes;
}

std::optional<Fault> ripple_fault(const ValvePoints& valves) {
  return amounts_fault({{"valve_scale", std::abs(valves.scale)},
                        {"valve_rate", std::abs(valves.rate)},
                        {"valve_origin", std::abs(valves.origin.value_or(0))}});
}

std::optional<Fault> lobes_fault(const Unit& unit) {
  const double lobes = lobes_of_unit(unit);
  if (lobes <= most::unit_lobes) return std::nullopt;
  return Fault{
      "valve_rate",
      fmt::format("gives {} {:.3g} valve points, and the limit is 100,000; the rate is in radians per MW",
                  unit.name, lobes)};
}

/// Of a unit's zones or segments, which `what` names.
std::optional<Fault> span_list_fault(const Unit& unit, std::size_t count, const char* what) {
  if (unit.storage_energy)
    return Fault{"unit", fmt::format("{} is a storage unit, which cannot have {}", unit.name, what)};
  if (count <= most::zones_or_segments) return std::nullopt;
  return Fault{"unit", fmt::format("{} has more than 1,000 {}, which is the limit", unit.name, what)};
}

Fault uncovered_fault(const Unit& unit, const char* column, double from, double to) {
  return {column, fmt::format("no segment gives the cost of {} from {} to {} MW", unit.name, from, to)};
}

const char* nonconvex_table_of(const Unit& unit) {
  if (!unit.cost_segments.empty()) return "cost_segments.csv";
  if (!unit.prohibited_zones.empty()) return "prohibited_zones.csv";
  return adds_valve_term(unit.valves) ? "valve_scale" : nullptr;
}

}  // namespace

OutputRange widest_range(const Unit& unit) {
  OutputRange range{unit.pmin, unit.pmax};
  for (const double least : unit.series.pmin) range.min = std::min(range.min, least);
  for (const double most : unit.series.pmax) range.max = std::max(range.max, most);
  return range;
}

std::optional<Fault> valves_fault(const Unit& unit) {
  if (auto fault = ripple_fault(unit.valves)) return fault;
  if (unit.storage_energy && adds_valve_term(unit.valves))
    return Fault{"valve_scale", "a storage unit cannot have valve points"};
  return lobes_fault(unit);
}

std::optional<Fault> span_fault(OutputRange range) {
  if (auto fault = amounts_fault({{"from", std::abs(range.min)}, {"to", std::abs(range.max)}})) return fault;
  if (range.min < range.max) return std::nullopt;
  return Fault{"to", fmt::format("{} is not above from, {}", range.max, range.min)};
}

std::optional<Fault> zones_fault(const Unit& unit) {
  if (unit.prohibited_zones.empty()) return std::nullopt;
  if (auto fault = span_list_fault(unit, unit.prohibited_zones.size(), "prohibited zones")) return fault;
  double reached = -unlimited;
  for (const OutputRange& zone : unit.prohibited_zones) {
    if (auto fault = span_fault(zone)) return fault;
    if (zone.min < reached)
      return Fault{"from",
                   fmt::format("the zones of {} must be in rising order, and not overlap", unit.name)};
    if (zone.min < unit.pmin && unit.pmax < zone.max) {
      return Fault{"from", fmt::format("the zone from {} to {} MW leaves {} no output: it runs from {} to {}",
                                       zone.min, zone.max, unit.name, unit.pmin, unit.pmax)};
    }
    reached = zone.max;
  }
  return std::nullopt;
}

std::optional<Fault> segments_fault(const Unit& unit) {
  if (unit.cost_segments.empty()) return std::nullopt;
  if (auto fault = span_list_fault(unit, unit.cost_segments.size(), "cost segments")) return fault;
  double reached = unit.cost_segments.front().range.min;
  for (const auto& [range, polynomial, valves] : unit.cost_segments) {
    if (auto fault = span_fault(range)) return fault;
    if (auto fault = ripple_fault(valves)) return fault;
    if (!std::ranges::all_of(polynomial, [](double c) { return std::isfinite(c); }))
      return Fault{"cost_k", "the curve is not finite"};
    if (range.min > reached) return uncovered_fault(unit, "from", reached, range.min);
    if (range.min < reached) {
      return Fault{"from",
                   fmt::format("the segments of {} overlap: one ends at {} MW, and the next begins at {}",
                               unit.name, reached, range.min)};
    }
    reached = range.max;
  }
  const OutputRange whole = widest_range(unit);
  if (const double first = unit.cost_segments.front().range.min; first > whole.min)
    return uncovered_fault(unit, "from", whole.min, first);
  if (reached < whole.max) return uncovered_fault(unit, "to", reached, whole.max);
  return lobes_fault(unit);
}

void validate_nonconvex(const Case& system) {
  double lobes = 0;
  for (const Unit& unit : system.units) {
    for (const auto find_fault : {zones_fault, segments_fault}) {
      if (const auto fault = find_fault(unit)) require_no_fault(fmt::format("unit '{}'", unit.name), fault);
    }
    lobes += lobes_of_unit(unit);
  }
  if (lobes > most::case_lobes)
    throw Error(fmt::format("the units have {:.3g} valve points, and the limit is 10 million", lobes));
}

std::optional<std::string> first_nonconvex_table(const Case& system) {
  for (const Unit& unit : system.units) {
    if (const char* table = nonconvex_table_of(unit)) return table;
  }
  for (const Technology& candidate : system.candidates) {
    if (const char* table = nonconvex_table_of(candidate.unit)) return table;
  }
  return std::nullopt;
}

}  // namespace ecodispatch
