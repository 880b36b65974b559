// losses.csv and demand_losses.csv.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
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

/// B has NaN for its empty cells. Papers print a symmetric matrix as a triangle.
void fill_empty_cells(CsvReader& table, std::vector<double>& b, std::size_t units, bool has_short_rows) {
  bool has_halves = false;
  bool has_pairs = false;
  bool is_lopsided = true;
  for (std::size_t i = 0; i < units; ++i) {
    for (std::size_t j = 0; j < units; ++j) {
      if (i == j || std::isnan(b[i * units + j]) || b[i * units + j] == 0) continue;
      (std::isnan(b[j * units + i]) ? has_halves : has_pairs) = true;
      is_lopsided = is_lopsided && b[j * units + i] == 0;
    }
  }
  if (has_short_rows && has_pairs)
    throw Error({table.where().file}, "a row has fewer cells than the header, but B is not a triangle");
  if (has_pairs && is_lopsided)
    table.warn({},
               "B has zeros opposite all its numbers; to have a triangle mirrored, leave those cells empty");
  if (has_halves) {
    table.warn({}, has_pairs ? "B has empty cells opposite filled ones, and they count as 0"
                             : "B is given as a triangle, and is mirrored");
  }
  for (std::size_t i = 0; i < units; ++i) {
    for (std::size_t j = 0; j < units; ++j) {
      const double opposite = b[j * units + i];
      if (std::isnan(b[i * units + j])) b[i * units + j] = has_pairs || std::isnan(opposite) ? 0 : opposite;
    }
  }
}

/// A heading's unit is B's, and B0 and B00 have other dimensions.
void refuse_scaled_columns(CsvReader& table, const std::vector<std::size_t>& columns) {
  for (const std::size_t column : columns) {
    if (table.conversion(column).factor != 1)
      table.fail(column, fmt::format("the column is in {}, which may or may not hold for this row; give the "
                                     "coefficients themselves",
                                     table.unit(column)));
  }
}

/// B00. The first unit is the leftmost column's or units.csv's first; they differ if the columns are
/// reordered.
double constant_in_row(const CsvReader& table, const std::vector<std::size_t>& columns,
                       std::size_t leftmost) {
  const auto cell = [&](std::size_t column) { return table.optional_number(column).value_or(0); };
  const std::size_t home = cell(leftmost) != 0 ? leftmost : columns.front();
  for (const std::size_t column : columns) {
    if (column != home && cell(column) != 0)
      table.fail(column, "B00 is one number, in the first unit's column");
  }
  return cell(home);
}

/// Returns whether the row stops early, as one of a lower triangle may on the diagonal.
bool read_row_of_b(const CsvReader& table, const std::vector<std::size_t>& columns, std::size_t i,
                   LossMatrix& losses) {
  const bool is_short = table.ends_with(columns[i]) && columns[i] + 1 < table.header().size();
  if (!is_short) table.require_whole_row();
  for (std::size_t j = 0; j < columns.size(); ++j)
    losses.b[i * columns.size() + j] = table.optional_number(columns[j]).value_or(NAN);
  return is_short;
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
  LossMatrix losses{std::vector<double>(units * units), std::vector<double>(units)};

  std::set<std::string> seen;
  bool has_short_rows = false;
  table.for_each_row(
      [&] {
        std::string row(table.text(name));
        if (!names.unit(row) && row.starts_with('b')) row[0] = 'B';
        if (!seen.insert(row).second) table.fail(name, fmt::format("the row {} appears twice", row));
        if (names.unit(row) || (row != "B0" && row != "B00")) {
          const std::size_t i = unit_in_cell(table, name, names);
          has_short_rows |= read_row_of_b(table, columns, i, losses);
          return;
        }
        refuse_scaled_columns(table, columns);
        if (row == "B00") {
          losses.b00 = constant_in_row(table, columns, name == 0 ? 1 : 0);
          return;
        }
        table.require_whole_row();
        for (std::size_t j = 0; j < units; ++j) losses.b0[j] = table.optional_number(columns[j]).value_or(0);
      },
      true);
  for (const Unit& unit : system.units) {
    if (!seen.contains(unit.name)) table.fail(name, fmt::format("the row of {} is missing", unit.name));
  }
  fill_empty_cells(table, losses.b, units, has_short_rows);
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
