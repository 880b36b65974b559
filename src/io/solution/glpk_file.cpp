// The files of glpsol's --output and --write.
#include <fmt/format.h>

#include <cmath>

#include "io/solution/solver_lines.hpp"
#include "io/text/numbers.hpp"

namespace ecodispatch {
namespace {

/// With these GLPK still lists every column, at 0.
bool glpk_has_no_point(const SolverFile& found) {
  return found.status.ends_with("UNDEFINED") || found.status == "INTEGER EMPTY";
}

/// A table of the number, the name, a star or a basis status, and the value. A long name ends its line.
void read_glpk_report(SolverLines& lines, SolverFile& found) {
  found.rounding = 5e-6;
  while (lines.next() &&
         !(lines.line.starts_with("No.") && lines.words.size() > 1 && lines.words[1] == "Column")) {
    if (lines.words[0] == "Status:") found.status = lines.after(":");
    if (lines.words[0] == "Objective:" && lines.words.size() > 2)
      found.objective = lines.number(lines.words.size() - 2);
  }
  if (glpk_has_no_point(found)) return;
  lines.next();
  while (lines.next() && lines.words.size() > 1 && parse_number(lines.words[0])) {
    const std::string_view name = lines.words[1];
    std::size_t word = 2;
    if (lines.words.size() == word && lines.next()) word = 0;
    if (word < lines.words.size() && !parse_number(lines.words[word])) ++word;
    found.add({name, lines.number(word), lines.row()});
  }
}

/// "s KIND ROWS COLUMNS STATUS.. OBJECTIVE", and for each column "j NUMBER VALUE", with a status before the
/// value in a basic solution.
void read_glpk_values(SolverLines& lines, const ColumnNames& columns, SolverFile& found) {
  for (; lines.line.starts_with('c'); lines.next()) {
    if (lines.line.starts_with("c Status:")) found.status = lines.after(":");
  }
  if (lines.words.size() < 6 || lines.words[0] != "s")
    lines.fail("a line such as 's mip 9 5 o 100' is needed");
  if (glpk_has_no_point(found)) return;
  if (!columns) lines.fail("this file of GLPK has no names, and only verify reads it; use that of --output");
  found.objective = lines.objective();
  found.names = columns();
  if (lines.number(3) != static_cast<double>(found.names.size())) {
    lines.fail(fmt::format(
        "the file has {} columns and no names, but this case exports {}; give verify the options that export "
        "had, or use the file of GLPK's --output",
        lines.number(3), found.names.size()));
  }
  const std::size_t word = lines.words[1] == "bas" ? 3 : 2;
  while (lines.next()) {
    if (lines.words[0] != "j") continue;
    if (found.count == found.names.size() || lines.number(1) != static_cast<double>(found.count + 1))
      lines.fail("the columns must count up from 1 to their stated number");
    found.add({found.names[found.count], lines.number(word), lines.row()});
  }
}

}  // namespace

bool read_glpk_file(SolverLines& lines, const ColumnNames& columns, SolverFile& found) {
  if (lines.line.starts_with("c Problem:")) {
    read_glpk_values(lines, columns, found);
  } else if (SolverLines ahead = lines;
             lines.line.starts_with("Problem:") && ahead.next() && ahead.words[0] == "Rows:") {
    read_glpk_report(lines, found);
  } else {
    return false;
  }
  found.format = "glpk";
  return true;
}

}  // namespace ecodispatch
