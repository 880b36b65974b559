#include "io/tables.hpp"

#include <fmt/format.h>

namespace ecodispatch {

std::size_t unit_in_cell(const CsvReader& table, std::size_t column, const Names& names) {
  if (const auto unit = names.unit(table.text(column))) return *unit;
  table.fail(column, fmt::format("there is no unit '{}'", table.text(column)));
}

std::vector<std::size_t> unit_columns(const CsvReader& table, std::size_t key, const Names& names,
                                      const Case& system) {
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column != key && !names.unit(table.header()[column]))
      table.fail(column, "there is no unit of this name");
  }
  std::vector<std::size_t> columns;
  for (const Unit& unit : system.units) {
    columns.push_back(table.require(unit.name));
    if (columns.back() == key) table.fail(key, "a unit cannot have the name of this column");
  }
  return columns;
}

}  // namespace ecodispatch
