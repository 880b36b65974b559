#include "ecodispatch/check/check.hpp"

#include <cmath>

#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

/// Unit A follows `power`, off where that is 0. A free unit B makes up a demand of 200 MW.
struct OneUnit {
  Case system = case_of({unit_with_cost("A", 20, 100, 10), unit_with_cost("B", 0, 300, 20)}, {});
  Unit& unit = system.units[0];

  Schedule schedule(const std::vector<double>& power) {
    system.load.demand.assign(power.size(), 200);
    Schedule made{Grid<double>(power.size(), 2, 0), Commitment(power.size(), 2, 1)};
    for (std::size_t t = 0; t < power.size(); ++t) {
      made.on(t, 0) = power[t] != 0 ? 1 : 0;
      made.power(t, 0) = power[t];
      made.power(t, 1) = 200 - power[t];
    }
    return made;
  }

  void passes(const std::vector<double>& power) { CHECK(check(system, schedule(power)).violations.empty()); }

  void breaks(const Schedule& made, const std::string& rule, std::size_t period, double amount) const {
    const auto violations = check(system, made).violations;
    REQUIRE(violations.size() == 1);
    CHECK(violations[0].rule == rule);
    CHECK(violations[0].period == period);
    CHECK(violations[0].amount == near(amount));
  }
};

}  // namespace

TEST_CASE_METHOD(OneUnit, "the checker catches each broken rule, alone and by name") {
  SECTION("limits") {
    passes({20, 100, 0});
    breaks(schedule({50, 15}), "pmin", 2, 5);
    breaks(schedule({101, 50}), "pmax", 1, 1);
    Schedule ghost = schedule({30});
    ghost.on(0, 0) = 0;
    breaks(ghost, "pmax", 1, 30);
  }
  SECTION("balance") {
    Schedule made = schedule({50, 50});
    made.power(1, 1) -= 0.01;
    breaks(made, "balance", 2, 0.01);
  }
  SECTION("ramps hold between two periods that are both on") {
    unit.ramp_up = 10;
    unit.ramp_down = 5;
    passes({50, 60, 55, 0, 100});
    breaks(schedule({50, 62}), "ramp_up", 2, 2);
    breaks(schedule({50, 44}), "ramp_down", 2, 1);
    unit.initial_power = 30;
    breaks(schedule({50}), "ramp_up", 1, 10);
  }
  SECTION("start and stop limits") {
    unit.start_limit = 30;
    unit.stop_limit = 40;
    passes({0, 30, 0, 30, 100});
    breaks(schedule({0, 35, 0}), "start_limit", 2, 5);
    breaks(schedule({100, 45, 0}), "stop_limit", 2, 5);
    unit.initial_power = 90;
    breaks(schedule({0}), "stop_limit", 1, 50);
  }
  SECTION("minimum times count from before period 1 and end with the horizon") {
    unit.min_up = 3;
    unit.min_down = 2;
    unit.initial_hours = 1;
    passes({50, 50, 0, 0, 50});
    breaks(schedule({50, 0}), "min_up", 2, 1);
    breaks(schedule({50, 50, 0, 50}), "min_down", 4, 1);
  }
  SECTION("must_run") {
    unit.must_run = true;
    breaks(schedule({50, 0}), "must_run", 2, 1);
  }
  SECTION("reserve counts against ramps") {
    unit.ramp_up = 10;
    system.load.reserve = {200, 170};
    breaks(schedule({50, 50}), "reserve", 2, 10);
  }
  SECTION("a cap counts its own units and periods") {
    unit.emissions["nox"].curve = {{1, 0.1}};
    system.units[1].emissions["nox"].curve = {{1000}};
    system.caps = {{"nox", 10, {"A"}, 2, 4}};
    breaks(schedule({100, 50, 0, 50, 100}), "cap", 0, 2);
  }
}

TEST_CASE_METHOD(OneUnit, "the checker rejects what is not a number or not the case's shape") {
  CHECK_FALSE(check(system, schedule({NAN})).violations.empty());
  CHECK_THROWS_WITH(check(system, {Grid<double>(2, 2, 0), Commitment(2, 2, 0)}), Contains("2 periods"));
}

TEST_CASE_METHOD(OneUnit, "a start costs the lesser of cooling and banking") {
  unit.fuel_price = 2;
  unit.start_cost = 100;
  unit.stop_cost = 7;
  unit.cold_start_cost = 300;
  unit.cold_after = 2;
  unit.cold_start_fuel = 1000;
  unit.cooling_hours = 2;
  unit.banking_fuel = 330;
  unit.initial_hours = -1;
  const double banked = 330;
  const double cooled_two = 1000 * (1 - std::exp(-1.0));
  const double cooled_three = 1000 * (1 - std::exp(-1.5));
  const Schedule made = schedule({50, 0, 0, 50, 0, 0, 0, 50});
  const Totals totals = check(system, made).units[0];
  CHECK(totals.start_fuel == near(banked + cooled_two + cooled_three));
  CHECK(totals.start_cost == near(100 + 100 + 300 + 2 * 7 + 2 * totals.start_fuel));

  system.status = made.on;
  CHECK(dispatch(system).status == Status::optimal);  // So the solver's own count of the starts agrees.
}

}  // namespace ecodispatch::test
