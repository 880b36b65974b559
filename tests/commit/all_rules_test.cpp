// Random cases that mix all rules, by enumeration, by milp, and by lagrange without its fallback.
#include "check/emitted.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/verify.hpp"
#include "model/random.hpp"
#include "study/conclude.hpp"
#include "support/cases.hpp"
#include "support/lagrange_alone.hpp"
#include "support/random_case.hpp"
#include "support/random_commitment.hpp"
#include "support/random_curves.hpp"
#include "support/random_operation.hpp"
#include "support/random_rules.hpp"

namespace ecodispatch::test {
namespace {

constexpr double grid_step = 10;

Unit emitting_unit(const std::string& name, bool cycles, Random& random) {
  Unit unit = unit_with_cost(name, 20, 50, random.whole(10, 20), random.chance(0.5) ? 0.05 : 0);
  unit.area = "north";
  unit.cost.polynomial[0] = random.whole(0, 150);
  unit.start_cost = random.whole(0, 100);
  unit.min_up = random.whole(0, 2);
  unit.initial_hours = random.chance(0.7) ? 3 : -random.whole(1, 3);
  unit.emissions["nox"] = {
      .curve = {{random.whole(0, 3), random.between(0.1, 0.3), random.chance(0.5) ? 0.002 : 0}},
      .standard = random.between(1, 6)};
  if (random.chance(0.3)) unit.ramp_up = unit.ramp_down = 20;
  if (random.chance(0.2)) unit.start_limit = unit.stop_limit = 30;
  if (random.chance(0.7))
    unit.devices.push_back(
        {"scr", "nox", 0.8, random.chance(0.5) ? -0.1 : 0, grid_step * random.whole(3, 5)});
  if (random.chance(0.5)) unit.start_trajectory = {{0.5, 0, {{"nox", 3}}}, {0.5, 20, {{"nox", 5}}}};
  if (random.chance(0.4)) unit.stop_trajectory = {{random.whole(1, 2), 10, {{"nox", 2}}}};
  if (!cycles) return unit;
  unit.economic_level = grid_step * random.whole(1, 5);
  unit.rise_prices = {{0, random.whole(0, 8), random.whole(0, 30)}, {10, random.whole(0, 8), 40}};
  unit.fall_prices = {{0, random.whole(0, 8), 0}};
  return unit;
}

Case emitting_case(std::uint64_t seed) {
  Random random(seed);
  const bool cycles = random.chance(0.3);
  Case system = case_of({emitting_unit("A", cycles, random), emitting_unit("B", cycles, random)}, {});
  for (int t = 0; t < 3; ++t) system.load.demand.push_back(grid_step * random.whole(3, 7));
  if (random.chance(0.2)) {
    system.units[1] = {.name = "store",
                       .pmin = -20,
                       .pmax = 20,
                       .storage_energy = 30,
                       .charge_efficiency = 0.8,
                       .initial_energy = 20,
                       .final_energy = 0};
  }
  system.units[0].stop_trajectory.resize(1, {1, 0});
  system.areas["north"].base_prices["nox"] = random.whole(1, 30);
  if (random.chance(0.7)) system.penalty_tiers = {{0, 0.5}, {0.5, 1}, {1, 2}};
  if (random.chance(0.3))
    system.areas["north"] = {{{"nox", 5}}, {{"nox", random.between(6, 16)}}, {40, 120, 350}};
  if (random.chance(0.2)) system.load.reserve = {10, 10, 10};
  if (random.chance(0.1)) system.services.regulation_down = {3, 0, 3};
  return system;
}

/// Two units whose optimum often lies on the grid.
Case two_unit_case(std::uint64_t seed) {
  Random random(seed, "two");
  Case system = emitting_case(seed);
  for (Unit& unit : system.units) {
    unit.bus = unit.name == "A" ? "1" : "2";
    if (unit.storage_energy || random.chance(0.5)) continue;
    unit.devices = {};
    unit.start_trajectory = unit.stop_trajectory = {};
    draw_unit_rules(random, grid_step, unit);
  }
  if (random.chance(0.3)) {
    system.lines = {{"1", "2", 0.1, grid_step * random.whole(2, 4)}};
    system.bus_loads["2"] = system.load.demand;
  }
  if (random.chance(0.5)) return system;
  system.services = {};
  system.areas.clear();
  draw_system_rules(random, system);
  return system;
}

/// Tries each output of the first unit from period `t` on. The second makes up the rest.
void enumerate_outputs(const Case& system, Schedule& schedule, std::size_t t, double& least) {
  if (t == system.periods()) {
    const Audit audit = check(system, schedule, {}, 1);
    if (audit.violations.empty()) least = std::min(least, objective_of(system, audit, {}));
    return;
  }
  const auto range_of = [&](std::size_t i) {
    const double in_transit = checker::trajectory_power(system, schedule.on, i)[t];
    return schedule.on(t, i) != 0 ? OutputRange{system.units[i].pmin, system.units[i].pmax}
                                  : OutputRange{in_transit, in_transit};
  };
  for (double power = range_of(0).min; power <= range_of(0).max; power += grid_step) {
    schedule.power(t, 0) = power;
    const double rest = schedule.power(t, 1) = system.load.demand[t] - power;
    if (range_of(1).min <= rest && rest <= range_of(1).max) enumerate_outputs(system, schedule, t + 1, least);
  }
}

double least_on_grid(const Case& system) {
  double least = unlimited;
  for (unsigned pattern = 0; pattern < 64; ++pattern) {
    Schedule schedule{Grid<double>(3, 2, 0), Commitment(3, 2, 0)};
    for (std::size_t k = 0; k < 6; ++k) schedule.on(k / 2, k % 2) = (pattern >> k) & 1U;
    if (check_commitment(system, schedule.on).empty()) enumerate_outputs(system, schedule, 0, least);
  }
  return least;
}

struct Tally {
  std::uint64_t feasible = 0;
  std::uint64_t proved = 0;  ///< By lagrange alone.
};

/// Returns the optimum, which is infinite if there is none.
double check_both_methods(const Case& system, Tally& tally) {
  const Result exact = commit(system, {.method = CommitMethod::milp, .gap = 1e-7, .threads = 1});
  const Result priced = by_lagrange_alone(system, 1e-5);
  CAPTURE(exact.reason, priced.reason, exact.warnings, priced.warnings);
  CHECK(priced.reason.empty());
  if (exact.status == Status::infeasible) {
    CHECK_FALSE(exact.shortfalls.empty());
    CHECK_FALSE(has_schedule(priced.status));
    return unlimited;
  }
  CHECK(exact.status == Status::optimal);
  CHECK(priced.bound.value_or(unlimited) <= exact.objective + 1e-8 * std::abs(exact.objective) + 1e-9);
  ++tally.feasible;
  REQUIRE(has_schedule(priced.status));
  CHECK(priced.objective >= exact.objective - 2e-7 * std::abs(exact.objective) - 1e-9);
  CHECK(priced.objective <= exact.objective + 1e-5 * std::abs(exact.objective) + 1e-9);
  tally.proved += priced.status == Status::optimal ? 1 : 0;
  return exact.objective;
}

/// Where products compete for a ramp, a unit's program is only a bound, and the tree may end short of a
/// proof.
void check_tally(const Tally& tally, std::uint64_t cases) {
  CAPTURE(tally.feasible, tally.proved);
  CHECK(tally.feasible >= cases / 5);
  CHECK(20 * (tally.proved + 1) >= 19 * tally.feasible);
}

}  // namespace

TEST_CASE("with all rules, no schedule on a grid of outputs beats milp's optimum or lagrange's bound") {
  Tally tally;
  std::uint64_t equal = 0;
  for (std::uint64_t seed = 0; seed < seeds(200); ++seed) {
    const Case system = two_unit_case(seed);
    const double least = least_on_grid(system);
    CAPTURE(seed, least);
    const double optimum = check_both_methods(system, tally);
    CHECK(optimum <= least * (1 + 2e-7));
    equal += optimum < unlimited && optimum >= least * (1 - 2e-7) ? 1 : 0;
  }
  check_tally(tally, seeds(200));
  CHECK(equal >= tally.feasible / 3);  // Elsewhere a cap, a tier or a curve puts the optimum off the grid.
}

TEST_CASE("with all rules and non-convex curves, no schedule on a grid of outputs beats the optimum") {
  std::uint64_t feasible = 0;
  std::uint64_t equal = 0;
  for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
    Case system = two_unit_case(seed);
    draw_nonconvex_curves(seed, grid_step, system);
    const double least = least_on_grid(system);
    const CommitMethod method = seed % 2 == 0 ? CommitMethod::milp : CommitMethod::lagrange;
    const Result result = commit(system, {.method = method, .gap = 1e-6, .threads = 1});
    CAPTURE(seed, least, result.reason, result.warnings);
    if (least == unlimited && result.status == Status::infeasible) continue;
    REQUIRE(result.status == Status::optimal);
    CHECK(*result.bound <= least * (1 + 1e-8));
    ++feasible;
    equal += result.objective >= least * (1 - 1e-7) ? 1 : 0;
  }
  CHECK(feasible >= seeds(60) / 5);
  CHECK(equal >= feasible / 3);
}

