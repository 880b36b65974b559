#pragma once

#include "ecodispatch/model/case.hpp"
#include "model/random.hpp"

namespace ecodispatch::test {

/// Gives a thermal unit devices, trajectories, cycling, regulation and a quick start, each by chance. Its
/// thresholds and steps are multiples of `grid` MW.
void draw_unit_rules(Random& random, double grid, Unit& unit);

[[nodiscard]] Unit draw_storage(Random& random, double power);

/// Gives a case an odd period length, penalty tiers, an area's caps, regulation, operating reserve and limits
/// on the air, each by chance. Its units must emit nox.
void draw_system_rules(Random& random, Case& system);

/// A case of random_commitment() with ramps, and by chance lines, caps, storage and all the rules above.
[[nodiscard]] Case random_system(std::uint64_t seed, std::size_t most_units, std::size_t most_unit_periods);

}  // namespace ecodispatch::test
