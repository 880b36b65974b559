#include "support/random_rules.hpp"

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "support/random_commitment.hpp"

namespace ecodispatch::test {
namespace {

std::vector<CyclingStep> draw_steps(Random& random, double grid) {
  std::vector<CyclingStep> steps = {{0, random.whole(0, 8), random.chance(0.3) ? random.whole(0, 30) : 0}};
  if (random.chance(0.5))
    steps.push_back(
        {grid * random.whole(1, 2), random.whole(0, 12), steps[0].charge + 40 * random.whole(0, 1)});
  return steps;
}

std::vector<TrajectoryStep> draw_trajectory(Random& random, double pmin) {
  std::vector<TrajectoryStep> steps(1 + random.below(2));
  for (TrajectoryStep& step : steps)
    step = {random.whole(1, 2) / 2, pmin * random.whole(0, 2) / 2, {{"nox", random.whole(0, 5)}}};
  return steps;
}

/// The limit lies about where the fleet at half its output puts the intensity.
void draw_air(Random& random, Case& system) {
  const std::size_t periods = system.periods();
  Schedule half{Grid<double>(periods, system.units.size(), 0), Commitment(periods, system.units.size(), 1)};
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    Unit& unit = system.units[i];
    if (!unit.emissions.contains("nox")) continue;
    unit.stack = {{-random.whole(2, 4), 0}, 50, std::vector<Weather>(periods, {1, 270})};
    for (std::size_t t = 0; t < periods; ++t) half.power(t, i) = unit.pmax / 2;
  }
  system.air = {"nox",
                {.kilograms = 1, .releases_per_hour = 2, .samples_per_hour = 12, .follow_hours = 1},
                {{"town", {0, 0}, 1000, std::vector<double>(periods, 1), std::vector<double>(periods, 50)}}};
  Region& town = system.air->regions[0];
  const double peak = check(system, half, {}, 1).air->regions[0].peak;
  town.expected = (1 + (peak - 1) * random.between(0.6, 1.4)) / 50;
  if (random.chance(0.6)) town.penalty = random.between(100, 2000) / *town.expected;
}

}  // namespace

void draw_unit_rules(Random& random, double grid, Unit& unit) {
  const auto output = [&] { return grid * std::round(random.between(0.8 * unit.pmin, unit.pmax) / grid); };
  for (int k = 0; k < 2 && random.chance(0.4); ++k)
    unit.devices.push_back({k == 0 ? "scr" : "lnb", "nox", k == 0 ? 0.8 : 0.3,
                            k == 0 && random.chance(0.5) ? -0.1 : 0, output()});
  if (random.chance(0.3)) unit.start_trajectory = draw_trajectory(random, unit.pmin);
  if (random.chance(0.3)) unit.stop_trajectory = draw_trajectory(random, unit.pmin);
  if (unit.start_trajectory.empty() && unit.stop_trajectory.empty() && random.chance(0.5))
    unit.quick_start = unit.pmax / 2;
  if (random.chance(0.5)) unit.regulation_limit = grid * random.whole(0, 2);
  if (random.chance(0.7)) return;
  if (random.chance(0.6)) unit.economic_level = output();
  unit.rise_prices = draw_steps(random, grid);
  if (random.chance(0.7)) unit.fall_prices = draw_steps(random, grid);
}

Unit draw_storage(Random& random, double power) {
  const double energy = power * random.whole(1, 4) / 2;
  return {.name = "storage",
          .pmin = -power,
          .pmax = power,
          .storage_energy = energy,
          .charge_efficiency = random.chance(0.7) ? 0.8 : 1,
          .discharge_efficiency = random.chance(0.5) ? 0.9 : 1,
          .initial_energy = energy * random.whole(0, 2) / 2,
          .final_energy = energy * random.whole(0, 2) / 2,
          .bus = "2"};
}

void draw_system_rules(Random& random, Case& system) {
  const double hours = std::array{1.0, 1.0, 0.5, 0.75, 1.0 / 3, 2.0}.at(random.below(6));
  for (Cap& cap : system.caps) cap.amount *= hours / system.period_hours;
  system.period_hours = hours;
  double emitted = 0;
  for (Unit& unit : system.units) {
    if (!unit.emissions.contains("nox")) continue;
    Emission& nox = unit.emissions["nox"];
    unit.area = "north";
    emitted += nox.standard = (nox.curve.polynomial[0] + nox.curve.polynomial[1] * unit.pmax) / 2;
  }
  Area& north = system.areas["north"];
  north.base_prices["nox"] = random.chance(0.6) ? random.whole(1, 20) : 0;
  if (random.chance(0.4)) system.penalty_tiers = {{0, 0.5}, {0.5, 1}, {1, 2}};
  if (random.chance(0.2)) {
    north.base_caps["nox"] = emitted * random.between(0.7, 1.5);
    for (std::size_t t = 0; t < system.periods(); ++t) north.aqi.push_back(random.whole(0, 350));
  }
  Services& services = system.services;
  for (auto* asked : {&services.regulation_up, &services.regulation_down, &services.operating_reserve}) {
    const double most = !random.chance(0.25) ? 0 : asked == &services.operating_reserve ? 0.4 : 0.08;
    for (const double demand : system.load.demand)
      asked->push_back(std::round(demand * random.between(0, most)));
  }
  if (random.chance(0.2)) draw_air(random, system);
}

Case random_system(std::uint64_t seed, std::size_t most_units, std::size_t most_unit_periods) {
  Random random(seed, "rules");
  Case system = random_commitment(seed, {.most_units = most_units,
                                         .most_unit_periods = most_unit_periods,
                                         .ramps = true,
                                         .lines = random.chance(0.3),
                                         .caps = random.chance(0.1),
                                         .long_caps = random.chance(0.2)});
  for (Unit& unit : system.units) {
    // Identical units mostly stay so.
    Random own(seed, std::to_string(unit.pmax + unit.start_cost) + (random.chance(0.2) ? unit.name : ""));
    if (unit.is_thermal()) draw_unit_rules(own, 10, unit);
    if (!unit.is_thermal() && own.chance(0.3)) unit.rise_prices = draw_steps(own, 10);
  }
  if (random.chance(0.4)) system.units.push_back(draw_storage(random, 10 * random.whole(1, 4)));
  draw_system_rules(random, system);
  return system;
}

}  // namespace ecodispatch::test
