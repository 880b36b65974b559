#include <numeric>

#include "commit/lagrange/bundle.hpp"
#include "commit/lagrange/tight_limits.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/verify.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"
#include "support/random_commitment.hpp"
#include "support/random_rules.hpp"

namespace ecodispatch::test {
namespace {

/// Random units under a daily load, with a wind farm, and a reserve that their ramps must deliver.
Case random_fleet(std::size_t units, std::size_t periods, bool with_lines, bool curved) {
  Case system;
  double capacity = 0;
  for (std::uint64_t seed = 0; system.units.size() < units; ++seed) {
    Unit unit = random_commitment(seed, {.ramps = true, .lines = with_lines}).units.front();
    if (std::min(unit.start_limit, unit.stop_limit) < unit.pmin) continue;
    unit.name = std::to_string(seed);
    unit.must_run = false;
    if (!curved) unit.cost.polynomial[2] = unit.emissions["nox"].curve.polynomial[2] = 0;
    capacity += system.units.emplace_back(unit).pmax;
  }
  Unit& wind = system.units.emplace_back(Unit{.name = "wind", .pmax = capacity / 4, .bus = "1"});
  for (std::size_t t = 0; t < periods; ++t) {
    const auto hour = static_cast<double>(t);
    wind.availability.push_back({0, wind.pmax * (0.5 + 0.5 * std::sin(hour / 2))});
    system.load.demand.push_back(capacity * (0.55 + 0.2 * std::sin(hour / 4)));
    system.load.reserve.push_back(capacity / 10);
  }
  if (with_lines) {
    system.lines = {{"1", "2", 0.1}, {"2", "3", 0.1}, {"3", "1", 0.1, capacity / 4}};
    system.bus_loads["3"] = system.load.demand;
  }
  return system;
}

Result by_lagrange(const Case& system, double gap = 1e-3, int threads = 0) {
  return commit(system, {.method = CommitMethod::lagrange, .gap = gap, .threads = threads});
}

}  // namespace

TEST_CASE("lagrange proves a large fleet alone, and its dispatch is the exact one") {
  const bool with_lines = GENERATE(false, true);
  const bool curved = GENERATE(false, true);
  CAPTURE(with_lines, curved);
  Case system = random_fleet(150, 12, with_lines, curved);
  system.caps = {{"nox", 0.9 * by_lagrange(system, 0.01).emissions.at("nox")}};
  const Result result = by_lagrange(system);
  REQUIRE(result.status == Status::optimal);
  CHECK(result.method == "lagrange");
  CHECK(*result.convex_hull->cap_prices[0] > 0);
  CHECK(result.convex_hull->bus_prices.size() == (with_lines ? 3 : 0));
  if (with_lines) CHECK(result.bus_prices.at("1") != result.bus_prices.at("3"));

  system.status = result.schedule.on;
  const Result exact = dispatch(system);
  CHECK(result.cost == relatively(exact.cost, 1e-8));
  CHECK(*result.caps[0].price == relatively(*exact.caps[0].price, 1e-3));
  for (std::size_t t = 0; t < system.periods(); ++t) CHECK(*result.lambda[t] == near(*exact.lambda[t], 0.01));
}

TEST_CASE("lagrange alone proves a large fleet with every rule, on any number of threads") {
  Case system = random_fleet(170, 12, true, true);
  Random random(1);
  for (Unit& unit : system.units) {
    if (!unit.is_thermal()) continue;
    draw_unit_rules(random, 10, unit);
    unit.area = "north";
    unit.emissions["nox"].standard = unit.pmax / 4;
  }
  system.units.push_back(draw_storage(random, 300));
  system.period_hours = 0.75;
  system.areas["north"].base_prices["nox"] = 3;
  system.penalty_tiers = {{0, 0.5}, {0.5, 1}, {1, 2}};
  system.services = {std::vector<double>(12, 400), std::vector<double>(12, 400),
                     std::vector<double>(12, 2000)};
  const Result result = by_lagrange(system, 0.015, 1);
  CHECK(result.status == Status::optimal);
  CHECK(result.method == "lagrange");
  CHECK(result.convex_hull.value().services.size() == 3);
  CHECK(by_lagrange(system, 0.015, 3).schedule.power == result.schedule.power);
}

TEST_CASE("penalised limits give a schedule under a cap that lies just above the least emissions") {
  Case system = random_fleet(60, 12, false, false);
  system.caps = {{"nox", 1.001 * commit(system, {.minimize = "nox"}).objective}};
  const Problem problem = formulate_commitment(system, {});
  Fleet fleet(problem, 1e-5, 1);
  Bundle root(fleet);
  for (int k = 0; k < 200 && root.iterate(1e-5); ++k) {
  }
  Deadline deadline;
  Search search(problem, deadline, 1e-3, 1);
  find_schedule_within_limits(search, root.prices(), {.falls_back = false});
  REQUIRE(search.has_schedule());
  CHECK(check(system, {search.best().dispatch.power, search.best().on}).violations.empty());
}

TEST_CASE("lagrange gives the same bits on any number of threads") {
  const Case system = random_fleet(450, 48, false, false);
  const Result alone = by_lagrange(system, 1e-3, 1);
  const Result shared = by_lagrange(system, 1e-3, 3);
  REQUIRE(alone.status == Status::optimal);
  CHECK(alone.schedule.power == shared.schedule.power);
  CHECK(alone.bound == shared.bound);
  CHECK(alone.convex_hull->uplift == shared.convex_hull->uplift);
}

TEST_CASE("auto takes a week of a large fleet to lagrange, and so does verify") {
  const Case system = random_fleet(80, 168, false, false);
  const Result result = commit(system, {.gap = 0.005});
  CHECK(result.status == Status::optimal);
  CHECK(result.method == "lagrange");
  Submission submission{result.schedule.power, Grid<double>(168, system.units.size(), 0)};
  for (std::size_t t = 0; t < 168; ++t)
    std::ranges::copy(result.schedule.on.row(t), submission.on.row(t).begin());
  const Verdict verdict = verify(system, submission, {.tolerances = {.gap = 0.005}, .time_limit = unlimited});
  CHECK(verdict.optimality == Optimality::optimal);
  CHECK(verdict.method == "lagrange");
}

TEST_CASE("lagrange proves kazarlis-100, and hands kazarlis-20 to the MILP if its tree stalls") {
  const Result hundred = by_lagrange(read_case(data_path("classic/kazarlis-100")));
  CHECK(hundred.status == Status::optimal);
  CHECK(hundred.method == "lagrange");
  const Case twenty = read_case(data_path("classic/kazarlis-20"));
  const Problem problem = formulate_commitment(twenty, {});
  Deadline deadline;
  Search search(problem, deadline, 1e-5, 1);
  CHECK(commit_by_lagrange(search, {.patience = 2}).needed_milp);
  CHECK(search.is_settled());
  CHECK(search.bound() <= commit(twenty, {.method = CommitMethod::dp, .gap = 0}).cost * (1 + 1e-9));
}

// B's hull runs from nothing to 100 MW at 20 + 1000 / 100 per MWh, and the demand ends on it.
TEST_CASE("convex-hull prices and uplift in closed form") {
  Case system = case_of({unit_with_cost("A", 0, 50, 10), unit_with_cost("B", 20, 100, 20)}, {80});
  system.units[1].start_cost = 1000;
  system.units[1].initial_hours = -1;
  const Result result = by_lagrange(system);
  const ConvexHullPrices& hull = result.convex_hull.value();
  CHECK(*result.lambda[0] == near(20));
  CHECK(*hull.lambda[0] == near(30, 1e-4));
  CHECK(hull.dual == near(50 * 10 + 30 * 30, 1e-3));
  CHECK(hull.uplift[0] == near(0, 1e-3));
  CHECK(hull.uplift[1] == near(1000 + 30 * (20 - 30), 1e-2));
}

// Storage can move 20 of the 30 MWh that only B could give, so B's hull still sets the dear price.
TEST_CASE("convex-hull prices with storage and regulation in closed form") {
  Case system = case_of({unit_with_cost("A", 0, 50, 10), unit_with_cost("B", 20, 100, 20)}, {20, 80});
  system.units[1].cost.polynomial[0] = 1000;
  system.units[1].regulation_limit = 0;
  system.units.push_back({.name = "S", .pmin = -30, .pmax = 30, .storage_energy = 20});
  system.services.regulation_up = {0, 5};
  const ConvexHullPrices hull = by_lagrange(system).convex_hull.value();
  CHECK(*hull.lambda[0] == near(10, 1e-3));
  CHECK(*hull.lambda[1] == near(30, 1e-3));
  CHECK(hull.services.at("regulation_up")[1] == near(30 - 10, 1e-3));
  CHECK(hull.dual == near((40 + 45) * 10 + 15 * 30, 1e-2));
}

TEST_CASE("a few MW that only a dear unit can give set the hull price") {
  Case system = case_of({unit_with_cost("A", 0, 30'000, 20), unit_with_cost("B", 0, 100, 1000)},
                        std::vector<double>(24, 20'000));
  for (Unit& unit : system.units) unit.must_run = true;
  system.load.demand.back() = 30'005;
  const Result result = by_lagrange(system);
  CHECK(*result.convex_hull.value().lambda.back() == near(1000, 1));
  CHECK(result.method == "lagrange");
}

TEST_CASE("without reserve or caps, the uplifts sum to the duality gap") {
  Case system = random_fleet(20, 12, false, false);
  system.load.reserve.clear();
  const Result result = by_lagrange(system, 0.05);
  const ConvexHullPrices& hull = result.convex_hull.value();
  CHECK(std::reduce(hull.uplift.begin(), hull.uplift.end()) == near(result.cost - hull.dual, 1e-3));
}

TEST_CASE("a large fleet under a cap that is out of reach is told a cap that works") {
  Case system = random_fleet(220, 24, false, false);
  system.caps = {{"nox", 100}};
  const Result result = by_lagrange(system);
  REQUIRE(result.status == Status::infeasible);
  REQUIRE(result.shortfalls.size() == 1);
  const double least = commit(random_fleet(220, 24, false, false), {.minimize = "nox"}).objective;
  CHECK(*result.shortfalls[0].nearest == relatively(least, 1e-3));
}

TEST_CASE("lagrange refuses a B matrix by name, and rounds what it has when there is no time") {
  CHECK_THROWS_WITH(by_lagrange(read_case(data_path("classic/gaing-6"))),
                    Contains("B matrix") && Contains("milp"));
  const Result result =
      commit(random_fleet(60, 12, false, false), {.method = CommitMethod::lagrange, .time_limit = 0});
  CHECK(has_schedule(result.status));
  CHECK_FALSE(result.convex_hull);
}

}  // namespace ecodispatch::test
