#include <cmath>

#include "support/cases.hpp"
#include "support/optimality.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

/// A cheap unit with a ramp of 20 MW, and a dear one without.
Case slow_and_dear(std::vector<double> demand) {
  Case system =
      case_of({unit_with_cost("slow", 0, 200, 10), unit_with_cost("dear", 0, 100, 30)}, std::move(demand));
  system.units[0].ramp_up = system.units[0].ramp_down = 20;
  return system;
}

Case large_fleet(std::size_t units, std::size_t periods, double curvature) {
  Random random(units);
  Case system;
  for (std::size_t i = 0; i < units; ++i) {
    Unit& unit = system.units.emplace_back(
        unit_with_cost(std::to_string(i), 20, 200, random.between(10, 30), curvature));
    unit.emissions["co2"].curve = {{0, random.between(0.3, 1)}};
  }
  for (std::size_t t = 0; t < periods; ++t) {
    system.load.demand.push_back(static_cast<double>(units) *
                                 (110 + 40 * std::sin(static_cast<double>(t) / 4)));
  }
  return system;
}

}  // namespace

TEST_CASE("ramps tie the periods together, and lambda shows it") {
  const DispatchOptions options{.method = GENERATE(DispatchMethod::exact, DispatchMethod::newton)};
  const Result result = dispatch(slow_and_dear({50, 120}), options);
  CHECK(result.status == Status::optimal);
  CHECK(result.cost == near(10 * (50 + 70) + 30 * 50, 1e-6));
  CHECK(result.lambda[0].value() ==
        near(10 + 10 - 30, 1e-6));  // One more MW now lets the cheap unit go higher later.
  CHECK(result.lambda[1].value() == near(30, 1e-6));
}

TEST_CASE("ramps scale with the period, and count from the initial power") {
  Case system = slow_and_dear({100, 100});
  system.units[0].initial_power = 50;
  system.period_hours = 0.5;
  const Result result = dispatch(system);
  CHECK(result.schedule.power(0, 0) == near(60));
  CHECK(result.schedule.power(1, 0) == near(70));
}

TEST_CASE("a unit at pmin can stop whatever its ramp") {
  Case system = slow_and_dear({100, 100, 100});
  Unit& unit = system.units[0];
  unit.pmin = unit.stop_limit = 50;
  unit.ramp_down = 5;
  system.status = commitment_of({"11", "11", "01"});
  const Result result = dispatch(system);
  CHECK(result.status == Status::optimal);
  CHECK(result.schedule.power(0, 0) == near(55));
  CHECK(result.schedule.power(1, 0) == near(50));
}

TEST_CASE("reserve makes a slow unit rise ahead of time") {
  Case system = slow_and_dear({100, 100});
  std::swap(system.units[0].cost, system.units[1].cost);
  system.load.reserve = {0, 65};  // The slow unit must be able to reach 65 MW, so it gives 45 before.
  const Result result = dispatch(system, {.method = GENERATE(DispatchMethod::exact, DispatchMethod::newton)});
  CHECK(result.status == Status::optimal);
  CHECK(result.schedule.power(0, 0) == near(45, 1e-6));
  CHECK(result.schedule.power(1, 0) == near(25, 1e-6));
}

TEST_CASE("curtailment refuses ramps by name, and names a method that can") {
  CHECK_THROWS_WITH(dispatch(slow_and_dear({50, 60}), {.method = DispatchMethod::curtail}),
                    Contains("ramp_up") && Contains("slow") && Contains("exact"));
}

TEST_CASE("a large case states only the ramps that matter, and is still optimal") {
  Case system = large_fleet(220, 24, 0.01);
  for (Unit& unit : system.units) unit.ramp_up = unit.ramp_down = 25;
  const Result result = dispatch(system);
  CHECK(result.status == Status::optimal);
  CHECK(result.cost == relatively(dispatch(system, {.method = DispatchMethod::newton}).cost, 1e-9));
}

TEST_CASE("a cap in every hour is met") {
  Case system = large_fleet(8, 40, GENERATE(0.0, 0.01));
  const Result economic = dispatch(system);
  for (std::size_t t = 0; t < system.periods(); ++t) {
    double emitted = 0;
    for (std::size_t i = 0; i < 8; ++i)
      emitted += economic.schedule.power(t, i) * system.units[i].emissions["co2"].curve.polynomial[1];
    system.caps.push_back({"co2", emitted * (t % 3 == 0 ? 1.01 : 0.98), {}, t + 1, t + 1});
  }
  const Result result = dispatch(system);
  REQUIRE(result.status == Status::optimal);
  CHECK(largest_gain_from_moving(system, result) < 1e-4);
  system.caps[7].amount = 1;
  CHECK_THAT(dispatch(system).reason, Contains("co2 in period 8") && !Contains("Also"));
}

TEST_CASE("the answer has the same bits on any number of threads") {
  Case system = large_fleet(200, 400, GENERATE(0.0, 0.01));
  system.caps = {{"co2", 0.95 * dispatch(system).emissions.at("co2")}};
  const Result one = dispatch(system, {.threads = 1});
  const Result three = dispatch(system, {.threads = 3});
  CHECK(one.status == Status::optimal);
  CHECK(one.schedule.power == three.schedule.power);
  CHECK(one.bound == three.bound);
  CHECK(one.cost == three.cost);
}

}  // namespace ecodispatch::test
