#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/solution/solver_lines.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {
namespace {

/// The raw and sparse styles. The duals that follow have the same heading and names.
void read_highs(SolverLines& lines, SolverFile& found) {
  found.format = "highs";
  while (!lines.at_end() && !lines.line.starts_with("# Columns") && !lines.line.starts_with("# Dual")) {
    if (lines.line == "Model status" && lines.next()) found.status = lines.after("");
    if (lines.line.starts_with("Objective ")) found.objective = lines.objective();
    if (lines.line.starts_with("Objective_bound ")) found.bound = lines.objective();
    lines.next();
  }
  if (!lines.line.starts_with("# Columns")) return;
  const double count = lines.number(2);
  found.omits_zeros = count < 0;
  while (lines.next() && !lines.line.starts_with('#')) found.add(lines.value(0, 1));
  if (static_cast<double>(found.count) != std::abs(count))
    lines.fail(fmt::format("the file promises {} columns, but has {}", std::abs(count), found.count));
}

/// A table in which the status and the dual may be blank: index, status, lower, upper, primal, dual, type,
/// name.
void read_highs_table(SolverLines& lines, SolverFile& found) {
  found.format = "highs";
  found.rounding = 5e-6;
  lines.next();
  while (lines.next() && lines.line != "Rows") {
    const bool has_status = lines.words.size() > 1 && !parse_number(lines.words[1]);
    const std::size_t primal = has_status ? 4 : 3;
    if (primal < lines.words.size() && !parse_number(lines.words[primal])) continue;
    found.add(lines.value(lines.words.size() - 1, primal));
  }
  while (lines.next()) {
    if (lines.line.starts_with("Model status:")) found.status = lines.after(":");
    if (lines.line.starts_with("Objective value:")) found.objective = lines.objective();
    if (lines.line.starts_with("Objective bound:")) found.bound = lines.objective();
  }
}

constexpr std::string_view cbc_objective = "- objective value";

/// Index, name, value and reduced cost, after ** if the value is outside its bounds.
void read_cbc(SolverLines& lines, SolverFile& found) {
  found.format = "cbc";
  found.status = trim(lines.line.substr(0, lines.line.find(cbc_objective)));
  found.objective = lines.objective();
  found.omits_zeros = true;
  while (lines.next()) {
    const std::size_t name = lines.words[0] == "**" ? 2 : 1;
    found.add(lines.value(name, name + 1));
  }
}

/// Lines of a name and a value. SCIP adds a heading and (obj:c); Gurobi adds comments.
void read_pairs(SolverLines& lines, SolverFile& found) {
  found.format = "gurobi";
  for (; !lines.at_end(); lines.next()) {
    const bool is_scip_objective = lines.line.starts_with("objective value:");
    const bool is_status = lines.line.starts_with("solution status:");
    if (is_scip_objective || is_status || lines.words.back().starts_with("(obj:")) found.format = "scip";
    if (is_status) {
      found.status = lines.after(":");
    } else if (is_scip_objective || lines.line.starts_with("# Objective value")) {
      found.objective = lines.objective();
    } else if (!lines.line.starts_with('#') && lines.line != "no solution available") {
      found.add(lines.value(0, 1));
    }
  }
  found.omits_zeros = found.format == "scip" || !found.has_zeros;
}

bool looks_like_pairs(SolverLines lines) {
  if (lines.line.starts_with("solution status:") || lines.line.starts_with("objective value:") ||
      lines.line == "no solution available")
    return true;
  while (lines.line.starts_with('#')) lines.next();
  if (lines.words.size() < 2 || lines.line.find_first_of(",;") != std::string_view::npos) return false;
  return parse_number(lines.words[1]) && (lines.words.size() == 2 || lines.words[2].starts_with("(obj:"));
}

}  // namespace

bool parse_solver_file(std::string_view text, const ColumnNames& columns, SolverFile& found) {
  SolverLines lines(text, found.file);
  if (read_cplex_file(text, found) || read_xpress_file(lines, found) || read_glpk_file(lines, columns, found))
    return true;
  if (lines.line == "Model status" || lines.line == "# Primal solution values") {
    read_highs(lines, found);
  } else if (lines.line == "Columns") {
    read_highs_table(lines, found);
  } else if (lines.line.find(cbc_objective) != std::string_view::npos) {
    read_cbc(lines, found);
  } else if (looks_like_pairs(lines)) {
    read_pairs(lines, found);
  }
  return !found.format.empty();
}

}  // namespace ecodispatch
