// Non-convex curves with every other rule: see commit/refinement.hpp.
#include <sstream>

#include "ecodispatch/check/check.hpp"
#include "ecodispatch/report/text.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/frontier.hpp"
#include "lp/highs.hpp"
#include "model/random.hpp"
#include "problem/convex_floor.hpp"
#include "problem/formulate.hpp"
#include "problem/on_arcs.hpp"
#include "study/conclude.hpp"
#include "study/exported.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"
#include "support/random_curves.hpp"
#include "support/random_operation.hpp"

namespace ecodispatch::test {
namespace {

Case nonconvex_operation(std::uint64_t seed, std::size_t most_units, std::size_t most_unit_periods) {
  Case system = random_operation(seed, most_units, most_unit_periods);
  draw_nonconvex_curves(seed, 10, system);
  return system;
}

/// Two units that must run, on either side of a line, for one period.
Case nonconvex_pair(std::uint64_t seed) {
  Random random(seed, "pair");
  Case system = case_of({unit_with_cost("A", 20, 120, random.whole(10, 14), 0.01),
                         unit_with_cost("B", 10, 130, random.whole(10, 14), 0.02)},
                        {random.between(80, 190)});
  system.period_hours = 0.75;
  for (Unit& unit : system.units) {
    unit.must_run = true;
    unit.bus = unit.name;
    unit.emissions["nox"].curve = {{1, unit.name == "A" ? 0.4 : 0.2}};
  }
  system.lines = {{"A", "B", 0.1, random.between(70, 120)}};
  system.bus_loads["B"] = system.load.demand;
  if (random.chance(0.6)) system.caps = {{"nox", 0.75 * system.load.demand[0] * random.between(0.24, 0.34)}};
  draw_nonconvex_curves(seed, 10, system);
  return system;
}

/// By the checker alone, over the first unit's output in steps of 0.1 MW, and over the second's.
double least_of_pair_scan(const Case& system) {
  double least = unlimited;
  Schedule schedule{Grid<double>(1, 2, 0), Commitment(1, 2, 1)};
  for (std::size_t i = 0; i < 2; ++i) {
    for (int step = 100; step <= 1300; ++step) {
      schedule.power(0, i) = step / 10.0;
      schedule.power(0, 1 - i) = system.load.demand[0] - step / 10.0;
      const Audit audit = check(system, schedule, {}, 1);
      if (audit.violations.empty()) least = std::min(least, objective_of(system, audit, {}));
    }
  }
  return least;
}

}  // namespace

TEST_CASE("a floor lies under its arcs by no more than its stated error, and meets them at its ends") {
  for (std::uint64_t seed = 0; seed < seeds(40); ++seed) {
    Random random(seed);
    for (const Resource& unit : formulate(nonconvex_pair(seed), {}).resources) {
      if (unit.arcs.empty()) continue;
      const Interval cell{unit.arcs.front().range.high * random.between(0.9, 1), random.between(105, 115)};
      if (cell.low >= cell.high) continue;
      const Mode floor = mode_under(unit.arcs, cell, {true}, 1e-4);
      const double stated = error_of(floor, unit.arcs, std::nullopt).amount;
      Interval distances{unlimited, -unlimited};
      for (const Arc& arc : unit.arcs) {
        const Interval part = arc.range.within(cell);
        for (int k = 0; k <= 100 && part.low < part.high; ++k) {
          const double power = std::lerp(part.low, part.high, k / 100.0);
          const double distance = arc.objective_at(power) - floor.objective_at(power);
          distances = {std::min(distances.low, distance), std::max(distances.high, distance)};
        }
      }
      CAPTURE(seed, unit.name);
      CHECK(has_convex_objective(floor));
      CHECK(has_convex_emission(floor, 0));
      CHECK(distances.low == near(0, 1e-9));
      CHECK(distances.high <= stated + 1e-9);
    }
  }
}

TEST_CASE("refinement meets a fine scan of two non-convex units with a line and a cap") {
  std::uint64_t refined = 0;
  for (std::uint64_t seed = 0; seed < seeds(16); ++seed) {
    const Case system = nonconvex_pair(seed);
    const double least = least_of_pair_scan(system);
    const Result result =
        commit(system, {.method = CommitMethod::milp, .gap = 1e-8, .threads = 1, .trace = true});
    CAPTURE(seed, least, result.reason);
    REQUIRE(result.status == (least < unlimited ? Status::optimal : Status::infeasible));
    if (least == unlimited) continue;
    CHECK(*result.gap <= 1e-8);
    CHECK(result.objective <= least * (1 + 1e-8));
    CHECK(result.objective >= least - 3);  // What a step of the scan can cost.
    refined += !result.trace.empty() && result.trace.back().title == "Refinement" ? 1 : 0;
  }
  CHECK(refined >= seeds(16) / 2);
}

TEST_CASE("on non-convex curves with all rules, milp, lagrange, dispatch and the exported model agree") {
  constexpr double gap = 1e-4;
  std::uint64_t feasible = 0;
  for (std::uint64_t seed = 0; seed < seeds(30); ++seed) {
    CAPTURE(seed);
    Case system = nonconvex_operation(seed, 3, 6);
    const Result exact = commit(system, {.method = CommitMethod::milp, .gap = gap, .threads = 1});
    const Result priced = commit(system, {.method = CommitMethod::lagrange, .gap = gap, .threads = 1});
    CAPTURE(exact.reason, priced.reason, exact.warnings, priced.warnings);
    CHECK(priced.status == exact.status);
    if (exact.status == Status::infeasible) continue;
    REQUIRE(exact.status == Status::optimal);
    ++feasible;
    const double slack = gap * std::abs(exact.objective) + 1e-9;
    CHECK(priced.objective == near(exact.objective, slack));

    const Exported model = exported(system, {.tolerance = 1e-2});
    if (model.summary.caps.empty() && !system.air && system.penalty_tiers.empty()) {
      const double modelled = solve_mip(model.program, {.gap = gap}).objective;
      CHECK(modelled <= exact.objective + 2 * slack);
      CHECK(modelled >= exact.objective - model.summary.objective_error - 2 * slack);
    }

    system.status = exact.schedule.on;
    const Result held = dispatch(system, {.threads = 1, .gap = gap});
    CHECK(held.status == Status::optimal);
    CHECK(held.objective == near(exact.objective, slack));
  }
  CHECK(feasible >= seeds(30) / 5);
}

TEST_CASE("non-convex curves hold in scenarios, with a B matrix, and window by window") {
  Case system = case_of({unit_with_cost("A", 20, 120, 10, 0.01), unit_with_cost("B", 10, 130, 10, 0.02)}, {});
  system.period_hours = 0.75;
  for (Unit& unit : system.units) {
    unit.valves = {40, unit.name == "A" ? 0.1 : 0.13};
    unit.prohibited_zones = {{70, 85}};
    unit.must_run = true;
  }
  const auto alone = [&](double demand) {
    Case single = system;
    single.load.demand = {demand};
    return dispatch(single).objective;
  };
  double expected = 0;
  CommitOptions options{.gap = 1e-7, .threads = 1};
  SECTION("scenarios") {
    expected = 0.7 * alone(150) + 0.3 * alone(171);
    system.load.demand = {150};
    system.scenarios = {{.name = "high", .probability = 0.3, .demand = {171}}};
  }
  SECTION("losses") {
    system.loss_matrix = {{2e-4, 0, 0, 1e-4}, {0, 0}};
    expected = alone(150);
    system.load.demand = {150};
  }
  SECTION("windows") {
    expected = alone(150) + alone(171) + alone(99);
    system.load.demand = {150, 171, 99};
    options.window = 1;
    options.lookahead = 1;
  }
  const Result result = commit(system, options);
  CHECK(result.status == (options.window > 0 ? Status::feasible : Status::optimal));
  CHECK(result.objective == relatively(expected, 3e-7));
}

TEST_CASE("random non-convex cases give checked schedules by windows, and under both kinds of scenario") {
  std::uint64_t rolled = 0;
  std::uint64_t hedged = 0;
  for (std::uint64_t seed = 0; seed < seeds(16); ++seed) {
    Case system = nonconvex_operation(seed, 3, 10);
    const Result whole = commit(system, {.threads = 1});
    CAPTURE(seed, whole.reason);
    if (whole.status == Status::infeasible) continue;
    REQUIRE(whole.status == Status::optimal);
    const Result by_windows = commit(system, {.window = 1, .lookahead = 1, .threads = 1});
    CHECK_THAT(by_windows.reason, !Contains("independent check"));
    if (has_schedule(by_windows.status)) {
      CHECK(by_windows.objective >= *whole.bound - 1e-7 * std::abs(whole.objective));
      ++rolled;
    }
    if (!system.bus_loads.empty()) continue;
    system.scenarios = {{.name = "low", .demand = system.load.demand}};
    for (double& demand : system.scenarios[0].demand) demand *= 0.97;
    (seed % 2 == 0 ? system.scenarios[0].probability : system.scenarios[0].minutes) =
        seed % 2 == 0 ? 0.4 : 30;
    const Result with_scenario = commit(system, {.threads = 1});
    CAPTURE(with_scenario.reason, with_scenario.warnings);
    CHECK((with_scenario.status == Status::optimal || with_scenario.status == Status::infeasible));
    hedged += with_scenario.status == Status::optimal ? 1 : 0;
  }
  CHECK(rolled >= seeds(16) / 5);
  CHECK(hedged >= seeds(16) / 8);
}

TEST_CASE("periods that only a commitment ties are searched alone, with their lines, caps and prices") {
  for (std::uint64_t seed = 0; seed < seeds(6); ++seed) {
    Case system = nonconvex_pair(seed);
    system.lines[0].limit = 62;
    system.load.demand = system.bus_loads["B"] = {150, 55, 171};
    system.caps = {{.pollutant = "nox", .amount = 34, .first = 3, .last = 3}};
    system.status = commitment_of({"11", "01", "11"});
    system.units[0].must_run = false;
    system.units[0].start_cost = 70;
    const Result whole = dispatch(system, {.threads = 1});
    double sum = 70;
    for (std::size_t t = 0; t < 3; ++t) {
      Case single = system;
      single.load.demand = single.bus_loads["B"] = {system.load.demand[t]};
      single.caps = {{"nox", t == 2 ? 34 : unlimited}};
      single.status = commitment_of({t == 1 ? "01" : "11"});
      const Result alone = dispatch(single, {.threads = 1});
      sum += has_schedule(alone.status) ? alone.objective : unlimited;
      if (t == 2 && has_schedule(whole.status))
        CHECK(whole.caps[0].price.value() == near(alone.caps[0].price.value(), 1e-3));
    }
    CAPTURE(seed, whole.reason);
    REQUIRE(whole.status == (sum < unlimited ? Status::optimal : Status::infeasible));
    if (sum < unlimited) CHECK(whole.objective == relatively(sum, 2e-8));
  }
}

TEST_CASE("the dynamic programs refuse non-convex curves by name") {
  Case system = case_of({unit_with_cost("A", 0, 100, 5), unit_with_cost("B", 0, 100, 6, -0.02)}, {80});
  CHECK_THROWS_WITH(commit(system, {.method = GENERATE(CommitMethod::dp, CommitMethod::priority)}),
                    Contains("falling slope of B"));
  CHECK(commit(system).cost == near(480 - 128, 0.4));
}

TEST_CASE("a prohibited zone leaves a gap in the frontier") {
  Case system = case_of({unit_with_cost("dirty", 0, 100, 10), unit_with_cost("clean", 0, 100, 20)}, {100});
  system.units[0].emissions["nox"].curve = {{0, 1}};
  system.units[0].prohibited_zones = {{30, 70}};
  const Frontier curve = frontier(system, {.points = 5});
  REQUIRE(curve.status == Status::optimal);
  CHECK(curve.points[1].emission == near(75, 1e-5));
  CHECK(curve.points[2].emission == near(30, 1e-5));
  REQUIRE(curve.warnings.size() == 1);
  CHECK_THAT(curve.warnings[0], Contains("between 30 and 50"));
  std::ostringstream text;
  write_text(text, curve);
  CHECK_THAT(text.str(), Contains("The curve has gaps"));
}

}  // namespace ecodispatch::test
