#pragma once

#include "ecodispatch/model/case.hpp"
#include "io/csv.hpp"
#include "model/faults.hpp"

// One reader for each table of a case folder. Each adds to a case that holds the tables before it.
namespace ecodispatch {

/// Returns where each unit stands.
std::vector<Location> read_units(CsvReader& table, bool has_offers, Case& system);
/// After the lines and the wind.
void read_candidates(CsvReader& table, Case& system);
void read_wind(CsvReader& table, bool first_period_only, Case& system);
/// After read_wind(). A site without a series gets one that is drawn.
void read_wind_sites(CsvReader& table, Case& system);
void read_samples(CsvReader& table, Case& system);
void read_reserve_rule(CsvReader& table, Case& system);
void read_offers(CsvReader& table, const Names& names, Case& system);
void read_owners(CsvReader& table, const Names& names, Case& system);
void read_start_costs(CsvReader& table, const Names& names, Case& system);
void read_lines(CsvReader& table, Case& system);
/// Also sets the demand to their sum.
void read_bus_loads(CsvReader& table, Case& system);
/// After read_bus_loads(), if the case has those.
void read_demand(CsvReader& table, Case& system);
void read_renewables(CsvReader& table, const Names& names, bool first_period_only, Case& system);
/// With `first_period_only`, later rows are skipped, with a warning.
void read_status(CsvReader& table, const Names& names, bool first_period_only, Case& system);
void read_limits(CsvReader& table, const Names& names, Case& system);
void read_loss_matrix(CsvReader& table, const Names& names, Case& system);
void read_demand_losses(CsvReader& table, Case& system);

/// Throws a fault as an Error of the current row.
inline void require_sound(const CsvReader& table, const std::optional<Fault>& fault) {
  if (fault) throw Error(table.where(fault->column), fault->cause);
}

/// The unit that the current row names in `column`.
[[nodiscard]] std::size_t unit_in_cell(const CsvReader& table, std::size_t column, const Names& names);

/// For a table with a column per unit beside `key`: each unit's column.
[[nodiscard]] std::vector<std::size_t> unit_columns(const CsvReader& table, std::size_t key,
                                                    const Names& names, const Case& system);

}  // namespace ecodispatch
