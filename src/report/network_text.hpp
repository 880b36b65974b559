#pragma once

#include <iosfwd>

#include "ecodispatch/report/text.hpp"

namespace ecodispatch {

/// The lines that fill, the links, the interfaces, and the range of each bus's price.
void write_network(std::ostream& out, const Result& result, Detail detail);

}  // namespace ecodispatch
