#pragma once

#include <array>

#include "ecodispatch/model/case.hpp"

// The tables with a row per period and a column per name, for their readers and their writers. An empty cell,
// or a column that is left out, leaves the value of the static table.
namespace ecodispatch {

struct UnitSeriesTable {
  const char* file;
  std::vector<double> UnitSeries::*series;
  double (*usual)(const Unit&);
};

/// In the order in which they are read.
inline constexpr std::array<UnitSeriesTable, 7> unit_series_tables = {{
    {"availability.csv", &UnitSeries::pmax, [](const Unit& unit) { return unit.pmax; }},
    {"minimums.csv", &UnitSeries::pmin, [](const Unit& unit) { return unit.pmin; }},
    {"fuel_prices.csv", &UnitSeries::fuel_price, [](const Unit& unit) { return unit.fuel_price; }},
    {"marginal_costs.csv", &UnitSeries::cost_1, [](const Unit& unit) { return unit.cost.polynomial[1]; }},
    {"inflows.csv", &UnitSeries::inflow, [](const Unit& /*unit*/) { return 0.0; }},
    {"min_energy.csv", &UnitSeries::min_energy, [](const Unit& unit) { return unit.min_energy; }},
    {"max_energy.csv", &UnitSeries::max_energy,
     [](const Unit& unit) { return unit.storage_energy.value_or(0); }},
}};

/// Each has columns for lines, links and interfaces.
inline constexpr std::array<std::pair<const char*, std::vector<double> FlowSeries::*>, 3> flow_series_tables =
    {{
        {"line_limits.csv", &FlowSeries::limit},
        {"min_flows.csv", &FlowSeries::min_flow},
        {"max_flows.csv", &FlowSeries::max_flow},
    }};

}  // namespace ecodispatch
