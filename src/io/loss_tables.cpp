// losses.csv and demand_losses.csv.
#include <fmt/format.h>

#include <set>

#include "io/tables.hpp"

namespace ecodispatch {

void read_loss_matrix(CsvReader& table, const Names& names, Case& system) {
  const std::size_t name = table.require("name");
  const std::vector<std::size_t> columns = unit_columns(table, name, names, system);
  const std::size_t units = columns.size();
  const std::size_t leftmost = name == 0 ? 1 : 0;
  LossMatrix losses{std::vector<double>(units * units), std::vector<double>(units)};
  const auto cell = [&](std::size_t column) { return table.optional_number(column).value_or(0); };

  std::set<std::string> seen;
  while (table.next_padded()) {
    const std::string row(table.text(name));
    if (!seen.insert(row).second) table.fail(name, fmt::format("the row {} appears twice", row));
    if (row == "B00" && !names.unit(row)) {
      // The first unit is the leftmost column's or units.csv's first; they differ if the columns are
      // reordered.
      const std::size_t home = cell(leftmost) != 0 ? leftmost : columns.front();
      for (const std::size_t column : columns) {
        if (column != home && cell(column) != 0)
          table.fail(column, "B00 is one number, in the first unit's column");
      }
      losses.b00 = cell(home);
      continue;
    }
    table.require_whole_row();
    const bool is_linear = row == "B0" && !names.unit(row);
    double* target = is_linear ? losses.b0.data() : &losses.b[unit_in_cell(table, name, names) * units];
    for (std::size_t j = 0; j < units; ++j) target[j] = cell(columns[j]);
  }
  for (const Unit& unit : system.units) {
    if (!seen.contains(unit.name)) table.fail(name, fmt::format("the row of {} is missing", unit.name));
  }
  system.loss_matrix = std::move(losses);
}

void read_demand_losses(CsvReader& table, Case& system) {
  const std::vector<std::string_view> columns = {"loss_0", "loss_1", "loss_2", "loss_3"};
  table.allow_only(columns);
  if (!table.next()) throw Error(table.where(), "the table needs one row of coefficients");
  for (std::size_t k = 0; k < columns.size(); ++k) {
    system.demand_losses.at(k) = table.optional_number(table.find(columns[k])).value_or(0);
  }
  if (table.next()) throw Error(table.where(), "the table has only one row of coefficients");
}

}  // namespace ecodispatch
