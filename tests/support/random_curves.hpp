#pragma once

#include <cstdint>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch::test {

/// Gives the thermal units of any case valve points, prohibited zones, cost segments, falling offers and
/// concave costs or emissions, each by chance. Their corners lie a multiple of `grid` MW above pmin.
void draw_nonconvex_curves(std::uint64_t seed, double grid, Case& system);

}  // namespace ecodispatch::test
