#include "io/tables/nonconvex_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "io/csv/csv_writer.hpp"
#include "io/tables/tables.hpp"
#include "model/faults/nonconvex.hpp"

namespace ecodispatch {
namespace {

/// A row of either table. A zone has only its range.
struct SpanRow {
  CostSegment segment;
  Location place;
};

/// By unit, in rising order of output. `read_rest` reads what a row has beside its range.
template <typename ReadRest>
std::map<std::size_t, std::vector<SpanRow>> read_span_rows(CsvReader& table, const Names& names,
                                                           ReadRest read_rest) {
  const std::size_t name = table.require("unit");
  const std::size_t from = table.require("from");
  const std::size_t to = table.require("to");
  std::map<std::size_t, std::vector<SpanRow>> rows;
  table.for_each_row([&] {
    const std::size_t i = unit_in_cell(table, name, names);
    CostSegment segment{.range = {table.number(from), table.number(to)}};
    read_rest(segment);
    require_sound(table, span_fault(segment.range));
    rows[i].push_back({segment, table.where()});
  });
  for (auto& entry : rows)
    std::ranges::stable_sort(entry.second, {}, [](const SpanRow& row) { return row.segment.range.min; });
  return rows;
}

void blame_span_row(const SpanRow& row, const std::optional<Fault>& fault) {
  if (fault) throw Error({row.place.file, row.place.row, fault->column}, fault->cause);
}

bool has_cost_beyond_polynomials(const Unit& unit) {
  const UnitSeries& series = unit.series;
  return !unit.offer.empty() || !series.offer.empty() || !series.cost_1.empty() ||
         !series.fuel_price.empty() || (unit.fuel_price != 0 && !unit.fuel.points.empty());
}

std::array<double, 4> own_cost_polynomial(const Unit& unit) {
  std::array<double, 4> sum = unit.cost.polynomial;
  for (std::size_t k = 0; k < sum.size(); ++k) sum.at(k) += unit.fuel_price * unit.fuel.polynomial.at(k);
  return sum;
}

/// Carries the unit's segments on from the last, or from its least output, to where `next` begins.
std::optional<Fault> bridge_segments(Unit& unit, OutputRange whole, OutputRange& next) {
  std::vector<CostSegment>& segments = unit.cost_segments;
  const OutputRange gap{segments.empty() ? whole.min : segments.back().range.max, next.min};
  if (gap.min >= gap.max) {
    if (segments.empty() || gap.min == gap.max || next.min == next.max) return std::nullopt;
    return Fault{"from",
                 fmt::format("the segments of {} overlap: one ends at {} MW, and this one begins at {}",
                             unit.name, gap.min, gap.max)};
  }
  const bool is_between = !segments.empty() && next.min < next.max;
  const auto holds_gap = [&](const OutputRange& zone) { return zone.min <= gap.min && gap.max <= zone.max; };
  if (is_between && std::ranges::any_of(unit.prohibited_zones, holds_gap)) {
    segments.back().range.max = next.min = std::midpoint(gap.min, gap.max);  // No output has that cost.
    return std::nullopt;
  }
  const CostSegment own{gap,
                        own_cost_polynomial(unit),
                        {unit.valves.scale, unit.valves.rate, unit.valves.origin.value_or(unit.pmin)}};
  if (own.polynomial == std::array<double, 4>{} || has_cost_beyond_polynomials(unit)) {
    return Fault{next.min < next.max ? "from" : "to",
                 fmt::format("no segment gives the cost of {} from {} to {} MW, and its own cost is {}",
                             unit.name, gap.min, gap.max,
                             has_cost_beyond_polynomials(unit) ? "no fixed polynomial" : "not given")};
  }
  segments.push_back(own);
  return std::nullopt;
}

}  // namespace

void read_prohibited_zones(CsvReader& table, const Names& names, Case& system) {
  table.allow_only({"unit", "from", "to"});
  for (const auto& [i, rows] : read_span_rows(table, names, [](const CostSegment& /*segment*/) {})) {
    Unit& unit = system.units[i];
    std::vector<OutputRange>& zones = unit.prohibited_zones;
    for (const SpanRow& row : rows) {
      const OutputRange zone = row.segment.range;
      if (zones.empty() || zones.back().max <= zone.min) {
        zones.push_back(zone);
      } else {
        zones.back().max = std::max(zones.back().max, zone.max);
      }
    }
    blame_span_row(rows.back(), zones_fault(unit));
    if (zones.size() < rows.size())
      system.warnings.push_back(
          fmt::format("{}: zones of {} overlap, and are taken as one", table.where().file, unit.name));
  }
}

void read_cost_segments(CsvReader& table, const Names& names, Case& system) {
  constexpr std::array coefficients = {"cost_0", "cost_1", "cost_2", "cost_3"};
  table.allow_only({"unit", "from", "to", "cost_0", "cost_1", "cost_2", "cost_3", "valve_scale", "valve_rate",
                    "valve_origin"});
  const auto read_cost = [&](CostSegment& segment) {
    if (std::ranges::none_of(coefficients,
                             [&](const char* name) { return !optional_text(table, name).empty(); }))
      throw Error(table.where("cost_1"), "a segment needs a cost, if only 0");
    for (std::size_t k = 0; k < coefficients.size(); ++k)
      segment.polynomial.at(k) = table.number_or(coefficients.at(k), 0);
    segment.valves = {table.number_or("valve_scale", 0), table.number_or("valve_rate", 0),
                      table.optional_number(table.find("valve_origin"))};
  };
  for (const auto& [i, rows] : read_span_rows(table, names, read_cost)) {
    Unit& unit = system.units[i];
    const OutputRange whole = widest_range(unit);
    for (const SpanRow& row : rows) {
      CostSegment segment = row.segment;
      blame_span_row(row, bridge_segments(unit, whole, segment.range));
      if (segment.range.min != row.segment.range.min)
        segment.valves.origin = segment.valves.origin.value_or(row.segment.range.min);
      unit.cost_segments.push_back(segment);
    }
    OutputRange end{whole.max, whole.max};
    blame_span_row(rows.back(), bridge_segments(unit, whole, end));
    blame_span_row(rows.back(), segments_fault(unit));
    if (has_cost_beyond_polynomials(unit))
      system.warnings.push_back(
          fmt::format("{}: the segments of {} replace its offers and the price of its fuel",
                      table.where().file, unit.name));
  }
}

void write_zones_and_segments(const std::filesystem::path& folder, const Case& system) {
  std::vector<std::string> zone_units;
  std::vector<OutputRange> zones;
  std::vector<std::string> segment_units;
  std::vector<CostSegment> segments;
  for (const Unit& unit : system.units) {
    zones.insert(zones.end(), unit.prohibited_zones.begin(), unit.prohibited_zones.end());
    zone_units.resize(zones.size(), unit.name);
    segments.insert(segments.end(), unit.cost_segments.begin(), unit.cost_segments.end());
    segment_units.resize(segments.size(), unit.name);
  }
  const auto table_of = [](const std::vector<std::string>& units, const std::vector<OutputRange>& ranges) {
    CsvWriter table;
    table.add("unit", units);
    table.add("from", numbers_of(ranges, &OutputRange::min));
    table.add("to", numbers_of(ranges, &OutputRange::max));
    return table;
  };
  table_of(zone_units, zones).save(folder / "prohibited_zones.csv");

  CsvWriter table = table_of(segment_units, column_of<OutputRange>(segments, &CostSegment::range));
  for (std::size_t k = 0; k < 4; ++k)
    table.add(fmt::format("cost_{}", k),
              numbers_of(segments, [k](const CostSegment& each) { return each.polynomial.at(k); }));
  const auto valves = column_of<ValvePoints>(segments, &CostSegment::valves);
  table.add("valve_scale", numbers_of(valves, &ValvePoints::scale));
  table.add("valve_rate", numbers_of(valves, &ValvePoints::rate));
  table.add("valve_origin", numbers_of(valves, &ValvePoints::origin));
  table.save(folder / "cost_segments.csv");
}

}  // namespace ecodispatch
