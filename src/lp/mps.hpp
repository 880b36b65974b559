#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <vector>

#include "lp/linear_program.hpp"

namespace ecodispatch {

struct MpsNames {
  std::span<const std::string> units;                          ///< Of letters, digits and underscores.
  std::vector<std::pair<std::string_view, double>> constants;  ///< The last columns, each fixed at its value.
  std::string comment;                                         ///< Any text.
};

/// Free-format MPS that HiGHS, CBC, SCIP and Gurobi read alike: a minimisation without OBJSENSE or an
/// objective offset, and with both bounds of every integer. A name is KIND_UNIT_PERIOD; a label that repeats
/// counts up its kind.
void write_mps(std::ostream& out, const LinearProgram& program, const MpsNames& names);

}  // namespace ecodispatch
