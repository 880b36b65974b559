#pragma once

#include <iosfwd>

#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// A table of units, plants or companies, with the columns in which `system` has anything.
void write_totals(std::ostream& out, const char* heading, std::vector<Totals> rows, const Totals& system,
                  bool with_system, std::vector<double> uplift = {});

}  // namespace ecodispatch
