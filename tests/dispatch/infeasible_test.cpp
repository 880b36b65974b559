#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

Case pair_of_units(std::vector<double> demand) {
  return case_of({unit_with_cost("A", 20, 100, 5, 0.01), unit_with_cost("B", 30, 200, 6, 0.01)},
                 std::move(demand));
}

void check_shortfall(const Result& result, const std::string& rule, std::size_t period, double amount) {
  CAPTURE(result.reason);
  REQUIRE(result.status == Status::infeasible);
  CHECK(result.schedule.power.empty());
  CHECK(result.shortfalls.at(0).rule == rule);
  CHECK(result.shortfalls[0].period == period);
  CHECK(result.shortfalls[0].amount == near(amount, 5e-4));
}

}  // namespace

TEST_CASE("every method names the hour or the cap, the shortfall and the nearest value") {
  DispatchOptions options{
      .method = GENERATE(DispatchMethod::exact, DispatchMethod::curtail, DispatchMethod::newton)};
  SECTION("too much demand") {
    const Result result = dispatch(pair_of_units({100, 200, 325}), options);
    check_shortfall(result, "balance", 3, 25);
    CHECK_THAT(result.reason, Contains("period 3") && Contains("25 MW above") && Contains("works is 300 MW"));
  }
  SECTION("too little") { check_shortfall(dispatch(pair_of_units({45}), options), "balance", 1, 5); }
  SECTION("no unit on") {
    Case system = pair_of_units({100, 10});
    system.status = commitment_of({"11", "00"});
    check_shortfall(dispatch(system, options), "balance", 2, 10);
  }
  SECTION("after losses") {
    Case system = pair_of_units({299});
    system.loss_matrix = LossMatrix{{1e-4, 0, 0, 1e-4}, {0, 0}};
    check_shortfall(dispatch(system, options), "balance", 1, 4);
  }
  SECTION("reserve") {
    Case system = pair_of_units({100, 250});
    system.load.reserve = {10, 60};
    check_shortfall(dispatch(system, options), "reserve", 2, 10);
  }
  SECTION("a cap") {
    options.caps = {{"nox", 39}};
    const Result result = dispatch(thesis_case("apl-day"), options);
    check_shortfall(result, "cap", 0, 0.830);
    options.caps[0].amount = result.shortfalls[0].nearest.value();
    CHECK(has_schedule(dispatch(thesis_case("apl-day"), options).status));
  }
}

TEST_CASE("a cap of exactly the least possible emissions is met") {
  const Case day = thesis_case("neu-day");
  const std::string pollutant = GENERATE("nox", "so2");
  const Result cleanest = dispatch(day, {.minimize = pollutant});
  const Result result = dispatch(day, {.caps = {{pollutant, cleanest.objective}}});
  REQUIRE(has_schedule(result.status));
  CHECK(result.cost == relatively(cleanest.cost, 1e-6));
}

TEST_CASE("caps that can each be met, but not together, are told apart") {
  const Case day = thesis_case("neu-day");
  const Result result = dispatch(day, {.caps = {{"so2", 263}, {"nox", 70}}});
  REQUIRE(result.status == Status::infeasible);
  CHECK_THAT(result.reason, Contains("with so2 held to 263") && Contains("alone it can reach 69.3"));
  CHECK(dispatch(day, {.caps = {{"so2", 263}, {"nox", result.shortfalls.at(0).nearest.value()}}}).status ==
        Status::optimal);
}

TEST_CASE("ramps that cannot follow the demand name the first hour that fails") {
  Case system = pair_of_units({100, 110, 200, 120, 400});
  for (Unit& unit : system.units) unit.ramp_up = 25;
  const Result result = dispatch(system);
  check_shortfall(result, "balance", 3, 40);
  CHECK(result.shortfalls[0].nearest == 160);
  CHECK(result.shortfalls.at(1).period == 5);
}

TEST_CASE("a commitment that a unit cannot follow names the unit") {
  Case system = pair_of_units({100, 100, 100});
  system.status = commitment_of({"11", "01", "11"});
  Unit& unit = system.units[0];
  SECTION("it can never start") {
    unit.start_limit = 15;
    check_shortfall(dispatch(system), "start_limit", 3, 5);
    CHECK_THAT(dispatch(system).reason, Contains("A ") && Contains("can never start"));
  }
  SECTION("it cannot come down in time") {
    unit.initial_power = 90;
    unit.ramp_down = 10;
    unit.stop_limit = 50;
    check_shortfall(dispatch(system), "stop_limit", 1, 30);
  }
  SECTION("minimum time") {
    unit.min_down = 3;
    check_shortfall(dispatch(system), "min_down", 3, 2);
  }
  SECTION("must run") {
    unit.must_run = true;
    check_shortfall(dispatch(system), "must_run", 2, 1);
  }
}

}  // namespace ecodispatch::test
