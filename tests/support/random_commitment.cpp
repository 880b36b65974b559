#include "support/random_commitment.hpp"

#include <algorithm>
#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

void draw_start_costs(Random& random, Unit& unit) {
  const auto amount = [&] { return std::round(random.between(0, 400)); };
  unit.start_cost = amount();
  unit.stop_cost = random.chance(0.3) ? amount() / 4 : 0;
  unit.fuel_price = 1;
  switch (random.below(4)) {
    case 0:
      unit.cold_start_cost = unit.start_cost + amount() - 50;
      unit.cold_start_cost = std::max(*unit.cold_start_cost, 0.0);
      unit.cold_after = static_cast<double>(random.below(4));
      break;
    case 1:
      unit.cold_start_fuel = amount();
      unit.cooling_hours = random.between(1, 4);
      if (random.chance(0.5)) unit.banking_fuel = amount() / 3;
      break;
    case 2:
      unit.start_tiers = {{2, amount()}, {3, amount()}};
      break;
    default:
      break;
  }
}

Unit draw_switching_unit(Random& random, const CommitFeatures& features) {
  Unit unit;
  unit.pmax = 10 * std::round(random.between(5, 15));
  unit.pmin = random.chance(0.15) ? 0 : std::round(random.between(0.1, 0.5) * unit.pmax);
  unit.cost.polynomial = {std::round(random.between(0, 300)), std::round(random.between(8, 16))};
  if (random.chance(0.6)) unit.cost.polynomial[2] = random.between(0, 0.05);
  if (random.chance(0.2)) unit.offer = {{0, 0}, {0.6 * unit.pmax, 0}, {unit.pmax, 2 * unit.pmax}};
  unit.emissions["nox"].curve = {
      {random.between(0, 5), random.between(0.1, 1), random.chance(0.5) ? 2e-3 : 0}};
  unit.min_up = static_cast<double>(random.below(7)) / 2;
  unit.min_down = static_cast<double>(random.below(7)) / 2;
  unit.must_run = random.chance(0.06);
  if (random.chance(0.8))
    unit.initial_hours = static_cast<double>(1 + random.below(8)) / (random.chance(0.6) ? 2 : -2);
  draw_start_costs(random, unit);
  if (features.lines) unit.bus = std::to_string(1 + random.below(3));
  if (!features.ramps) return unit;
  for (double* limit : {&unit.ramp_up, &unit.ramp_down, &unit.start_limit, &unit.stop_limit}) {
    if (random.chance(0.6)) *limit = std::round(random.between(0.25, 1.1) * unit.pmax);
  }
  if (unit.stop_limit < unlimited && random.chance(0.3)) unit.stop_reserve_limit = unit.stop_limit + 20;
  if (unit.initial_hours > 0 && random.chance(0.6))
    unit.initial_power = std::round(random.between(unit.pmin, unit.pmax));
  return unit;
}

void draw_rows(Random& random, const CommitFeatures& features, Case& system) {
  const std::size_t n = system.units.size();
  const std::vector<double>& demand = system.load.demand;
  if (features.losses) {
    LossMatrix& losses = system.loss_matrix.emplace(
        LossMatrix{std::vector<double>(n * n), std::vector<double>(n, 0.005), 0.1});
    for (std::size_t k = 0; k < n * n; ++k)
      losses.b[k] = k % (n + 1) == 0 ? random.between(1e-4, 4e-4) : random.between(-1e-4, 2e-4);
  }
  if (features.lines) {
    for (const auto& [from, to] : {std::pair("1", "2"), std::pair("2", "3"), std::pair("3", "1")}) {
      system.lines.push_back({from, to, random.between(0.1, 0.3),
                              std::round(random.between(0.25, 0.7) * std::ranges::max(demand))});
    }
    for (const double load : demand) {
      system.bus_loads["2"].push_back(std::round(load * random.between(0, 0.5)));
      system.bus_loads["3"].push_back(load - system.bus_loads["2"].back());
    }
  }
  double total = 0;
  for (std::size_t t = 0; t < demand.size(); ++t) {
    total += demand[t];
    if (features.caps && random.chance(0.5))
      system.caps.push_back(
          {"nox", demand[t] * system.period_hours * random.between(0.5, 1.1), {}, t + 1, t + 1});
  }
  if (features.long_caps)
    system.caps.push_back({"nox", total * system.period_hours * random.between(0.5, 0.9)});
}

bool could_carry_the_load(const Case& system) {
  if (!system.links.empty() || system.shortfall_prices.unserved ||
      !system.shortfall_prices.unserved_at.empty())
    return true;
  for (std::size_t t = 0; t < system.periods(); ++t) {
    double least = 0;
    double most = 0;
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      const Unit& unit = system.units[i];
      least += system.status(t, i) * unit.pmin * (unit.pmin > 0 ? 0.8 : 1);
      const bool has_trajectory = !unit.start_trajectory.empty() || !unit.stop_trajectory.empty();
      most += system.status(t, i) != 0 ? unit.pmax : has_trajectory ? unit.pmin : 0;
    }
    if (most < system.load.demand[t] || least > system.load.demand[t] + 1) return false;
  }
  return true;
}

}  // namespace

Case random_commitment(std::uint64_t seed, const CommitFeatures& features) {
  Random random(seed);
  const std::size_t units = 2 + random.below(features.most_units - 1);
  const std::size_t periods = features.most_unit_periods / units;
  Case system{.period_hours = random.chance(0.15) ? 0.5 : 1};
  double capacity = 0;
  for (std::size_t i = 0; i < units; ++i) {
    system.units.push_back(i > 0 && random.chance(0.35) ? system.units.back()
                                                        : draw_switching_unit(random, features));
    system.units.back().name = std::to_string(i + 1);
    capacity += system.units.back().pmax;
  }
  if (random.chance(0.2)) {
    Unit& wind = system.units.emplace_back(Unit{.name = "wind", .pmax = 60, .bus = "1"});
    for (std::size_t t = 0; t < periods; ++t)
      wind.availability.push_back({random.chance(0.2) ? 5.0 : 0.0, std::round(random.between(5, 60))});
  }
  const bool has_reserve = random.chance(0.5);
  for (std::size_t t = 0; t < periods; ++t) {
    system.load.demand.push_back(std::round(capacity * random.between(0.15, 0.8)));
    if (has_reserve) system.load.reserve.push_back(std::round(capacity * random.between(0, 0.2)));
  }
  draw_rows(random, features, system);
  return system;
}

double enumerated_cost(Case system) {
  system.status = Commitment(system.periods(), system.units.size(), 1);
  // Renewables and storage come last, and are always on.
  const auto units = static_cast<std::size_t>(std::ranges::count_if(system.units, &Unit::is_thermal));
  double least = unlimited;
  for (std::size_t bits = 0; bits < std::size_t{1} << (units * system.periods()); ++bits) {
    for (std::size_t k = 0; k < units * system.periods(); ++k)
      system.status(k / units, k % units) = bits >> k & 1;
    if (!could_carry_the_load(system) || !check_commitment(system, system.status).empty()) continue;
    const Result result = dispatch(system);
    if (has_schedule(result.status)) least = std::min(least, result.objective);
  }
  return least;
}

}  // namespace ecodispatch::test
