#include "io/tables.hpp"

namespace ecodispatch {

void read_lines(CsvReader& table, Case& system) {
  table.allow_only({"from", "to", "x", "limit"});
  const std::size_t from = table.require("from");
  const std::size_t to = table.require("to");
  const std::size_t reactance = table.require("x");
  while (table.next()) {
    const Line& line = system.lines.emplace_back(
        Line{std::string(table.text(from)), std::string(table.text(to)), table.number(reactance),
             table.optional_number(table.find("limit")).value_or(unlimited)});
    require_sound(table, line_fault(line));
  }
}

}  // namespace ecodispatch
