// The checker and the solvers both take these from the model, so neither would notice a fault in them.
#include "model/scenarios.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {

TEST_CASE("an area's caps are its base cap times Table I's factor and the period's length") {
  Case system =
      case_of({unit_with_cost("A", 0, 9, 1), unit_with_cost("B", 0, 9, 1), unit_with_cost("C", 0, 9, 1)},
              std::vector<double>(8));
  system.units[0].area = system.units[2].area = "north";
  system.period_hours = 0.25;
  system.caps = {{"so2", 7}};
  system.areas["north"] = {.base_caps = {{"nox", 400}}, .aqi = {0, 50, 51, 150, 151, 201, 300, 301}};
  const std::vector<Cap> caps = all_caps(system);
  REQUIRE(caps.size() == 9);
  CHECK(caps[0].amount == 7);
  const std::array<double, 8> amounts = {100, 100, 95, 90, 85, 80, 80, 70};
  for (std::size_t t = 1; t <= 8; ++t) {
    CHECK(caps[t].amount == near(amounts.at(t - 1)));
    CHECK((caps[t].pollutant == "nox" && caps[t].first == t && caps[t].last == t));
    CHECK(caps[t].units == std::vector<std::string>{"A", "C"});
  }
}

TEST_CASE("a scenario replaces the demand in the buses' shares, and a renewable's range") {
  Case system =
      case_of({{.name = "wind", .pmin = 5, .pmax = 50, .availability = {{5, 40}, {5, 30}}}}, {100, 0});
  system.bus_loads = {{"1", {25, 0}}, {"2", {75, 0}}};
  system.scenarios = {{"calm", 0.25, {}, {200, 10}, {{"wind", {2, 45}}}}, {"lull", {}, 10}, {"gale", 0.125}};
  CHECK(own_probability(system) == 0.625);
  const Case calm = in_scenario(system, system.scenarios[0]);
  CHECK(calm.load.demand == std::vector<double>{200, 10});
  CHECK(calm.bus_loads == std::map<std::string, std::vector<double>>{{"1", {50, 5}}, {"2", {150, 5}}});
  const std::vector<OutputRange>& ranges = calm.units[0].availability;
  CHECK(std::vector{ranges[0].min, ranges[0].max, ranges[1].min, ranges[1].max} ==
        std::vector<double>{2, 2, 5, 45});
  CHECK(in_scenario(system, system.scenarios[1]).load.demand == system.load.demand);
}

TEST_CASE("the buses are the ends of the lines, and a line allows what all its limits do") {
  const Case system{.lines = {{"b", "a", 0.1, 30, 0, -10, 50}, {"a", "c", 0.1}}};
  CHECK(buses(system) == std::vector<std::string>{"b", "a", "c"});
  CHECK(system.lines[0].allowed().min == -10);
  CHECK(system.lines[0].allowed().max == 30);
  CHECK_FALSE(system.lines[1].is_limited());
}

}  // namespace ecodispatch::test
