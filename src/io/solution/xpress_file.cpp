// The three text files of Xpress. None states the status of a mixed-integer search.
#include <array>
#include <cmath>

#include "io/solution/solver_lines.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// .slx: a letter, a name and a value. Letters other than C mark slacks, duals and reduced costs.
void read_slx(SolverLines& lines, SolverFile& found) {
  for (; lines.line != "ENDATA"; lines.next()) {
    if (lines.at_end()) lines.fail("the file is cut short: it does not reach ENDATA");
    if (lines.words[0] == "C") found.add(lines.value(1, 2));
  }
}

/// .asc: the number, name, type, basis status and value, without their quotes.
std::array<std::string_view, 5> asc_fields(std::string_view line) {
  std::array<std::string_view, 5> fields;
  for (std::string_view& field : fields) {
    field = trim(line.substr(0, line.find(',')));
    line.remove_prefix(std::min(line.find(','), line.size() - 1) + 1);
    if (field.size() > 1 && field.starts_with('"')) field = trim(field.substr(1, field.size() - 2));
  }
  return fields;
}

bool is_asc(std::string_view line) {
  const auto fields = asc_fields(line);
  return line.starts_with("1,\"") && fields[2].size() == 1 && fields[3].size() == 2 &&
         !parse_number(fields[2]) && parse_number(fields[4]);
}

void read_asc(SolverLines& lines, SolverFile& found) {
  for (; !lines.at_end(); lines.next()) {
    const auto fields = asc_fields(lines.line);
    const std::optional<double> value = parse_number(fields[4]);
    if (!value || !std::isfinite(*value)) lines.fail("a number is needed as the fifth field");
    if (fields[2] == "C") found.add({fields[1], *value, lines.row()});
  }
}

/// .prt: C, the number, name, basis status and value.
void read_prt(SolverLines& lines, SolverFile& found) {
  while (lines.next()) {
    if (lines.line.starts_with("Objective function value is")) found.objective = lines.objective();
    if (lines.words[0] == "C") found.add(lines.value(2, 4));
  }
}

}  // namespace

bool read_xpress_file(SolverLines& lines, SolverFile& found) {
  const bool has_cells = lines.line.find_first_of(",;\t") != std::string_view::npos;
  if (lines.line == "Problem Statistics") {
    read_prt(lines, found);
  } else if (lines.line == "ENDATA" || (!lines.at_end() && lines.words[0] == "NAME" && !has_cells)) {
    read_slx(lines, found);
  } else if (is_asc(lines.line)) {
    read_asc(lines, found);
  } else {
    return false;
  }
  found.format = "xpress";
  return true;
}

}  // namespace ecodispatch
