// losses.csv and demand_losses.csv.
#include <fmt/format.h>

#include <set>

#include "io/tables/tables.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

namespace {

void refuse_per_unit(const CsvReader& table, const LossMatrix& losses, const Case& system) {
  const std::size_t units = system.units.size();
  double capacity = 0;
  double lost = 0;
  for (std::size_t i = 0; i < units; ++i) {
    capacity += system.units[i].pmax;
    for (std::size_t j = 0; j < units; ++j)
      lost += system.units[i].pmax * losses.b[i * units + j] * system.units[j].pmax;
  }
  if (capacity <= 0 || lost <= 0.6 * capacity) return;
  throw Error({table.where().file},
              fmt::format("at full output the losses would be {:.0f}% of it; is B in per unit? On 100 MVA, "
                          "divide B by 100, keep B0, and multiply B00 by 100",
                          100 * lost / capacity));
}

}  // namespace

void read_loss_matrix(CsvReader& table, const Names& names, Case& system) {
  const std::vector<std::size_t> columns = unit_columns(table, "name", system);
  const std::size_t name = table.require("name");
  const std::size_t units = columns.size();
  if (units > most::units_with_losses)
    throw Error({table.where().file}, "the limit for a B matrix is 5,000 units");
  if (units * units > std::max<std::size_t>(table.bytes(), 10'000))
    throw Error({table.where().file}, "the table needs a row for each unit");
  const std::size_t leftmost = name == 0 ? 1 : 0;
  LossMatrix losses{std::vector<double>(units * units), std::vector<double>(units)};
  const auto cell = [&](std::size_t column) { return table.optional_number(column).value_or(0); };

  std::set<std::string> seen;
  table.for_each_row(
      [&] {
        std::string row(table.text(name));
        if (!names.unit(row) && row.starts_with('b')) row[0] = 'B';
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
          return;
        }
        table.require_whole_row();
        const bool is_linear = row == "B0" && !names.unit(row);
        double* target = is_linear ? losses.b0.data() : &losses.b[unit_in_cell(table, name, names) * units];
        for (std::size_t j = 0; j < units; ++j) target[j] = cell(columns[j]);
      },
      true);
  for (const Unit& unit : system.units) {
    if (!seen.contains(unit.name)) table.fail(name, fmt::format("the row of {} is missing", unit.name));
  }
  refuse_per_unit(table, losses, system);
  system.loss_matrix = std::move(losses);
}

void read_demand_losses(CsvReader& table, Case& system) {
  const std::vector<std::string> columns = {"loss_0", "loss_1", "loss_2", "loss_3"};
  table.allow_only(columns);
  table.only_row([&] {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      system.demand_losses.at(k) = table.optional_number(table.find(columns[k])).value_or(0);
    }
  });
}

}  // namespace ecodispatch
