#pragma once

#include <cstdint>

#include "ecodispatch/model/case.hpp"
#include "model/random.hpp"

namespace ecodispatch::test {

/// Gives a thermal unit outages, deratings, a forced status, prices and offers by period, piecewise curves
/// and start fuel, each by chance. It must emit nox.
void draw_unit_series(Random& random, std::size_t periods, Unit& unit);

/// Likewise costs, self-discharge, inflow, levels, a cyclic level and simultaneous charging.
void draw_storage_rules(Random& random, std::size_t periods, Unit& unit);

/// Up to three, for about `size` MW each.
void draw_products(Random& random, double size, Case& system);

/// A case of random_commitment(), or for every third seed of random_system(), with all of the above by
/// chance, and with links, islands, interfaces, shortfall prices, loads that bid and limits on fuel.
[[nodiscard]] Case random_operation(std::uint64_t seed, std::size_t most_units,
                                    std::size_t most_unit_periods);

}  // namespace ecodispatch::test
