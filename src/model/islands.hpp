#pragma once

#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// By bus, in the order of buses(system), the number of its island: the buses that lines join. Islands count
/// from 0 in the order of their first bus.
[[nodiscard]] std::vector<std::size_t> islands_of(const Case& system);

}  // namespace ecodispatch
