#include <cmath>

#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

Case two_emitters() {
  Case system = case_of({unit_with_cost("A", 0, 300, 8, 0.01), unit_with_cost("B", 0, 300, 9, 0.01)}, {300});
  system.units[0].emissions["nox"].curve = {{0, 0.1, 0.001}};
  system.units[1].emissions["nox"].curve = {{0, 0.2, 0.001}};
  return system;
}

double nox_slope(const Result& result, std::size_t i) {
  return 0.1 * static_cast<double>(i + 1) + 0.002 * result.schedule.power(0, i);
}

/// The least cost of two units with a B matrix: B's output follows from A's, which is scanned.
double scanned_cost(const Case& system) {
  const std::vector<double>& b = system.loss_matrix->b;
  double least = unlimited;
  for (int step = 0; step <= 300'000; ++step) {
    const double first = step / 1000.0;
    const double linear = 1 - (b[1] + b[2]) * first;
    const double rest = system.load.demand[0] + b[0] * first * first - first;
    const double second = 2 * rest / (linear + std::sqrt(linear * linear - 4 * b[3] * rest));
    const auto cost = [&](std::size_t i, double p) {
      return p * (system.units[i].cost.polynomial[1] + p * system.units[i].cost.polynomial[2]);
    };
    if (second >= 0 && second <= 300) least = std::min(least, cost(0, first) + cost(1, second));
  }
  return least;
}

}  // namespace

TEST_CASE("constant penalty factors rank the units, and cost stays true") {
  Case system = two_emitters();
  system.units[0].penalty_factor = 1.2;
  const Result result = dispatch(
      system, {.method = GENERATE(DispatchMethod::exact, DispatchMethod::curtail, DispatchMethod::newton)});
  const double first = result.schedule.power(0, 0);
  CHECK(result.status == Status::optimal);
  CHECK(1.2 * (8 + 0.02 * first) == near(9 + 0.02 * (300 - first)));
  CHECK(result.losses[0] == 0);
  CHECK(result.objective - result.cost == near(0.2 * first * (8 + 0.01 * first)));
}

TEST_CASE("losses can be a polynomial of the demand, and lambda includes them") {
  const auto at = [](double demand) {
    return dispatch(case_from({{"units.csv", "name,pmin,pmax,cost_1,cost_2\nA,0,500,8,0.01\n"},
                               {"demand_losses.csv", "loss_0,loss_2\n1,1e-4\n"}},
                              {.demand = demand}));
  };
  CHECK(at(300).losses[0] == near(10));
  CHECK(at(300).schedule.power(0, 0) == near(310));
  CHECK(at(300).lambda[0].value() == near((at(300.01).cost - at(299.99).cost) / 0.02, 1e-6));
  CHECK(at(at(600).shortfalls.at(0).nearest.value()).schedule.power(0, 0) == near(500, 1e-4));
}

TEST_CASE("an asymmetric, indefinite B gives the optimum of a scan, with a proof") {
  Case system = two_emitters();
  system.loss_matrix = LossMatrix{{1e-4, 5e-4, 1e-4, 5e-5}, {0, 0}};
  const Result result = dispatch(
      system, {.method = GENERATE(DispatchMethod::exact, DispatchMethod::curtail, DispatchMethod::newton)});
  CHECK(result.status == Status::optimal);
  CHECK(result.cost == relatively(scanned_cost(system), 1e-9));
}

TEST_CASE("where losses make the problem non-convex, the bound holds and nothing false is called optimal") {
  Case system =
      case_of({unit_with_cost("A", 0, 300, 8), unit_with_cost("B", 0, 300, GENERATE(7.9, 8.0, 8.3))},
              {GENERATE(250.0, 380.0)});
  system.loss_matrix = LossMatrix{{1e-5, 3e-4, 3e-4, 2e-5}, {0, 0}};
  const Result result = dispatch(system);
  const double least = scanned_cost(system);
  REQUIRE(has_schedule(result.status));
  CHECK(result.bound.value() <= least * (1 + 1e-12));
  CHECK((result.status == Status::feasible || result.cost <= least * (1 + 1e-9)));
}

TEST_CASE("reciprocal penalty factors follow eq. 4.48 and emit more than the minimum") {
  Case system = two_emitters();
  const DispatchOptions reciprocal{.minimize = "nox", .reciprocal_factors = true};
  SECTION("constant") {
    system.units[0].penalty_factor = 1.25;
    const Result result = dispatch(system, reciprocal);
    CHECK(nox_slope(result, 0) / 1.25 == near(nox_slope(result, 1)));
    CHECK(result.status == Status::feasible);
  }
  SECTION("from the B matrix") {
    system.loss_matrix = LossMatrix{{3e-4, 0, 0, 1e-4}, {0, 0}};
    const Result result = dispatch(system, reciprocal);
    const auto power = result.schedule.power.row(0);
    CHECK((1 - 6e-4 * power[0]) * nox_slope(result, 0) == near((1 - 2e-4 * power[1]) * nox_slope(result, 1)));
    CHECK(result.status == Status::feasible);
    CHECK(result.bound.value() == near(dispatch(system, {.minimize = "nox"}).objective));
    CHECK(result.gap.value() > 1e-3);
  }
  SECTION("not for least cost") { CHECK_THROWS_AS(dispatch(system, {.reciprocal_factors = true}), Error); }
}

TEST_CASE("curtailment meets a cap with a B matrix") {
  const Result result = dispatch(read_case(data_path("classic/ieee30-eed-losses")),
                                 {.method = DispatchMethod::curtail, .caps = {{"nox", 0.2075}}});
  CHECK(result.status == Status::feasible);
  CHECK(result.emissions.at("nox") == near(0.2075, 1e-9));
  CHECK(result.bound.value() == relatively(609.19428684, 1e-9));
}

}  // namespace ecodispatch::test
