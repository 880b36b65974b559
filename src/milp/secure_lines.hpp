#pragma once

#include "milp/row_writer.hpp"

namespace ecodispatch {

/// Every limit of the lines in period `t` of a problem with contingencies, for a model that is written out:
///
///   flow_l = sensitivities . outputs + constant                    a dense row for each line that is needed
///   |flow_l + LODF_lS flow_S| <= emergency limit + overload_l      a sparse one for each contingency S
///
/// A row is left out only if the ranges of its flows prove it slack. Those follow from the units' ranges, the
/// balance and the hard limits. Throws Error if the model would be too large to write.
void add_secure_lines(LinearProgram& program, const Problem& problem, std::size_t t, std::size_t scenario,
                      const RowWriter::Amount& amount);

}  // namespace ecodispatch
