#pragma once

#include <iosfwd>

#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// One line of JSON, with every number at full precision: see docs/commands.md.
void write_json(std::ostream& out, const Result& result);
void write_json(std::ostream& out, const Frontier& frontier);

}  // namespace ecodispatch
