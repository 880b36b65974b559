#pragma once

#include <cstddef>

namespace ecodispatch::test {

/// How many times the program has called operator new.
std::size_t allocations();

}  // namespace ecodispatch::test
