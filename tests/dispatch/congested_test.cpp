#include "dispatch/congested/congested.hpp"

#include <fmt/format.h>

#include "dispatch/program/interior.hpp"
#include "dispatch/program/transcription.hpp"
#include "ecodispatch/study/commit.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

struct MeshShape {
  std::size_t side = 4;  ///< The buses form a square.
  std::size_t periods = 5;
  double curved_share = 0;
  double rating = 60;
};

std::string mesh_bus(std::size_t bus) { return fmt::format("b{}", bus); }

/// Costs are whole numbers or 0, so that many tie.
Unit mesh_unit(Random& random, const MeshShape& shape, std::size_t number) {
  Unit unit = unit_with_cost(fmt::format("u{}", number), random.chance(0.2) ? 5 : 0, random.whole(3, 9) * 10,
                             random.chance(0.4) ? 0 : random.whole(1, 5) * 10);
  unit.bus = mesh_bus(random.below(shape.side * shape.side));
  unit.must_run = true;
  if (random.chance(shape.curved_share)) {
    unit.cost.polynomial[2] = std::pow(10, random.between(-4, -0.5));
    if (shape.curved_share == 1 && random.chance(0.1)) unit.cost.polynomial[3] = 1e-4;
  } else if (random.chance(0.3)) {
    unit.cost = {};
    unit.offer = {{unit.pmin, 0},
                  {20, 10 * (20 - unit.pmin)},
                  {unit.pmax, 10 * (20 - unit.pmin) + 30 * (unit.pmax - 20)}};
  }
  const bool varies = random.chance(0.3);
  for (std::size_t t = 0; varies && unit.offer.empty() && t < shape.periods; ++t) {
    unit.series.pmax.push_back(random.between(unit.pmin, unit.pmax));
    unit.series.cost_1.push_back(random.whole(0, 3) * 10);
  }
  return unit;
}

/// A synthetic network, some of whose lines are double.
Case mesh_case(Random& random, const MeshShape& shape) {
  const std::size_t count = shape.side * shape.side;
  Case system;
  system.period_hours = random.chance(0.5) ? 1 : 0.4;
  system.load.demand.resize(shape.periods);
  const auto join = [&](std::size_t from, std::size_t to) {
    const Line line{mesh_bus(from), mesh_bus(to), random.whole(1, 3) / 10,
                    shape.rating * random.whole(2, 4) / 4};
    for (int circuits = random.chance(0.15) ? 2 : 1; circuits > 0; --circuits) {
      system.lines.push_back(line);
      system.lines.back().name = fmt::format("l{}", system.lines.size());
    }
  };
  for (std::size_t bus = 0; bus < count; ++bus) {
    if ((bus + 1) % shape.side != 0) join(bus, bus + 1);
    if (bus + shape.side < count) join(bus, bus + shape.side);
    for (std::size_t t = 0; t < shape.periods; ++t)
      system.load.demand[t] += system.bus_loads[mesh_bus(bus)].emplace_back(random.whole(10, 45));
  }
  while (system.units.size() < 2 * count)
    system.units.push_back(mesh_unit(random, shape, system.units.size()));
  return system;
}

void draw_network_rules(Random& random, Case& system) {
  const std::size_t periods = system.periods();
  if (random.chance(0.4)) {
    for (std::size_t k = 0; k < system.lines.size(); k += 2)
      system.contingencies.push_back({fmt::format("c{}", k), {k}});
    for (Line& line : system.lines) line.emergency_limit = 1.2 * line.limit;
  }
  if (random.chance(0.3)) system.shortfall_prices.overload = random.chance(0.5) ? 8 : 5000;
  if (random.chance(0.3)) system.shortfall_prices.unserved = 1000;
  if (random.chance(0.3)) system.lines[3].overload_price = 3;
  if (random.chance(0.3)) system.lines[1].offset = 10;
  for (std::size_t t = 0; t < periods; ++t)
    system.lines[2].series.limit.push_back(random.chance(0.3) ? 500 : random.between(15, 25));
  if (random.chance(0.6)) return;
  system.units.push_back(unit_with_cost("islander", 0, 40, 25, 0.01));
  system.units.back().bus = "isle";
  for (std::size_t t = 0; t < periods; ++t)
    system.load.demand[t] += system.bus_loads["isle"].emplace_back(30);
  system.links.push_back(
      {.name = "cable", .from = "b5", .to = "isle", .limit = 25, .min_flow = 0, .efficiency = 0.97});
  system.interfaces.push_back(
      {.name = "cut", .members = {{"l1", 1}, {"l4", -1}, {"cable", 0.5}}, .limit = 15});
}

Solution by_interior_point(const Problem& problem) {
  Scope scope;
  return solve_with_lines(problem, scope,
                          [](const Transcription& stated) { return solve_interior(stated.program()); });
}

bool has_traced(const Result& result, const std::string& title) {
  return std::ranges::count(result.trace, title, &TraceTable::title) > 0;
}

