#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "lp/linear_program.hpp"

// A program as a file that HiGHS, CBC, SCIP, Gurobi, CPLEX, Xpress and GLPK read alike: a minimisation
// without an objective offset, with both bounds of every integer, and with its columns in one order in both
// formats.
namespace ecodispatch {

struct ModelNames {
  std::vector<std::string> units;                         ///< Of letters, digits and underscores.
  std::vector<std::pair<std::string, double>> constants;  ///< The last columns, each fixed at its value.
  std::string comment;                                    ///< Any text.
};

/// Free-format MPS.
void write_mps(std::ostream& out, const LinearProgram& program, const ModelNames& names);
/// CPLEX's LP format. A row with two limits becomes two, the second named with _most.
void write_lp(std::ostream& out, const LinearProgram& program, const ModelNames& names);

/// A name is KIND_UNIT_PERIOD; a label that repeats counts up its kind.
[[nodiscard]] std::vector<std::string> label_names(const std::vector<Label>& labels, const ModelNames& names);
/// As a solver numbers them: the integers, the others, then the constants.
[[nodiscard]] std::vector<std::string> columns_in_file(const LinearProgram& program, const ModelNames& names);
/// Each line begins with `mark`.
void write_model_comment(std::ostream& out, char mark, std::string text);

/// Solvers drop entries under 1e-9, and their tolerances are absolute. This brings each row whose entries are
/// all small or all huge near 1, by a power of 2, which changes no digit of its solutions.
void scale_rows(LinearProgram& program);
/// Likewise for costs that are all tiny, by a power of 10, which it returns.
double scale_objective(LinearProgram& program);

}  // namespace ecodispatch
