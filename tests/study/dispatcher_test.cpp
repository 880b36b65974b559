#include "ecodispatch/study/dispatcher.hpp"

#include <numbers>

#include "support/allocations.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

Case ramped_pair() {
  Case system = case_of({unit_with_cost("cheap", 10, 200, 10), unit_with_cost("dear", 0, 200, 30)}, {});
  system.units[0].ramp_up = system.units[0].ramp_down = 120;
  system.units[0].start_limit = 25;
  system.units[0].initial_power = 50;
  system.period_hours = 5.0 / 60;
  return system;
}

}  // namespace

TEST_CASE("a Dispatcher ramps from its last set points") {
  Dispatcher live(ramped_pair());
  CHECK(live.dispatch(150).power[0] == near(60));
  CHECK(live.dispatch(150).power[0] == near(70));
  CHECK(live.cost() == near((700 + 2400) / 12.0));

  const SetPoints& too_low = live.dispatch(40);
  CHECK(too_low.status == Status::infeasible);
  CHECK(too_low.shortfall == near(20));
  CHECK(too_low.nearest == near(60));
  CHECK(live.dispatch(150).power[0] == near(80));  // The infeasible request moved nothing.

  live.set_output(0, 120);
  CHECK(live.dispatch(150).power[0] == near(130));
  live.set_limits(0, 10, 40);
  CHECK(live.dispatch(150).power[0] == near(40));
  live.set_limits(0, 10, 200);
  live.set_available(live.unit("cheap"), false);
  CHECK(live.dispatch(150).power[0] == 0);
  live.set_available(0, true);
  CHECK(live.dispatch(150).power[0] == near(25));
  const SetPoints& last = live.dispatch(150);
  CHECK(last.power[0] == near(35));
  CHECK(last.lambda.value() == near(30));
}

TEST_CASE("with best effort a Dispatcher climbs toward a load step") {
  Case system = ramped_pair();
  system.units.pop_back();
  Dispatcher live(system, {.best_effort = true});
  for (const double reached : {60, 70, 80}) {
    const SetPoints& points = live.dispatch(85);
    CHECK(points.status == Status::infeasible);
    CHECK(points.power[0] == near(reached));
    CHECK(points.shortfall == near(85 - reached));
  }
  CHECK(live.dispatch(85).status == Status::optimal);
  CHECK(live.dispatch(0).power[0] == near(75));

  system.units[0].prohibited_zones = {{20, 75}};
  Dispatcher trapped(system, {.best_effort = true});
  for (const double reached : {60, 70, 75}) CHECK(trapped.dispatch(50).power[0] == near(reached));
}

TEST_CASE("with best effort every request gets set points, without allocating") {
  for (std::uint64_t seed = 0; seed < seeds(20); ++seed) {
    const Case system = random_case(seed, {.most_units = 12, .most_periods = 1, .losses = seed % 3 == 0});
    Dispatcher live(system, {.best_effort = true});
    Dispatcher strict(system);
    Random random(seed);
    for (int request = 0; request < 8; ++request) {
      const double demand = system.load.demand[0] * random.between(0, 2);
      for (const char* pollutant : {"so2", "nox"}) {
        const double cap =
            random.chance(0.5) ? unlimited : live.emissions(pollutant) * random.between(0, 1.5);
        live.set_cap(pollutant, cap);
        strict.set_cap(pollutant, cap);
      }
      const std::size_t before = allocations();
      const SetPoints& points = live.dispatch(demand);
      const std::size_t after = allocations();
      CAPTURE(seed, request, points.reason);
      CHECK(after == before);
      REQUIRE(points.power.size() == system.units.size());
      CHECK(points.status == strict.dispatch(demand).status);
      for (std::size_t i = 0; i < points.power.size(); ++i) strict.set_output(i, points.power[i]);
    }
  }
}

TEST_CASE("a Dispatcher clamps the noise of a meter") {
  Dispatcher live(ramped_pair());
  CHECK(live.set_output(0, -0.2) == 0);
  CHECK(live.set_output(0, 0) == 0);
  CHECK(live.set_output(0, 3) == 3);
  CHECK(live.set_output(0, 9.5) == 10);
  CHECK(live.set_output(0, 203) == 200);
  CHECK(live.dispatch(190).power[0] == near(190));
  CHECK_THROWS_AS(live.set_output(0, -50), Error);
  CHECK_THROWS_AS(live.set_output(0, NAN), Error);
}

TEST_CASE("a Dispatcher refuses bad arguments and caps of a horizon") {
  Dispatcher live(ramped_pair());
  CHECK_THROWS_AS(live.dispatch(NAN), Error);
  CHECK_THROWS_AS(live.set_available(2, false), Error);
  CHECK_THROWS_AS(live.set_limits(0, 10, 300), Error);
  CHECK_THROWS_AS(live.set_price("nox", 1), Error);
  CHECK_THROWS_AS(live.unit("none"), Error);
  CHECK_THROWS_WITH(Dispatcher(thesis_case("apl-day", "5.6a")), Contains("shadow price"));
}

TEST_CASE("a Dispatcher names the nearest cap that works") {
  Dispatcher live(read_case(data_path("classic/ieee30-eed")));
  live.set_cap("nox", 0.19);
  const SetPoints answer = live.dispatch(283.4);
  CHECK(answer.status == Status::infeasible);
  CHECK(answer.nearest == near(0.19420293886, 1e-10));
  live.set_cap("nox", answer.nearest);
  CHECK(has_schedule(live.dispatch(283.4).status));
}

