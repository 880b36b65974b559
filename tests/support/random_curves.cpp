#include "support/random_curves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/random.hpp"

namespace ecodispatch::test {
namespace {

void draw_unit_curves(Random& random, double grid, Unit& unit) {
  OutputRange range{unit.pmin, unit.pmax};
  for (const double least : unit.series.pmin) range.min = std::min(range.min, least);
  for (const double most : unit.series.pmax) range.max = std::max(range.max, most);
  const double steps = std::floor((unit.pmax - unit.pmin) / grid);
  if (steps < 2) return;
  const auto inner_output = [&] { return unit.pmin + grid * std::round(random.between(1, steps - 1)); };
  const auto valves = [&] {
    return ValvePoints{random.whole(5, 60), std::numbers::pi / grid / random.whole(1, 3)};
  };
  const auto polynomial = [&] {
    return std::array{random.whole(0, 100), random.whole(10, 20), 0.02 * random.whole(-1, 2), 0.0};
  };
  if (random.chance(0.4)) {
    const double from = inner_output() - (random.chance(0.3) ? grid : 0);
    unit.prohibited_zones = {{from, from + grid}};
  }
  const double kind = random.between(0, 1);
  if (kind < 0.3) {
    unit.valves = valves();
  } else if (kind < 0.5) {
    const double border = inner_output();
    unit.cost_segments = {{{range.min, border}, polynomial()}, {{border, range.max}, polynomial()}};
    if (random.chance(0.5)) unit.cost_segments.back().valves = valves();
  } else if (kind < 0.7) {
    const double corner = inner_output();
    const double amount = random.whole(2, 9) * (corner - range.min);
    unit.offer = {{range.min, 0}, {corner, amount}, {range.max, amount}};
  } else if (kind < 0.8) {
    unit.cost.polynomial[2] = -2 / (range.max - range.min);
  }
  if (unit.pmin >= 0 && unit.emissions.contains("nox") && random.chance(0.2)) {
    std::array<double, 4>& nox = unit.emissions["nox"].curve.polynomial;
    nox[2] = -nox[1] / range.max / 4;
  }
}

}  // namespace

void draw_nonconvex_curves(std::uint64_t seed, double grid, Case& system) {
  Random random(seed, "curves");
  for (Unit& unit : system.units) {
    // Identical units mostly stay so.
    Random own(seed, std::to_string(unit.pmax + unit.start_cost) + (random.chance(0.3) ? unit.name : ""));
    if (unit.is_thermal()) draw_unit_curves(own, grid, unit);
  }
}

}  // namespace ecodispatch::test
