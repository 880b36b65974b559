#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>
#include <ostream>

#include "ecodispatch/report/text.hpp"
#include "report/actions_text.hpp"
#include "report/emitting_text.hpp"
#include "report/network_text.hpp"
#include "report/series.hpp"
#include "report/table.hpp"
#include "report/totals_text.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_periods_listed = 48;
constexpr std::size_t units_per_table = 10;

std::string duration(double seconds) {
  if (seconds < 1e-3) return fmt::format("{:.0f} microseconds", seconds * 1e6);
  return seconds < 1 ? fmt::format("{:.1f} ms", seconds * 1e3) : fmt::format("{:.1f} s", seconds);
}

std::string capitalised(std::string_view word) {
  return static_cast<char>(std::toupper(word.front())) + std::string(word.substr(1));
}

void write_trace(std::ostream& out, const TraceTable& trace) {
  out << trace.title << '\n';
  if (trace.rows.empty()) {
    out << "  Every unit is at a limit, so there is nothing to iterate.\n\n";
    return;
  }
  Table table;
  for (std::size_t k = 0; k < trace.columns.size(); ++k) {
    table.add_formatted(
        trace.columns[k], column_of<std::string>(trace.rows, [k](const std::vector<double>& row) {
          return std::isinf(row[k]) ? "none"
                                    : fmt::format("{:.{}g}", row[k] + 0.0, std::abs(row[k]) < 1e-4 ? 5 : 10);
        }));
  }
  table.write(out);
  out << '\n';
}

void write_summary(std::ostream& out, const Result& result) {
  out << fmt::format("{} schedule for {} over {} ({} method, {})\n\n", capitalised(to_string(result.status)),
                     counted(result.units.size(), "unit"), counted(result.demand.size(), "period"),
                     result.method, duration(result.solve_seconds));
  write_figure(out, "Cost", result.cost);
  write_link_cost(out, result.cost, result.units);
  write_shortfall_cost(out, result.shortfall_cost, priced_shortfalls(result));
  if (result.system.penalty != 0) write_figure(out, "Penalties", result.system.penalty, "on emissions");
  if (result.system.cycling_cost != 0) write_figure(out, "Cycling", result.system.cycling_cost);
  if (result.air && result.air->penalty != 0) write_figure(out, "Air penalty", result.air->penalty);
  write_objective(out, result.objective, result.cost);
  if (result.bound && result.gap) {
    const double excess = result.objective - *result.bound;
    write_figure(out, "Lower bound", *result.bound,
                 result.status == Status::optimal && *result.gap < 1e-6
                     ? fmt::format("proved; the gap is {:.1g}", *result.gap)
                     : fmt::format("proved; this schedule is {} above it, a gap of {:.3g}%",
                                   grouped(excess, 2, 3), 100 * *result.gap));
  }
  if (const auto& hull = result.convex_hull)
    write_figure(out, "Uplift", std::accumulate(hull->uplift.begin(), hull->uplift.end(), 0.0),
                 "the profit that units forgo at the convex-hull prices");
  for (const auto& [pollutant, amount] : result.emissions) write_figure(out, pollutant, amount);
}

void write_area_caps(std::ostream& out, const std::vector<CapResult>& caps) {
  struct Row {
    std::size_t full = 0;
    std::optional<double> price;
  };
  std::map<std::string, Row> rows;
  for (const CapResult& entry : caps) {
    if (entry.cap.area.empty()) continue;
    Row& row = rows[describe(Cap{.pollutant = entry.cap.pollutant, .area = entry.cap.area})];
    row = {row.full + (entry.emitted >= (1 - 1e-6) * entry.cap.amount ? 1 : 0),
           std::max(row.price, entry.price)};
  }
  if (rows.empty()) return;
  Table table;
  table.add_text("Cap per period on",
                 column_of<std::string>(rows, [](const auto& row) { return row.first; }));
  table.add_formatted("Periods at cap", column_of<std::string>(rows, [](const auto& row) {
                        return std::to_string(row.second.full);
                      }));
  table.add_numbers("Highest shadow price",
                    numbers_of(rows, [](const auto& row) { return row.second.price; }), 2);
  table.write(out);
}

void write_caps(std::ostream& out, std::vector<CapResult> caps, Detail detail) {
  write_area_caps(out, caps);
  if (detail != Detail::full)
    std::erase_if(caps, [](const CapResult& entry) { return !entry.cap.area.empty(); });
  if (caps.empty()) return;
  Table table;
  table.add_text("Cap on",
                 column_of<std::string>(caps, [](const CapResult& entry) { return describe(entry.cap); }));
  if (std::ranges::any_of(caps, [](const CapResult& entry) { return entry.cap.least > -unlimited; }))
    table.add_numbers("Least", numbers_of(caps, [](const CapResult& entry) { return entry.cap.least; }), 2);
  table.add_numbers("Cap", numbers_of(caps, [](const CapResult& entry) { return entry.cap.amount; }), 2);
  const bool has_fuel =
      std::ranges::any_of(caps, [](const CapResult& entry) { return entry.cap.pollutant == "fuel"; });
  table.add_numbers(has_fuel ? "Emitted or burnt" : "Emitted", numbers_of(caps, &CapResult::emitted), 2);
  if (std::ranges::any_of(caps, [](const CapResult& entry) { return entry.threshold.has_value(); })) {
    table.add_numbers("Threshold", numbers_of(caps, &CapResult::threshold), 2);
  } else {
    table.add_numbers("Shadow price", numbers_of(caps, &CapResult::price), 2);
  }
  table.write(out);
}