TEST_CASE("through any changes a Dispatcher never allocates, and agrees with a fresh dispatch") {
  for (std::uint64_t seed = 0; seed < seeds(20); ++seed) {
    Case system = random_case(seed, {.most_units = 40, .most_periods = 1, .losses = seed % 3 == 0});
    for (Unit& unit : system.units) unit.start_limit = unlimited;  // A fresh dispatch knows of no return.
    const Case original = system;
    Dispatcher live(system);
    Random random(seed);
    DispatchOptions options{.prices = {{"nox", 0}}, .caps = {{"so2"}}};
    for (int request = 0; request < 15; ++request) {
      const std::size_t i = random.below(system.units.size());
      Unit& unit = system.units[i];
      unit.pmax = std::lerp(unit.pmin, original.units[i].pmax, random.between(0.5, 1));
      system.status(0, i) = random.chance(0.8) ? 1 : 0;
      system.load.demand[0] = original.load.demand[0] * random.between(0.8, 1.1);
      options.prices["nox"] = random.chance(0.3) ? 0 : random.between(0, 3000);
      options.caps[0].amount =
          random.chance(0.6) ? unlimited : live.emissions("so2") * random.between(0.9, 1.1);

      const std::size_t before = allocations();
      live.set_limits(i, unit.pmin, unit.pmax);
      live.set_available(i, system.status(0, i) != 0);
      live.set_price("nox", options.prices["nox"]);
      live.set_cap("so2", options.caps[0].amount);
      const SetPoints& points = live.dispatch(system.load.demand[0]);
      const double objective = live.cost() + options.prices["nox"] * live.emissions("nox");
      const std::size_t after = allocations();

      CAPTURE(seed, request, points.reason);
      CHECK(after == before);
      const Result fresh = dispatch(system, options);
      CHECK(points.status == fresh.status);
      if (has_schedule(fresh.status)) CHECK(objective == relatively(fresh.objective, 1e-7));
    }
  }
}

TEST_CASE("a Dispatcher keeps out of prohibited zones without allocating, at the cost of a fresh search") {
  std::uint64_t moved = 0;
  for (std::uint64_t seed = 0; seed < std::max<std::uint64_t>(seeds(12), 4); ++seed) {
    Case system = random_case(seed, {.most_units = 8, .most_periods = 1, .losses = seed % 3 == 0});
    for (Unit& unit : system.units) unit.start_limit = unlimited;
    Dispatcher free(system);
    Random random(seed, "zones");
    for (Unit& unit : system.units) {
      const auto at = [&](double low, double high) {
        return std::lerp(unit.pmin, unit.pmax, random.between(low, high));
      };
      if (unit.pmin < unit.pmax)
        unit.prohibited_zones = {{at(0.05, 0.2), at(0.3, 0.45)}, {at(0.5, 0.6), at(0.8, 0.95)}};
    }
    Dispatcher live(system);
    const double usual = system.load.demand[0];
    for (int request = 0; request < 5; ++request) {
      const double demand = system.load.demand[0] = usual * random.between(0.8, 1.1);
      const DispatchOptions options{.prices = {{"nox", random.between(0, 3000)}}};
      const std::size_t before = allocations();
      live.set_price("nox", options.prices.begin()->second);
      const SetPoints& points = live.dispatch(demand);
      const std::size_t after = allocations();

      CAPTURE(seed, request, points.reason);
      CHECK(after == before);
      const Result fresh = dispatch(system, options);
      REQUIRE(points.status == fresh.status);
      if (!has_schedule(fresh.status)) continue;
      CHECK(live.cost() + options.prices.at("nox") * live.emissions("nox") ==
            relatively(fresh.objective, 1e-7));
      free.set_price("nox", options.prices.at("nox"));
      moved += std::ranges::equal(free.dispatch(demand).power, points.power) ? 0 : 1;
    }
  }
  CHECK(moved >= seeds(12));
}

TEST_CASE("a Dispatcher says when zones stand in the way, and when it has no proof") {
  Case system = ramped_pair();
  system.units[0].prohibited_zones = {{55, 62}};
  SECTION("a ramp that ends in a zone stops at its edge, and the next crosses it") {
    Dispatcher live(system);
    CHECK(live.dispatch(150).power[0] == near(55));
    CHECK(live.dispatch(150).power[0] == near(65));
  }
  SECTION("a demand in a hole") {
    system.units.pop_back();
    system.units[0].initial_power = 55;
    Dispatcher live(system);
    const SetPoints& points = live.dispatch(60);
    CHECK(points.status == Status::infeasible);
    CHECK(points.nearest == near(62));
    CHECK_THAT(std::string(points.reason), Contains("prohibited zone"));
    live.set_limits(0, 57, 58);
    CHECK_THAT(std::string(live.dispatch(57).reason), Contains("keep it inside"));
  }
  SECTION("valve points") {
    system.units[1].valves = {50, std::numbers::pi / 40};
    Dispatcher live(system);
    CHECK(live.dispatch(135).status == Status::optimal);  // 80 MW is a valve point.
    CHECK(live.dispatch(125).status == Status::feasible);
    CHECK(live.cost() == near((650 + 1800 + 50) / 12.0));
  }
}

}  // namespace ecodispatch::test