TEST_CASE("with all rules, milp and lagrange agree with the dispatch of every commitment") {
  Tally tally;
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    CAPTURE(seed);
    const Case system = random_system(seed, 3, 8);
    const double optimum = check_both_methods(system, tally);
    const double least = enumerated_cost(system);
    CHECK((optimum == least || optimum == relatively(least, 2e-7)));
  }
  check_tally(tally, seeds(120));
}

TEST_CASE("with all rules, milp and lagrange agree on cases too large to enumerate") {
  Tally tally;
  for (std::uint64_t seed = 0; seed < seeds(40); ++seed) {
    CAPTURE(seed);
    const Case system = random_system(seed, 5, 18);
    const double optimum = check_both_methods(system, tally);
    const Result finished = commit(system, {.method = CommitMethod::lagrange, .gap = 1e-7, .threads = 1});
    CHECK(finished.status == (optimum < unlimited ? Status::optimal : Status::infeasible));
    if (optimum < unlimited) CHECK(finished.objective == relatively(optimum, 2e-7));
  }
  check_tally(tally, seeds(40));
}

TEST_CASE("with all rules, a rolling horizon gives checked schedules") {
  std::uint64_t feasible = 0;
  std::uint64_t rolled = 0;
  for (std::uint64_t seed = 0; seed < seeds(48); ++seed) {
    Case system = random_system(seed, 5, 24);
    if (seed % 8 == 0 && !system.air) {
      system.scenarios = {{.name = "other", .demand = system.load.demand}};
      (seed % 16 == 0 ? system.scenarios[0].probability : system.scenarios[0].minutes) = 0.5;
      if (seed % 16 == 0) system.scenarios[0].demand[0] *= 1.02;
    }
    const Result whole = commit(system, {.gap = 0.01, .threads = 1});
    const Result result =
        commit(system, {.gap = 0.01, .window = 1 + seed % 2, .lookahead = 1 + seed % 3, .threads = 1});
    CAPTURE(seed, result.reason);
    CHECK_THAT(result.reason, !Contains("independent check"));
    if (result.status == Status::infeasible) CHECK(whole.status == Status::infeasible);
    if (has_schedule(result.status)) CHECK(result.objective >= whole.bound.value_or(unlimited) * (1 - 1e-7));
    feasible += has_schedule(whole.status) ? 1 : 0;
    rolled += has_schedule(result.status) ? 1 : 0;
  }
  CHECK(3 * (rolled + 1) >= 2 * feasible);
}