/// A row of marks per unit that is ever off, for horizons that fit a line.
void write_commitment(std::ostream& out, const Result& result) {
  const Commitment& on = result.schedule.on;
  if (on.periods() == 1 || on.periods() > most_periods_listed || on.units() <= units_per_table) return;
  std::vector<std::string> names;
  std::vector<std::string> marks;
  for (std::size_t i = 0; i < on.units(); ++i) {
    std::string row;
    for (std::size_t t = 0; t < on.periods(); ++t) row += on(t, i) != 0 ? '#' : '.';
    if (row.find('.') == std::string::npos || row.find('#') == std::string::npos) continue;
    names.push_back(result.units[i].name);
    marks.push_back(row);
  }
  if (names.empty()) return;
  Table table;
  table.add_text("Units that switch", names);
  table.add_text("On (#) by period", marks);
  table.write(out);
}

void add_period_column(Table& table, const std::vector<std::size_t>& periods) {
  table.add_formatted("Period",
                      column_of<std::string>(periods, [](std::size_t t) { return std::to_string(t + 1); }));
}

void add_outputs(Table& table, const Result& result, const std::vector<std::size_t>& periods,
                 std::size_t first) {
  for (std::size_t i = first; i < std::min(first + units_per_table, result.units.size()); ++i) {
    table.add_formatted(result.units[i].name, column_of<std::string>(periods, [&](std::size_t t) {
                          const double power = result.schedule.power(t, i);
                          if (result.schedule.on(t, i) != 0) return grouped(power, 1);
                          return power > 1e-6 ? fmt::format("({})", grouped(power, 1)) : "off";
                        }));
  }
}

void write_periods(std::ostream& out, const Result& result, Detail detail) {
  std::vector<std::size_t> periods(result.demand.size());
  std::iota(periods.begin(), periods.end(), 0);
  Table table;
  const bool extremes_only = detail != Detail::full && periods.size() > most_periods_listed;
  if (extremes_only) {
    const auto [lowest, highest] =
        std::ranges::minmax(periods, {}, [&](std::size_t t) { return result.demand[t]; });
    periods = {lowest, highest};
    table.add_text("", {"Lowest demand", "Highest demand"});
  }
  add_period_column(table, periods);
  table.add_numbers("Demand", numbers_of(periods, [&](std::size_t t) { return result.demand[t]; }), 1);
  if (const auto unserved = sum_by_period(result.schedule.actions.unserved); periods_above_zero(unserved) > 0)
    table.add_numbers("of which unserved", numbers_of(periods, [&](std::size_t t) { return unserved[t]; }),
                      1);
  if (std::ranges::any_of(result.losses, [](double lost) { return lost != 0; })) {
    table.add_numbers("Losses", numbers_of(periods, [&](std::size_t t) { return result.losses[t]; }), 2);
  }
  table.add_numbers("Lambda", numbers_of(periods, [&](std::size_t t) { return result.lambda[t]; }), 3);
  if (const auto& hull = result.convex_hull) {
    table.add_numbers("Hull price", numbers_of(periods, [&](std::size_t t) { return hull->lambda[t]; }), 3);
    if (std::ranges::max(hull->reserve) > 0)
      table.add_numbers("Hull reserve", numbers_of(periods, [&](std::size_t t) { return hull->reserve[t]; }),
                        3);
  }
  const bool outputs_fit = result.units.size() <= units_per_table;
  if (outputs_fit) add_outputs(table, result, periods, 0);
  for (const auto& entry : result.stored)
    table.add_numbers("MWh in " + entry.first,
                      numbers_of(periods, [&](std::size_t t) { return entry.second[t]; }), 1);
  table.write(out);
  for (std::size_t first = 0; detail == Detail::full && !outputs_fit && first < result.units.size();
       first += units_per_table) {
    Table outputs;
    add_period_column(outputs, periods);
    add_outputs(outputs, result, periods, first);
    outputs.write(out);
  }
}

}  // namespace

void write_text(std::ostream& out, const Result& result, Detail detail) {
  for (const TraceTable& trace : result.trace) write_trace(out, trace);
  if (!has_schedule(result.status)) {
    out << (result.status == Status::infeasible ? "Infeasible: " : "No schedule was found: ") << result.reason
        << ".\n";
    return;
  }
  write_summary(out, result);
  write_shortfalls(out, priced_shortfalls(result), detail);
  write_caps(out, result.caps, detail);
  write_causes(out, result.system);
  write_outcomes(out, result.scenarios);
  if (result.air) write_regions(out, *result.air, detail);
  if (detail != Detail::brief) {
    write_totals(out, "Unit", result.units, result.system, true,
                 result.convex_hull ? result.convex_hull->uplift : std::vector<double>{});
    write_totals(out, "Plant", result.plants, result.system, false);
    write_totals(out, "Company", result.companies, result.system, false);
    write_totals(out, "Area", result.areas, result.system, false);
    for (const auto& [column, groups] : result.groups)
      write_totals(out, column.c_str(), groups, result.system, false);
    write_dynamic_emissions(out, result.units);
    write_commitment(out, result);
    write_periods(out, result, detail);
    write_storage_actions(out, result);
    write_reserves(out, result);
    write_network(out, result, detail);
  }
  if (detail == Detail::full) write_actions_by_period(out, result);
  write_note(out, result.note);
}

}  // namespace ecodispatch