void check_same_prices(const Solution& ours, const Solution& theirs) {
  for (std::size_t t = 0; t < theirs.congestion.periods(); ++t) {
    CHECK(ours.lambda[t].value() == near(theirs.lambda[t].value(), 1e-3));
    for (std::size_t place = 0; place < theirs.congestion.units(); ++place)
      CHECK(ours.congestion(t, place) == near(theirs.congestion(t, place), 1e-3));
  }
}

}  // namespace

TEST_CASE("the dual active-set method agrees with the interior-point method on congested networks") {
  std::size_t congested = 0;
  std::size_t impossible = 0;
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system =
        mesh_case(random, {.side = 3 + seed % 4, .curved_share = 0.5 * static_cast<double>(seed % 3)});
    draw_network_rules(random, system);
    const Problem problem = formulate(system, {"cost"}, 1);
    const Solution ours = dispatch_on_network(problem, {.threads = 1}).solution;
    const Solution theirs = by_interior_point(problem);
    const Result result = dispatch(system, {.trace = true, .threads = 1});
    REQUIRE(ours.outcome != Outcome::failed);
    if (!ours.solved()) {
      ++impossible;
      CHECK_FALSE(theirs.solved());
      CHECK(result.status == Status::infeasible);
      continue;
    }
    REQUIRE(theirs.solved());
    const double objective = problem.objective_at(theirs.power);
    CHECK(problem.objective_at(ours.power) == near(objective, 1e-4 + 1e-8 * objective));
    CHECK(*ours.bound == near(objective, 1e-4 + 1e-8 * objective));
    CHECK(result.status == Status::optimal);
    CHECK_FALSE(has_traced(result, "Interior point"));
    congested += has_traced(result, "Dual active set") ? 1 : 0;
  }
  CHECK(congested >= seeds(120) / 2);
  CHECK(impossible >= seeds(120) / 60);
}

TEST_CASE("where the prices of a network are unique, both methods give them") {
  for (std::uint64_t seed = 0; seed < seeds(10); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system = mesh_case(random, {.curved_share = 1});
    draw_network_rules(random, system);
    system.shortfall_prices.overload = 50;
    for (Line& line : system.lines) line.emergency_limit = line.limit *= random.between(0.9, 1);
    const Problem problem = formulate(system, {"cost"}, 1);
    check_same_prices(dispatch_on_network(problem, {}).solution, by_interior_point(problem));
  }
}

TEST_CASE("a congested dispatch has the same bits on any number of threads") {
  Random random(1);
  Case system = mesh_case(random, {.side = 8, .periods = 200, .curved_share = 0.3});
  system.shortfall_prices.overload = 500;
  const Result alone = dispatch(system, {.trace = true, .threads = 1});
  const Result together = dispatch(system, {.threads = 3});
  CHECK(has_traced(alone, "Dual active set"));
  CHECK(alone.status == Status::optimal);
  CHECK(alone.schedule.power == together.schedule.power);
  CHECK(alone.bus_prices == together.bus_prices);
}

TEST_CASE("sifting finds the optimum where storage, ramps or a cap tie congested periods together") {
  for (std::uint64_t seed = 0; seed < seeds(3); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system = mesh_case(random, {.side = 7, .periods = 8, .rating = 40});
    system.shortfall_prices.overload = 300;
    if (seed % 2 == 1) system.contingencies = {{"one", {20}}, {"two", {50, 70}}};
    for (std::size_t i = 0; i < system.units.size(); i += 5) {
      Unit& unit = system.units[i];
      if (seed % 3 == 1 && unit.series.pmax.empty()) unit.ramp_up = unit.ramp_down = 10;
      if (seed % 3 == 2) unit.emissions["co2"].curve.polynomial[1] = 1;
      if (seed % 3 != 0) continue;
      unit = {.name = unit.name, .pmin = -20, .pmax = 20, .bus = unit.bus};
      unit.storage_energy = 40;
    }
    if (seed % 3 == 2) system.caps = {{"co2", 1500 * system.period_hours}};
    const Result result = dispatch(system, {.trace = true});
    CHECK(result.status == Status::optimal);
    CHECK(has_traced(result, "Sifting"));
    CHECK_FALSE(has_traced(result, "Interior point"));
    const Problem problem = formulate(system, {"cost"}, 1);
    CHECK(result.objective == relatively(problem.objective_at(by_interior_point(problem).power), 1e-7));
  }
}

TEST_CASE("commit leaves a case in which every unit must run to the dispatch") {
  Random random(2);
  Case system = mesh_case(random, {});
  system.shortfall_prices.overload = 100;
  for (Unit& unit : system.units) unit.series = {};
  const Result result = commit(system);
  CHECK(result.method == "dispatch");
  CHECK(result.status == Status::optimal);
  CHECK(result.objective ==
        relatively(commit(system, {.method = CommitMethod::milp, .gap = 0}).objective, 1e-8));
  system.units[0].must_run = false;
  CHECK(commit(system).method != "dispatch");
}

}  // namespace ecodispatch::test
