#pragma once

#include <functional>

#include "ecodispatch/model/case.hpp"
#include "io/csv/csv.hpp"
#include "io/tables/calendar.hpp"
#include "io/tables/series_tables.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"

// One reader for each table of a case folder. Each adds to a case that holds the tables before it.
namespace ecodispatch {

/// What tables other than units.csv give.
struct OtherCurves {
  bool costs = false;
  bool fuel = false;
  bool renewables = false;
};

/// What only a unit's row knows of it.
struct UnitRow {
  Location place;
  bool prices_output = false;  ///< Whether it gives a coefficient of P, if only 0.
  bool may_be_totals = false;
};

std::vector<UnitRow> read_units(CsvReader& table, OtherCurves others, Case& system);
/// After all tables: warns of units that none gives a cost, and refuses those that may be rows of totals.
void check_free_units(const std::vector<UnitRow>& rows, Case& system);
/// After the lines and the wind.
void read_candidates(CsvReader& table, Case& system);
void read_wind(CsvReader& table, Calendar& calendar, Case& system);
/// After read_wind(). A site without a series gets one that is drawn.
void read_wind_sites(CsvReader& table, Case& system);
void read_samples(CsvReader& table, Case& system);
void read_reserve_rule(CsvReader& table, Case& system);
/// After the units' series.
void read_offers(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
/// fuel_curves.csv, or with `has_pollutants` emission_curves.csv.
void read_curves(CsvReader& table, const Names& names, bool has_pollutants, Case& system);
void read_unit_series(CsvReader& table, const UnitSeriesTable& kind, Calendar& calendar, Case& system);
void read_forced_status(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
void read_links(CsvReader& table, Case& system);
void read_interfaces(CsvReader& table, Case& system);
void read_interface_lines(CsvReader& table, Case& system);
void read_isolated_buses(CsvReader& table, Case& system);
void read_flow_series(CsvReader& table, std::vector<double> FlowSeries::*series, Calendar& calendar,
                      Case& system);
void read_reserve_products(CsvReader& table, const Names& names, Case& system);
void read_reserve_requirements(CsvReader& table, Calendar& calendar, Case& system);
void read_shortfall_prices(CsvReader& table, Case& system);
void read_owners(CsvReader& table, const Names& names, Case& system);
void read_start_costs(CsvReader& table, const Names& names, Case& system);
void read_lines(CsvReader& table, Case& system);
/// Also sets the demand to their sum.
void read_bus_loads(CsvReader& table, Calendar& calendar, Case& system);
/// After read_bus_loads(), if the case has those.
void read_demand(CsvReader& table, Calendar& calendar, Case& system);
void read_renewables(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
void read_renewable_minimums(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
void read_status(CsvReader& table, Calendar& calendar, Case& system);
void read_limits(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
void read_loss_matrix(CsvReader& table, const Names& names, Case& system);
void read_demand_losses(CsvReader& table, Case& system);

void read_goal(CsvReader& table, const Names& names, Case& system);
void read_devices(CsvReader& table, const Names& names, Case& system);
void read_trajectories(CsvReader& table, const Names& names, Case& system);
void read_areas(CsvReader& table, Case& system);
void read_aqi(CsvReader& table, Calendar& calendar, Case& system);
void read_penalty_tiers(CsvReader& table, Case& system);
void read_cycling_prices(CsvReader& table, const Names& names, Case& system);
void read_dynamic_emissions(CsvReader& table, const Names& names, Case& system);

void read_scenarios(CsvReader& table, Case& system);
/// Gives every scenario the same series, so that none depends on the case's own where another differs.
void read_scenario_series(CsvReader& table, const Names& names, Calendar& calendar, Case& system);
/// Where the outcomes leave no probability to the case's own series, the first takes their place.
void fold_first_outcome(Case& system);

void read_air(CsvReader& table, const Names& names, Case& system);
void read_stacks(CsvReader& table, const Names& names, Case& system);
void read_weather(CsvReader& table, Calendar& calendar, Case& system);
void read_regions(CsvReader& table, Case& system);
void read_background(CsvReader& table, Calendar& calendar, Case& system);

/// Calls read_row(t) on a row for each period of the demand.
void read_periods(CsvReader& table, Calendar& calendar, const Case& system,
                  const std::function<void(std::size_t)>& read_row);

struct NameColumn {
  std::string column;
  std::vector<std::string> names;
};

/// Calls read_row(k, t) on a row for each name and each period of the demand, in any order.
void read_named_periods(CsvReader& table, const NameColumn& key, Calendar& calendar, const Case& system,
                        const std::function<void(std::size_t, std::size_t)>& read_row);

/// Throws a fault as an Error of the current row.
inline void require_sound(const CsvReader& table, const std::optional<Fault>& fault) {
  if (fault) throw Error(table.where(fault->column), fault->cause);
}

/// The same for a fault of the row's item, the last of `list`, which is dropped so that later rows are not
/// blamed.
template <typename Item>
void require_sound(const CsvReader& table, const std::optional<Fault>& fault, std::vector<Item>& list) {
  if (fault) list.pop_back();
  require_sound(table, fault);
}

void require_demand(const CsvReader& table, const Case& system);

/// Empty for an absent column.
[[nodiscard]] inline std::string optional_text(const CsvReader& table, std::string_view column) {
  return table.find(column) ? std::string(table.text(*table.find(column))) : "";
}

/// The names in a cell such as A+B. A name may itself hold a plus, so `is_one_name` says if the cell is one.
[[nodiscard]] std::vector<std::string> split_names(std::string_view cell, bool is_one_name);

/// The unit that the current row names in `column`.
[[nodiscard]] std::size_t unit_in_cell(const CsvReader& table, std::size_t column, const Names& names);

void allow_only_units(CsvReader& table, std::vector<std::string> others, const Case& system);

/// For a table with a column per unit beside `key`: each unit's column.
[[nodiscard]] std::vector<std::size_t> unit_columns(CsvReader& table, const std::string& key,
                                                    const Case& system);

}  // namespace ecodispatch
