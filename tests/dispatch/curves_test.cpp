#include <cmath>
#include <numeric>

#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

constexpr std::array all_methods = {DispatchMethod::exact, DispatchMethod::curtail, DispatchMethod::newton};

}  // namespace

TEST_CASE("quadratics inside their limits follow the closed form") {
  const Result result =
      dispatch(case_of({unit_with_cost("A", 0, 500, 8, 0.01), unit_with_cost("B", 0, 500, 9, 0.02)}, {300}),
               {.method = GENERATE(from_range(all_methods))});
  const double lambda = (300 + 8 / 0.02 + 9 / 0.04) / (1 / 0.02 + 1 / 0.04);
  CHECK(result.status == Status::optimal);
  CHECK(result.lambda[0].value() == near(lambda));
  CHECK(result.schedule.power(0, 0) == near((lambda - 8) / 0.02));
}

TEST_CASE("ties are shared in proportion, beside a fixed unit, and the balance is exact") {
  const Case system = case_of({unit_with_cost("A", 10, 110, 11), unit_with_cost("B", 0, 300, 1.1 * 10),
                               unit_with_cost("fixed", 40, 40, 99), unit_with_cost("cheap", 0, 50, 1)},
                              {200});
  const Result result = dispatch(system);
  CHECK(std::ranges::equal(result.schedule.power.row(0), std::array{35.0, 75.0, 40.0, 50.0}));
  CHECK(result.lambda[0] == 11);
  const DispatchOptions other{.method = GENERATE(DispatchMethod::curtail, DispatchMethod::newton)};
  CHECK(dispatch(system, other).cost == near(result.cost));
  CHECK(dispatch(system, other).schedule.power == dispatch(system, other).schedule.power);
}

TEST_CASE("lambda is the cost of one more MWh, and null where there is no more") {
  const Case system =
      case_of({unit_with_cost("A", 10, 100, 5, 0.01), unit_with_cost("B", 10, 100, 20)}, {20, 110, 150, 200});
  const Result result = dispatch(system, {.method = GENERATE(from_range(all_methods))});
  CHECK(result.lambda[0].value() == near(5.2, 1e-6));
  CHECK(result.lambda[1].value() == near(20, 1e-6));
  CHECK(result.lambda[2].value() == near(20, 1e-6));
  CHECK_FALSE(result.lambda[3].has_value());
}

TEST_CASE("curves too flat for any lambda to balance still balance") {
  const double curvature = GENERATE(1e-9, 1e-12, 1e-14, 1e-15, 1e-18);
  const Result result =
      dispatch(case_of({unit_with_cost("A", 0, 100, 10, curvature),
                        unit_with_cost("B", 0, 100, 10, 2 * curvature), unit_with_cost("C", 0, 100, 9, 0.01)},
                       {133.3}));
  CHECK(result.status == Status::optimal);
  CHECK(result.system.energy == near(133.3, 1e-10));
  CHECK(result.schedule.power(0, 2) == near(50, 1e-4));
}

TEST_CASE("offers fill in merit order, from one point or from the origin") {
  const Case system =
      case_from({{"units.csv", "name,pmin,pmax\nA,0,100\nB,20,100\nP,30,30\n"},
                 {"offers.csv",
                  "unit,power,cost\nA,0,0\nA,50,500\nA,100,2000\nB,0,100\nB,10,200\nB,120,2400\nP,30,77\n"},
                 {"demand.csv", "period,demand\n1,80\n2,130\n3,210\n"}});
  const Result result = dispatch(system, {.method = GENERATE(from_range(all_methods))});
  CHECK(result.status == Status::optimal);
  CHECK(result.cost == near(3 * 77 + (300 + 400) + (500 + 1000) + (1400 + 2000), 1e-6));
  for (std::size_t t = 0; t < 3; ++t)
    CHECK(result.lambda[t].value() == near(10.0 * static_cast<double>(t + 1), 1e-6));
}

TEST_CASE("the classical methods refuse falling slopes by name, and only where they are in use") {
  Case system = case_of({unit_with_cost("A", 0, 100, 5), unit_with_cost("B", 0, 100, 6)}, {50});
  const DispatchOptions options{.method = GENERATE(DispatchMethod::newton, DispatchMethod::curtail)};
  SECTION("polynomial") { system.units[1].cost.polynomial[2] = -1e-3; }
  SECTION("offer") { system.units[1].offer = {{0, 0}, {50, 500}, {100, 600}}; }
  SECTION("emission") {
    system.units[1].emissions["nox"].curve = {{0, 1, -1e-3}};
    CHECK(dispatch(system, options).status == Status::optimal);
    system.caps = {{"nox", 10}};
  }
  CHECK_THROWS_WITH(dispatch(system, options), Contains("falling slope of B"));
  CHECK(dispatch(system).objective == near(250, 1e-5));
}

TEST_CASE("least emissions on falling curves have a negative lambda and an exact balance") {
  const Case system = read_case(data_path(GENERATE("classic/ieee30-eed", "classic/ieee30-eed-losses")));
  const Result result = dispatch(system, {.method = GENERATE(from_range(all_methods)), .minimize = "nox"});
  CHECK(result.status == Status::optimal);
  CHECK(result.lambda[0].value() < 0);
  CHECK(result.system.energy == near(283.4 + result.losses[0], 1e-8));
}

TEST_CASE("four periods of 15 minutes are one hour, with one start") {
  const std::string units =
      "name,pmin,pmax,fuel_0,fuel_1,fuel_2,fuel_price,emit_so2_per_fuel,start_cost,initial_hours\n"
      "A,10,100,50,8,0.01,2,0.001,500,-3\nB,10,100,40,9,0.02,2,0.002,,\n";
  const DispatchOptions options{.method = GENERATE(from_range(all_methods))};
  const Result hour = dispatch(case_from({{"units.csv", units}}, {.demand = 120}), options);
  const Result quarters = dispatch(
      case_from({{"units.csv", units}, {"demand.csv", "period,demand\n1,120\n2,120\n3,120\n4,120\n"}},
                {.period_minutes = 15}),
      options);
  CHECK(quarters.status == Status::optimal);
  CHECK(quarters.system.start_cost == 500);
  CHECK(quarters.cost == near(hour.cost));
  CHECK(quarters.system.fuel == near(hour.system.fuel));
  CHECK(quarters.emissions.at("so2") == near(hour.emissions.at("so2")));
  CHECK(quarters.lambda[3].value() == near(hour.lambda[0].value()));
}

TEST_CASE("start and stop limits bind in the first and last period on") {
  Case system = case_of({unit_with_cost("A", 5, 100, 1), unit_with_cost("B", 0, 200, 9)}, {150, 150, 150});
  Unit& unit = system.units[0];
  unit.initial_hours = -1;
  const DispatchOptions options{.method = GENERATE(from_range(all_methods))};
  const auto output = [&](std::size_t t) { return dispatch(system, options).schedule.power(t, 0); };
  SECTION("with no other ramp") {
    unit.start_limit = 10;
    CHECK(output(0) == near(10));
    CHECK(output(1) == near(100));
  }
  SECTION("above pmax, to no effect") {
    unit.start_limit = 500;
    CHECK(output(0) == near(100));
  }
  SECTION("both, in a run of one hour") {
    system.status = commitment_of({"01", "11", "01"});
    std::tie(unit.start_limit, unit.stop_limit) = GENERATE(std::pair(30.0, 60.0), std::pair(60.0, 30.0));
    CHECK(output(1) == near(30));
  }
}

}  // namespace ecodispatch::test
