#pragma once

#include "ecodispatch/model/case.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// Its buses are in the order of buses(system).
[[nodiscard]] Network network_of(const Case& system);

}  // namespace ecodispatch
