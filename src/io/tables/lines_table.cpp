#include "io/tables/tables.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

void read_lines(CsvReader& table, Case& system) {
  table.allow_only({"from", "to", "x", "limit", "offset", "min_flow", "max_flow"});
  const std::size_t from = table.require("from");
  const std::size_t to = table.require("to");
  const std::size_t reactance = table.require("x");
  table.for_each_row([&] {
    if (system.lines.size() == most::lines)
      throw Error({table.where().file}, "the table has more than 500,000 lines, which is the limit");
    const Line& line = system.lines.emplace_back(
        Line{std::string(table.text(from)), std::string(table.text(to)), table.number(reactance),
             table.number_or("limit", unlimited), table.number_or("offset", 0),
             table.number_or("min_flow", -unlimited), table.number_or("max_flow", unlimited)});
    require_sound(table, line_fault(line));
  });
}

}  // namespace ecodispatch