TEST_CASE("with series, products, links and shortfalls too, the methods agree with every commitment") {
  Tally tally;
  for (std::uint64_t seed = 0; seed < seeds(90); ++seed) {
    CAPTURE(seed);
    const Case system = random_operation(seed, 3, 8);
    const double optimum = check_both_methods(system, tally);
    const double least = enumerated_cost(system);
    CHECK((optimum == least || optimum == relatively(least, 2e-7)));
  }
  check_tally(tally, seeds(90));
}

TEST_CASE("with those, a rolling horizon is checked, and the outputs alone verify, also with scenarios") {
  std::uint64_t feasible = 0;
  std::uint64_t rolled = 0;
  for (std::uint64_t seed = 0; seed < seeds(90); ++seed) {
    Case system = random_operation(1000 + seed, 3, 10);
    if (seed % 4 == 0 && !system.air) {
      system.scenarios = {{.name = "other", .demand = system.load.demand}};
      (seed % 8 == 0 ? system.scenarios[0].probability : system.scenarios[0].minutes) = 0.5;
      system.scenarios[0].demand[0] *= 1.01;
    }
    const Result whole = commit(system, {.gap = 1e-6, .threads = 1});
    const Result result =
        commit(system, {.gap = 0.01, .window = 1 + seed % 2, .lookahead = 1 + seed % 3, .threads = 1});
    CAPTURE(seed, whole.reason, result.reason);
    CHECK_THAT(result.reason, !Contains("independent check"));
    if (!has_schedule(whole.status)) {
      CHECK(whole.status == Status::infeasible);
      CHECK_FALSE(has_schedule(result.status));
      continue;
    }
    ++feasible;
    rolled += has_schedule(result.status) ? 1 : 0;
    Submission outputs{
        .power = whole.schedule.power, .on = whole.schedule.power, .scenarios = whole.schedule.scenarios};
    for (std::size_t t = 0; t < system.periods(); ++t)
      std::ranges::copy(whole.schedule.on.row(t), outputs.on.row(t).begin());
    const Verdict verdict = verify(system, outputs);
    CHECK(verdict.optimality == Optimality::optimal);
    CHECK(verdict.objective == relatively(whole.objective, 1e-5));
  }
  CHECK(feasible >= seeds(90) / 3);
  CHECK(10 * (rolled + 1) >= 9 * feasible);
}

TEST_CASE("cases that the presolve of HiGHS leaves unproved are proved") {
  const Case system = emitting_case(GENERATE(1312U, 4077U));
  const Result result = commit(system, {.method = CommitMethod::milp, .gap = 1e-7});
  CHECK(result.status == Status::optimal);
  CHECK(result.objective <= least_on_grid(system) * (1 + 2e-7));
}

}  // namespace ecodispatch::test
