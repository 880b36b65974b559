#include <algorithm>
#include <array>

#include "io/tables/table_kinds.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

constexpr auto all_table_kinds = std::to_array<TableKind>({
    {"units", "name pmin pmax"},
    {"demand", "period demand"},
    {"status", "period"},
    {"limits", "pollutant cap"},
    {"losses", "name"},
    {"owners", "unit company share"},
    {"lines", "from to x"},
    {"loads", "period"},
    {"offers", "unit"},
    {"start_costs", "unit hours_off cost"},
    {"renewables", "period"},
    {"renewable_minimums", "period"},
    {"demand_losses", ""},
    {"goal", "minimize"},
    {"wind", "period"},
    {"wind_sites", "site weibull_scale weibull_shape cut_in rated_speed"},
    {"reserve_rule", ""},
    {"candidates", "name pmin pmax capital_per_mw"},
    {"samples", "first last weight"},
    {"devices", "unit device pollutant efficiency"},
    {"trajectories", "unit phase"},
    {"areas", "area pollutant"},
    {"aqi", "period"},
    {"penalty_tiers", "level factor"},
    {"cycling_prices", "unit direction"},
    {"dynamic_emissions", "unit pollutant f0 f1 n1 b n2 tau"},
    {"scenarios", "scenario"},
    {"scenario_series", "scenario period"},
    {"air", "pollutant terrain kilograms"},
    {"stacks", "unit x y height"},
    {"weather", "period speed direction"},
    {"regions", "region x y"},
    {"background", "period region background"},
    {"links", "from to", true},
    {"isolated_buses", "bus", true},
    {"interfaces", "name", true},
    {"interface_lines", "interface line", true},
    {"forced_status", "period", true},
    {"fuel_curves", "unit power fuel", true},
    {"emission_curves", "unit pollutant power emission", true},
    {"reserve_products", "name", true},
    {"reserve_requirements", "period", true},
    {"shortfall_prices", "rule price", true},
    {"availability", "period", true},
    {"minimums", "period", true},
    {"fuel_prices", "period", true},
    {"marginal_costs", "period", true},
    {"inflows", "period", true},
    {"min_energy", "period", true},
    {"max_energy", "period", true},
    {"line_limits", "period", true},
    {"min_flows", "period", true},
    {"max_flows", "period", true},
    {"contingencies", "line", true},
    {"emergency_limits", "period", true},
    {"prohibited_zones", "unit from to", true},
    {"cost_segments", "unit from to", true},
});

constexpr std::string_view unit_tables = "units candidates";
constexpr std::string_view cost_tables = "units candidates cost_segments";
constexpr std::string_view path_tables = "lines links interfaces";

constexpr auto all_column_measures = std::to_array<ColumnMeasure>({
    {unit_tables,
     "pmin pmax start_limit stop_limit period_1_start_limit stop_reserve_limit initial_power economic_level "
     "regulation_limit quick_start",
     "MW"},
    {unit_tables, "ramp_up ramp_down", "MW/h"},
    {unit_tables, "min_up min_down cold_after cooling_hours initial_hours", "h"},
    {unit_tables, "storage_energy initial_energy final_energy min_energy", "MWh"},
    {cost_tables, "cost_0 valve_scale", "money/h"},
    {cost_tables, "valve_rate", "1/MW"},
    {cost_tables, "valve_origin", "MW"},
    {cost_tables, "cost_1", "money/MWh"},
    {unit_tables, "charge_cost discharge_cost spill_cost", "money/MWh"},
    {cost_tables, "cost_2", "money/MW^2/h"},
    {cost_tables, "cost_3", "money/MW^3/h"},
    {unit_tables, "holding_cost", "money/MWh/h"},
    {unit_tables, "start_cost stop_cost cold_start_cost", "money", Also::per_mw},
    {unit_tables, "capital_per_mw", "money/MW", Also::per_any_time},
    {unit_tables, "fuel_0 banking_fuel", "fuel/h"},
    {unit_tables, "fuel_1", "fuel/MWh"},
    {unit_tables, "fuel_2", "fuel/MW^2/h"},
    {unit_tables, "fuel_3", "fuel/MW^3/h"},
    {unit_tables, "start_fuel cold_start_fuel", "fuel", Also::per_mw},
    {unit_tables, "fuel_price", "money/fuel"},
    {unit_tables, "emit_X_0 emit_X_exp_scale emit_X_standard", "emission/h"},
    {unit_tables, "emit_X_1", "emission/MWh"},
    {unit_tables, "emit_X_2", "emission/MW^2/h"},
    {unit_tables, "emit_X_3", "emission/MW^3/h"},
    {unit_tables, "emit_X_exp_rate", "1/MW"},
    {unit_tables, "emit_X_per_fuel emit_X_per_start_fuel", "emission/fuel"},
    {unit_tables, "charge_efficiency discharge_efficiency penalty_factor", "share"},
    {unit_tables, "self_discharge", "share/h"},

    {"demand loads renewables renewable_minimums availability minimums inflows reserve_requirements "
     "scenario_series line_limits min_flows max_flows emergency_limits",
     "", "MW", Also::energy},
    {"min_energy max_energy", "", "MWh"},
    {"fuel_prices", "", "money/fuel"},
    {"marginal_costs", "", "money/MWh"},
    {"wind", "", "share"},
    {"aqi", "", "1"},
    {"losses", "", "1/MW"},

    {"limits", "cap least", "emission", Also::per_its_span},
    {"limits samples", "first last", "period"},
    {"offers fuel_curves emission_curves trajectories", "power size", "MW"},
    {"prohibited_zones cost_segments", "from to", "MW"},
    {"offers", "cost", "money/h"},
    {"offers shortfall_prices reserve_rule", "price", "money/MWh"},
    {"fuel_curves", "fuel", "fuel/h"},
    {"emission_curves trajectories areas dynamic_emissions", "emission emit_X base_cap f0", "emission/h"},
    {"start_costs", "cost", "money", Also::per_mw},
    {"start_costs", "fuel", "fuel", Also::per_mw},
    {"start_costs trajectories reserve_products dynamic_emissions air", "hours_off hours tau follow_hours",
     "h"},
    {"owners links devices reserve_rule penalty_tiers scenarios",
     "share efficiency per_demand per_wind level factor probability", "share"},
    {"demand_losses", "loss_0", "MW"},
    {"demand_losses", "loss_1", "share"},
    {"demand_losses", "loss_2", "1/MW"},
    {"demand_losses", "loss_3", "1/MW^2"},

    {path_tables, "limit min_flow max_flow offset", "MW"},
    {path_tables, "overload_price cost", "money/MWh"},
    {"lines", "x", "any"},
    {"lines", "emergency_limit", "MW"},
    {"interface_lines", "weight", "share"},
    {"reserve_products", "requirement", "MW"},
    {"reserve_products", "shortfall_price", "money/MWh"},
    {"reserve_products scenarios", "minutes", "min"},

    {"devices cycling_prices dynamic_emissions", "threshold above step", "MW"},
    {"devices", "efficiency_slope", "share"},
    {"areas", "base_price", "money/emission"},
    {"cycling_prices", "price", "money/MW"},
    {"cycling_prices", "charge", "money"},
    {"wind_sites weather background", "weibull_scale cut_in rated_speed cut_out speed", "m/s"},
    {"wind_sites weather regions", "weibull_shape direction sun_altitude cloud low_cloud population", "1"},
    {"stacks regions", "x y", "km"},
    {"stacks background", "height mixing_height", "m"},
    {"regions", "penalty penalty_per_person", "money/h"},
    {"regions", "expected", "share"},
    {"background", "background threshold", "ug/m3"},
    {"background", "capacity", "ug/s"},
    {"background", "area", "km^2"},
    {"air", "kilograms", "kg"},
});

