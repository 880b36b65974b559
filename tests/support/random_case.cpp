#include "support/random_case.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "ecodispatch/check/check.hpp"

namespace ecodispatch::test {
namespace {

void draw_curves(Random& random, bool all_linear, Unit& unit) {
  const std::size_t kind = all_linear ? 4 * random.below(2) : random.below(5);
  unit.fuel_price = 1 + static_cast<double>(random.below(2));
  unit.fuel.polynomial = {random.between(0, 100), std::round(random.between(7, 12))};
  if (kind == 1 || kind == 3) unit.fuel.polynomial[2] = random.between(1e-4, 2e-2);
  if (kind == 2 || kind == 3) unit.fuel.polynomial[3] = random.between(1e-7, 5e-5);
  if (kind == 4) {
    double slope = 0;
    unit.offer = {{0, 0}};
    for (const double share : {0.4, 0.7, 1.1}) {
      const OfferPoint last = unit.offer.back();
      slope += static_cast<double>(random.below(4));
      unit.offer.push_back({share * unit.pmax, last.cost + slope * (share * unit.pmax - last.power)});
    }
  }
  unit.emissions["so2"].per_fuel = 1e-4 * static_cast<double>(random.below(8));
  Curve& nox = unit.emissions["nox"].curve;
  nox.polynomial = {random.between(0.1, 0.2), random.between(-2e-4, 1e-3)};
  if (all_linear) return;
  if (random.chance(0.6))
    nox.polynomial[2 + random.below(2)] = random.between(0, 2e-8) * (random.chance(0.5) ? 1 : 10);
  if (random.chance(0.2))
    std::tie(nox.exp_scale, nox.exp_rate) = std::pair(1e-3, random.between(1, 5) / unit.pmax);
}

Unit draw_unit(Random& random, const Features& features, bool all_linear) {
  Unit unit;
  unit.pmax = 10 * std::round(random.between(5, 40));
  unit.pmin = random.chance(0.2) ? 0 : std::round(random.between(0.1, 0.5) * unit.pmax);
  if (random.chance(0.08)) unit.pmin = unit.pmax;
  draw_curves(random, all_linear, unit);
  unit.start_cost = 100;
  if (features.ramps && random.chance(0.8)) {
    unit.ramp_up = std::round(random.between(0.03, 0.5) * unit.pmax);
    unit.ramp_down = random.chance(0.5) ? unit.ramp_up : std::round(random.between(0.03, 0.5) * unit.pmax);
    if (random.chance(0.5)) unit.initial_power = random.between(unit.pmin, unit.pmax);
  }
  return unit;
}

/// Gives a unit a random path of outputs, and start and stop limits that the path obeys.
void draw_path(Random& random, Unit& unit, std::size_t i, Schedule& schedule) {
  const bool switches = random.chance(0.3);
  std::optional<double> before = unit.initial_power;
  double highest_at_switch = unit.pmin;
  bool was_on = true;
  for (std::size_t t = 0; t < schedule.on.periods(); ++t) {
    const bool on = i == 0 || !switches || random.chance(0.7);
    const double low = was_on && before ? std::max(unit.pmin, *before - unit.ramp_down) : unit.pmin;
    const double high = was_on && before ? std::min(unit.pmax, *before + unit.ramp_up) : unit.pmax;
    const double power = on ? std::clamp(std::lerp(low, high, random.between(-0.2, 1.2)), low, high) : 0;
    if (on != was_on) highest_at_switch = std::max({highest_at_switch, power, before.value_or(0)});
    schedule.on(t, i) = on ? 1 : 0;
    schedule.power(t, i) = power;
    before = power;
    was_on = on;
  }
  if (switches && random.chance(0.5))
    unit.start_limit = unit.stop_limit = highest_at_switch + (random.chance(0.5) ? 0 : 5);
}

/// Positive definite, like a real network's, but not symmetric.
LossMatrix draw_losses(Random& random, std::size_t n) {
  LossMatrix losses{std::vector<double>(n * n), std::vector<double>(n), random.between(0, 1)};
  std::vector<double> side(n);
  for (double& value : side) value = random.between(-0.5, 1);
  const double size = random.between(1e-5, 4e-4) / static_cast<double>(n);
  for (std::size_t i = 0; i < n; ++i) {
    losses.b0[i] = random.between(-0.01, 0.01);
    for (std::size_t j = 0; j < n; ++j) {
      losses.b[i * n + j] =
          size * (side[i] * side[j] + (i == j ? random.between(0.1, 1) : (i < j ? 0.1 : -0.1)));
    }
  }
  return losses;
}

void draw_caps(Random& random, const Schedule& schedule, Case& system) {
  for (std::size_t k = 1 + random.below(4); k > 0; --k) {
    Cap cap{random.chance(0.5) ? "nox" : "so2"};
    const bool on_some = random.chance(0.4);
    for (const Unit& unit : system.units) {
      if (on_some && random.chance(0.5)) cap.units.push_back(unit.name);
    }
    if (random.chance(0.4)) cap.first = 1 + random.below(system.periods());
    if (random.chance(0.4)) cap.last = cap.first + random.below(system.periods() - cap.first + 1);
    system.caps.push_back(cap);
  }
  const Audit audit = check(system, schedule);
  for (std::size_t k = 0; k < system.caps.size(); ++k) system.caps[k].amount = audit.capped[k] * 1.001 + 1e-6;
}

}  // namespace

Case random_case(std::uint64_t seed, const Features& features) {
  Random random(seed);
  const std::size_t units = 1 + random.below(features.most_units);
  const std::size_t periods = 1 + random.below(features.most_periods);
  const bool all_linear = random.chance(0.2);
  Case system;
  Schedule schedule{Grid<double>(periods, units, 0), Commitment(periods, units, 0)};
  for (std::size_t i = 0; i < units; ++i) {
    Unit unit = i > 0 && random.chance(0.15) ? system.units.back() : draw_unit(random, features, all_linear);
    unit.name = "G" + std::to_string(i + 1);
    unit.start_limit = unit.stop_limit = unlimited;
    draw_path(random, unit, i, schedule);
    system.units.push_back(unit);
  }
  system.status = schedule.on;
  system.load.demand.resize(periods);
  if (features.losses) system.loss_matrix = draw_losses(random, units);
  const Audit audit = check(system, schedule);
  for (std::size_t t = 0; t < periods; ++t) {
    for (const double power : schedule.power.row(t)) system.load.demand[t] += power;
    system.load.demand[t] -= audit.losses[t];
  }
  if (std::ranges::min(system.load.demand) < 0) return random_case(seed + (1ULL << 32), features);
  if (features.reserve) {
    constexpr double too_much = 1e5;
    system.load.reserve.assign(periods, too_much);
    for (const Violation& short_by : check(system, schedule).violations) {
      system.load.reserve[short_by.period - 1] =
          std::max(0.0, too_much - short_by.amount) * random.between(0.8, 0.999);
    }
  }
  if (features.caps) draw_caps(random, schedule, system);
  return system;
}

std::uint64_t seeds(std::uint64_t usual) {
  const char* factor = std::getenv("ECODISPATCH_SEED_FACTOR");  // NOLINT(concurrency-mt-unsafe)
  return static_cast<std::uint64_t>(static_cast<double>(usual) * (factor == nullptr ? 1 : std::stod(factor)));
}

}  // namespace ecodispatch::test
