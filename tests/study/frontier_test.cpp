#include "ecodispatch/study/frontier.hpp"

#include "support/cases.hpp"

namespace ecodispatch::test {

TEST_CASE("the frontier is convex from economic to minimum-emission dispatch, and its slope is the price") {
  const Frontier curve = frontier(thesis_case("neu-day"), {.pollutant = "so2", .points = 9});
  const std::vector<FrontierPoint>& points = curve.points;
  REQUIRE(points.size() == 9);
  CHECK(curve.status == Status::optimal);
  CHECK(points.front().cost == near(667'968.44, 0.005));
  CHECK(points.back().emission == near(262.756, 5e-4));
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double slope =
        (points[k].cost - points[k - 1].cost) / (points[k - 1].emission - points[k].emission);
    CHECK(slope >= points[k - 1].price.value());
    CHECK(slope <= points[k].price.value_or(unlimited));
  }
}

TEST_CASE("curtailment's frontier lies above the exact one") {
  const Frontier curve =
      frontier(thesis_case("neu-day"), {.pollutant = "nox", .points = 6, .method = DispatchMethod::curtail});
  CHECK(curve.status == Status::feasible);
  for (const FrontierPoint& point : curve.points) CHECK(point.cost >= point.exact_cost.value() * (1 - 1e-9));
  CHECK(curve.points.at(4).cost > curve.points[4].exact_cost.value() * 1.001);
}

TEST_CASE("the frontier ends at the cheapest of the cleanest dispatches") {
  Case system = case_of({unit_with_cost("coal", 0, 100, 1), unit_with_cost("clean", 0, 100, 5),
                         unit_with_cost("dear", 0, 100, 50)},
                        {100});
  system.units[0].emissions["co2"].curve = {{0, 1}};
  const Frontier curve = frontier(system, {.points = 3});
  CHECK(curve.points.at(1).cost == near(300, 1e-5));
  CHECK(curve.points.at(2).cost == near(500, 1e-5));
  system.load.demand = {400};
  CHECK(frontier(system).status == Status::infeasible);
  CHECK_THROWS_WITH(frontier(thesis_case("neu-day")), Contains("nox or so2"));
}

}  // namespace ecodispatch::test
