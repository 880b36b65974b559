#include "ecodispatch/study/dispatcher.hpp"
#include "support/cases.hpp"
#include "support/optimality.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

void check_optimality_conditions(const Features& features, std::uint64_t usual_seeds) {
  for (std::uint64_t seed = 0; seed < seeds(usual_seeds); ++seed) {
    const Case system = random_case(seed, features);
    const Result result = dispatch(system);
    CAPTURE(seed, result.reason, result.gap.value_or(-1));
    CHECK(has_schedule(result.status));
    if (!has_schedule(result.status)) continue;
    // Ramps and caps can make a price negative, and losses at a negative price are not convex.
    const auto is_negative = [](std::optional<double> lambda) { return lambda.value_or(0) < 1e-6; };
    if (features.losses && std::ranges::any_of(result.lambda, is_negative)) continue;
    CHECK(result.status == Status::optimal);
    if (!features.reserve) CHECK(largest_gain_from_moving(system, result) < 1e-4);
    for (const CapResult& cap : result.caps)
      CHECK(*cap.price * (cap.cap.amount - cap.emitted) <= 1e-8 * result.cost);
  }
}

}  // namespace

TEST_CASE("random fleets meet the optimality conditions") {
  check_optimality_conditions({.most_units = 30}, 150);
}
TEST_CASE("random fleets with caps meet the optimality conditions") {
  check_optimality_conditions({.caps = true}, 200);
}
TEST_CASE("random fleets with losses meet the optimality conditions") {
  check_optimality_conditions({.most_units = 20, .most_periods = 3, .losses = true}, 150);
}
TEST_CASE("random fleets with losses and caps meet the optimality conditions") {
  check_optimality_conditions({.losses = true, .caps = true}, 150);
}
TEST_CASE("random fleets with ramps meet the optimality conditions") {
  check_optimality_conditions({.most_periods = 12, .ramps = true}, 150);
}
TEST_CASE("random fleets with ramps, losses and caps meet the optimality conditions") {
  check_optimality_conditions({.losses = true, .ramps = true, .caps = true}, 150);
}
TEST_CASE("random fleets with ramps, reserve and caps are solved with a proof") {
  check_optimality_conditions({.ramps = true, .reserve = true, .caps = true}, 150);
}

TEST_CASE("Newton-Raphson and the exact method agree on random fleets") {
  for (std::uint64_t seed = 0; seed < seeds(200); ++seed) {
    const bool coupled = seed % 4 == 0;
    const Case system = random_case(
        seed, {.losses = seed % 4 == 1, .ramps = coupled, .reserve = coupled, .caps = seed % 3 != 0});
    const Result exact = dispatch(system);
    const Result newton = dispatch(system, {.method = DispatchMethod::newton});
    CAPTURE(seed, newton.reason, newton.gap.value_or(-1));
    if (exact.status != Status::optimal) continue;
    CHECK(newton.status == Status::optimal);
    if (has_schedule(newton.status)) CHECK(newton.objective == relatively(exact.objective, 1e-8));
  }
}

TEST_CASE("curtailment meets the caps and never beats the optimum") {
  std::uint64_t found = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    const Case system = random_case(seed, {.losses = seed % 4 == 0, .caps = true});
    const Result curtailed = dispatch(system, {.method = DispatchMethod::curtail});
    CAPTURE(seed, curtailed.reason);
    CHECK(curtailed.status != Status::infeasible);
    CHECK_THAT(curtailed.reason, !Contains("independent check"));
    if (!has_schedule(curtailed.status)) continue;
    ++found;
    CHECK(curtailed.cost >= (1 - 1e-8) * dispatch(system).bound.value());
  }
  CHECK(found > seeds(70));
}

TEST_CASE("the nearest value that an infeasible case names works, and a step beyond it does not") {
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    const bool ramps = seed % 2 == 0;
    Case system = random_case(seed, {.ramps = ramps, .reserve = seed % 3 == 2, .caps = seed % 3 == 0});
    const auto asked = [&]() -> double& {
      return seed % 3 == 0 ? system.caps.back().amount
                           : (seed % 3 == 1 ? system.load.demand : system.load.reserve).back();
    };
    asked() = seed % 3 == 0 ? -1 : 1e4;
    const Result result = dispatch(system);
    CAPTURE(seed, result.reason);
    CHECK(result.status == Status::infeasible);
    CHECK(result.shortfalls.size() == 1);
    if (result.shortfalls.size() != 1) continue;
    const double nearest = result.shortfalls[0].nearest.value();
    asked() = nearest;
    const Result at_nearest = dispatch(system);
    CAPTURE(at_nearest.reason);
    CHECK(has_schedule(at_nearest.status));
    asked() = seed % 3 == 0 ? nearest - 1e-4 : nearest + 1e-2;
    CHECK(dispatch(system).status == Status::infeasible);
  }
}

TEST_CASE("a Dispatcher agrees with dispatch on random single periods") {
  for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
    const Case system =
        random_case(seed, {.most_periods = 1, .losses = seed % 4 == 0, .ramps = true, .caps = seed % 2 == 1});
    const Result batch = dispatch(system);
    Dispatcher live(system);
    const SetPoints& points = live.dispatch(system.load.demand[0]);
    CAPTURE(seed, points.reason);
    CHECK(points.status == Status::optimal);
    CHECK(live.cost() == relatively(batch.cost - batch.system.start_cost, 1e-7));
  }
}

}  // namespace ecodispatch::test