struct ColumnSynonyms {
  std::string_view tables;
  std::string_view column;
  std::string_view keys;
};

constexpr std::string_view unit_words =
    "unit name generator gen unitname generatorname genname unitid genid genuid";

/// Only words that mean one thing. A heat rate or a fuel cost may be in several units, and so is not here.
constexpr auto all_synonyms = std::to_array<ColumnSynonyms>({
    {"units candidates losses", "name", unit_words},
    {"offers start_costs owners fuel_curves emission_curves devices trajectories cycling_prices "
     "dynamic_emissions stacks weather prohibited_zones cost_segments",
     "unit", unit_words},
    {unit_tables, "pmin",
     "min minimum minpower minoutput mincapacity minimumpower minimumoutput mingen pgmin"},
    {unit_tables, "pmax",
     "max maximum maxpower maxoutput maxcapacity maximumpower maximumoutput maxgen pgmax capacity pnom"},
    {unit_tables, "cost_0", "noloadcost noload"},
    {unit_tables, "cost_1", "marginalcost variablecost linearcost"},
    {unit_tables, "cost_2", "quadraticcost"},
    {unit_tables, "start_cost", "startupcost hotstartcost"},
    {unit_tables, "stop_cost", "shutdowncost"},
    {unit_tables, "min_up", "minuptime minimumuptime mut"},
    {unit_tables, "min_down", "mindowntime minimumdowntime mdt"},
    {unit_tables, "ramp_up", "rampuprate"},
    {unit_tables, "ramp_down", "rampdownrate"},
    {unit_tables, "bus", "node busid busname"},
    {"units candidates owners", "company", "owner"},
    {"demand scenario_series", "demand",
     "load systemload totalload actualtotalload systemdemand totaldemand"},
    {"demand", "reserve", "reserves spinningreserve"},
    {"limits", "cap", "limit"},
    {"offers", "size", "quantity"},
    {"prohibited_zones cost_segments", "from", "min pmin low lower"},
    {"prohibited_zones cost_segments", "to", "max pmax high upper"},
    {path_tables, "name", "line link interface branch"},
    {path_tables, "from", "frombus fbus fromnode"},
    {path_tables, "to", "tobus tbus tonode"},
    {path_tables, "x", "reactance"},
    {path_tables, "limit", "rating capacity"},
    {"lines", "emergency_limit", "emergencyrating"},
    {"contingencies", "contingency", "name outage"},
    {"contingencies", "line", "branch"},
});

}  // namespace

std::span<const TableKind> table_kinds() { return all_table_kinds; }

const TableKind* table_kind(std::string_view name) {
  const auto* found = std::ranges::find(all_table_kinds, name, &TableKind::name);
  return found == all_table_kinds.end() ? nullptr : found;
}

std::vector<ColumnMeasure> column_measures(std::string_view table) {
  std::vector<ColumnMeasure> measures = {{table, "period", "period"}};
  std::ranges::copy_if(all_column_measures, std::back_inserter(measures),
                       [&](const ColumnMeasure& each) { return is_one_of(table, each.tables); });
  return measures;
}

std::string_view column_synonym(std::string_view table, std::string_view key) {
  for (const ColumnSynonyms& each : all_synonyms) {
    if (is_one_of(table, each.tables) && is_one_of(key, each.keys)) return each.column;
  }
  return {};
}

}  // namespace ecodispatch
