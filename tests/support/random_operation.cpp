#include "support/random_operation.hpp"

#include <algorithm>
#include <cmath>

#include "support/random_commitment.hpp"
#include "support/random_rules.hpp"

namespace ecodispatch::test {
namespace {

/// Empty with the chance 1 - `chance`.
template <typename Draw>
auto series_by_chance(Random& random, double chance, std::size_t periods, Draw draw) {
  std::vector<decltype(draw())> series(random.chance(chance) ? periods : 0);
  std::ranges::generate(series, draw);
  return series;
}

void draw_fuel(Random& random, Unit& unit) {
  Emission& nox = unit.emissions["nox"];
  const double bend = std::round(std::lerp(unit.pmin, unit.pmax, 0.4));
  unit.fuel.polynomial = {random.whole(0, 10), 1};
  if (random.chance(0.5))
    unit.fuel.points = {{-200, 0}, {bend, 0}, {bend + 200, 200 * random.between(0.1, 1)}};
  if (random.chance(0.3)) nox.curve.points = {{-200, 0}, {bend + 5, 0}, {bend + 205, 100}};
  if (random.chance(0.5)) nox.per_fuel = 0.05;
  if (random.chance(0.5)) nox.per_start_fuel = 0.05;
  if (random.chance(0.5)) unit.start_fuel = random.whole(0, 100);
  for (StartTier& tier : unit.start_tiers) tier.fuel = random.whole(0, 200);
  for (Device& device : unit.devices) device.efficiency_slope = 0;
}

template <typename Path>
void draw_flow_limits(Random& random, const Case& system, double size, Path& path) {
  path.limit = std::round(size * random.between(0.2, 0.7));
  if (random.chance(0.3)) path.min_flow = 0;
  path.series.limit = series_by_chance(random, 0.3, system.periods(),
                                       [&] { return std::round(size * random.between(0.1, 0.8)); });
}

void draw_network(Random& random, Case& system) {
  const double peak = std::ranges::max(system.load.demand);
  if (system.lines.empty()) {
    for (Unit& unit : system.units) unit.bus = std::to_string(1 + random.below(3));
    for (const double demand : system.load.demand) {
      system.bus_loads["2"].push_back(std::round(demand * random.between(-0.2, 0.5)));
      system.bus_loads["3"].push_back(demand - system.bus_loads["2"].back());
    }
    if (random.chance(0.6)) system.lines = {{"1", "3", 0.1}};
    system.listed_buses = {"1", "2", "3"};
  }
  for (const auto& [from, to] : {std::pair("1", "2"), std::pair("2", "3"), std::pair("1", "3")}) {
    if (random.chance(system.lines.size() == 3 ? 0.6 : 0.15)) continue;
    Link& link = system.links.emplace_back(Link{std::string("dc") + from + to, from, to});
    draw_flow_limits(random, system, 2 * peak, link);
    link.efficiency = link.min_flow == 0 || random.chance(0.1) ? 0.9 : 1;
    link.cost = random.whole(0, 2);
    link.costs = series_by_chance(random, 0.2, system.periods(), [&] { return random.whole(0, 4); });
  }
  for (Line& line : system.lines) {
    if (random.chance(0.3)) draw_flow_limits(random, system, 1.5 * peak, line);
    if (random.chance(0.3)) line.overload_price = random.whole(1, 30);
  }
  if (system.lines.empty() || random.chance(0.6)) return;
  Interface& interface = system.interfaces.emplace_back(Interface{"cut", {{describe(system.lines[0])}}});
  if (!system.links.empty())
    interface.members.push_back({system.links.back().name, random.chance(0.5) ? 1 : -0.5});
  draw_flow_limits(random, system, peak, interface);
}

/// On a ring of three lines, to which it may add a twin.
void draw_contingencies(Random random, Case& system) {
  if (system.lines.size() != 3 || random.chance(0.4)) return;
  const double peak = std::ranges::max(system.load.demand);
  const auto draw_limit = [&] { return std::round(peak * random.between(0.4, 1)); };
  if (random.chance(0.5)) {
    system.lines.push_back({.from = "3", .to = "2", .x = 0.2, .offset = random.whole(-5, 5), .name = "twin"});
    system.contingencies.push_back({"tower", {3, random.below(3)}});
  }
  for (Line& line : system.lines) {
    if (random.chance(0.8)) line.emergency_limit = draw_limit();
    line.emergency_limits = series_by_chance(random, 0.2, system.periods(), draw_limit);
  }
  add_line_contingencies(system);
}

void draw_prices_and_fuel_limits(Random& random, Case& system) {
  ShortfallPrices& prices = system.shortfall_prices;
  if (random.chance(0.6)) prices.unserved = random.chance(0.5) ? 1000 : random.whole(15, 60);
  if (!system.bus_loads.empty() && random.chance(0.2)) prices.unserved_at["3"] = 40;
  if (random.chance(0.2)) prices.overload = 20;
  for (const char* rule : {"reserve", "regulation_up", "regulation_down", "operating_reserve"}) {
    if (random.chance(0.4)) prices.reserves[rule] = random.whole(1, 50);
  }
  const Unit& unit = system.units.front();
  if (unit.fuel.polynomial[1] == 0 || random.chance(0.4)) return;
  const double full = unit.pmax * system.period_hours * static_cast<double>(system.periods());
  Cap& cap = system.caps.emplace_back(Cap{"fuel", unlimited, {unit.name}, 1 + random.below(2)});
  if (random.chance(0.6)) cap.amount = full * random.between(0.4, 0.9);
  if (random.chance(0.6)) cap.least = full * random.between(0.1, 0.4);
}

void make_load(Random& random, Unit& unit) {
  unit = {.name = unit.name,
          .pmin = -random.whole(20, 40),
          .pmax = 10 * random.whole(-1, 1),
          .cost = {{random.whole(0, 50), random.whole(10, 25), random.chance(0.5) ? 0.02 : 0}},
          .emissions = {{"nox", {}}},
          .min_up = unit.min_up,
          .min_down = unit.min_down,
          .start_cost = unit.start_cost / 4,
          .initial_hours = unit.initial_hours,
          .bus = unit.bus};
  if (random.chance(0.3)) unit.ramp_up = unit.ramp_down = 10;
}

}  // namespace

void draw_unit_series(Random& random, std::size_t periods, Unit& unit) {
  UnitSeries& series = unit.series;
  const auto within = [&](double low, double high) {
    return std::round(std::lerp(unit.pmin, unit.pmax, random.between(low, high)));
  };
  series.pmax = series_by_chance(random, 0.4, periods, [&] {
    return random.chance(0.25) ? unit.pmin - 1 : random.chance(0.5) ? unit.pmax : within(0.3, 1);
  });
  series.pmin =
      series_by_chance(random, 0.2, periods, [&] { return random.chance(0.5) ? unit.pmin : within(0, 0.3); });
  series.status = series_by_chance(random, 0.15, periods, [&] {
    return random.chance(0.3) ? std::optional(random.chance(0.6)) : std::nullopt;
  });
  series.fuel_price = series_by_chance(random, 0.3, periods, [&] { return random.whole(1, 4) / 2; });
  series.cost_1 = series_by_chance(random, 0.2, periods, [&] { return random.whole(5, 20); });
  series.offer = series_by_chance(random, 0.15, periods, [&] {
    return random.chance(0.3)
               ? std::vector<OfferPoint>()
               : std::vector<OfferPoint>{{-200, 0}, {within(0.1, 0.9), 0}, {200, random.whole(0, 900)}};
  });
  if (random.chance(0.15)) unit.period_1_start_limit = std::max(within(0, 1), 0.0);
  if (unit.pmin >= 0 && random.chance(0.5)) draw_fuel(random, unit);
}

void draw_storage_rules(Random& random, std::size_t periods, Unit& unit) {
  const double energy = *unit.storage_energy;
  for (double* cost : {&unit.charge_cost, &unit.discharge_cost, &unit.spill_cost})
    *cost = random.chance(0.4) ? random.whole(1, 3) : 0;
  if (random.chance(0.2)) unit.holding_cost = random.between(-0.5, 0.5);
  if (random.chance(0.4)) unit.self_discharge = 0.05;
  if (random.chance(0.2)) unit.min_energy = energy / 5;
  unit.simultaneous = random.chance(0.4);
  if ((unit.cyclic = random.chance(0.3))) unit.final_energy.reset();
  UnitSeries& series = unit.series;
  series.inflow = series_by_chance(random, 0.3, periods, [&] { return random.whole(0, 30); });
  series.min_energy =
      series_by_chance(random, 0.15, periods, [&] { return energy * random.between(0, 0.4); });
  series.max_energy =
      series_by_chance(random, 0.15, periods, [&] { return energy * random.between(0.6, 1); });
  series.pmax = series_by_chance(random, 0.15, periods, [&] { return unit.pmax * random.whole(0, 2) / 2; });
}

void draw_products(Random& random, double size, Case& system) {
  for (std::size_t k = 1 + random.below(3); k > 0; --k) {
    ReserveProduct product{
        .name = "product" + std::to_string(k),
        .requirement =
            series_by_chance(random, 1, system.periods(),
                             [&] { return random.chance(0.2) ? 0 : std::ceil(size * random.between(0, 1)); }),
        .is_up = random.chance(0.7)};
    if (random.chance(0.6)) product.minutes = 10 * random.whole(1, 4);
    if (random.chance(0.5)) product.shortfall_price = random.whole(1, 100);
    product.hours = random.whole(0, 2) / 2;
    const bool names_units = random.chance(0.5);
    for (const Unit& unit : system.units) {
      if (names_units && random.chance(0.75)) product.units.push_back(unit.name);
    }
    system.reserve_products.push_back(std::move(product));
  }
}

Case random_operation(std::uint64_t seed, std::size_t most_units, std::size_t most_unit_periods) {
  Random random(seed, "operation");
  Case system = seed % 3 == 0 ? random_system(seed, most_units, most_unit_periods)
                              : random_commitment(seed, {.most_units = most_units,
                                                         .most_unit_periods = most_unit_periods,
                                                         .ramps = random.chance(0.6),
                                                         .lines = random.chance(0.3),
                                                         .long_caps = random.chance(0.3)});
  if (seed % 3 != 0) system.period_hours *= std::array{1.0, 1.0, 0.75, 1.0 / 3}.at(random.below(4));
  if (!system.units.back().storage_energy && random.chance(0.4))
    system.units.push_back(draw_storage(random, 10 * random.whole(1, 4)));
  if (!system.air && random.chance(0.2)) make_load(random, system.units[1]);
  for (Unit& unit : system.units) {
    if (unit.is_thermal() && random.chance(0.7)) draw_unit_series(random, system.periods(), unit);
    if (unit.storage_energy) draw_storage_rules(random, system.periods(), unit);
    if (unit.storage_energy && random.chance(0.15))
      system.load.demand[0] *= system.bus_loads.empty() ? -0.05 : 1;
  }
  if (random.chance(0.5)) draw_products(random, 15, system);
  if (random.chance(0.4)) draw_network(random, system);
  draw_prices_and_fuel_limits(random, system);
  draw_contingencies(Random(seed, "contingencies"), system);
  return system;
}

}  // namespace ecodispatch::test
