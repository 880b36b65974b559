// What keeps a proof honest, and a search within its time.
#include <interfaces/highs_c_api.h>

#include <fstream>
#include <sstream>
#include <thread>

#include "ecodispatch/study/commit.hpp"
#include "lp/highs.hpp"
#include "lp/worker.hpp"
#include "problem/features.hpp"
#include "problem/formulate.hpp"
#include "study/conclude.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

Case two_like_units() {
  Case system = case_of({unit_with_cost("A", 20, 100, 10), unit_with_cost("B", 20, 100, 10)}, {80, 150});
  for (Unit& unit : system.units) unit.emissions["nox"].curve = {{0, 1}};
  system.caps = {{"nox", 1000}};
  system.services = {{5, 5}, {5, 5}, {5, 5}};
  return system;
}

/// As a program of its own would, on the calling thread.
bool highs_runs_with_threads(int threads) {
  const std::shared_ptr<void> highs(Highs_create(), Highs_destroy);
  Highs_setBoolOptionValue(highs.get(), "output_flag", 0);
  Highs_setIntOptionValue(highs.get(), "threads", threads);
  Highs_addCol(highs.get(), 1, 0, 1, 0, nullptr, nullptr);
  return Highs_run(highs.get()) == kHighsStatusOk;
}

}  // namespace

TEST_CASE("a bound above a checked schedule is an internal error, and never optimal") {
  const Case system = two_like_units();
  const Problem problem = formulate_commitment(system, {});
  Deadline deadline;
  Search search(problem, deadline, 1e-3, 1);
  const double objective = search.consider(problem.on).objective;
  search.raise_bound(objective * (1 + 1e-9));
  CHECK(search.bound() == objective);
  search.raise_bound(GENERATE(1.01, unlimited) * objective);
  CHECK(search.is_contradicted());
  Result result;
  adopt_step(system, {.minimize = "cost"}, {{{CommitMethod::milp}}, search.best(), search.bound()}, result);
  CHECK(result.status == Status::feasible);
  CHECK_FALSE(result.bound);
  CHECK_THAT(result.warnings.at(0), Contains("internal error"));
}

TEST_CASE("units that differ in any rule are not identical") {
  const std::vector<std::function<void(Case&, Unit&)>> changes = {
      [](Case&, Unit& unit) { unit.ramp_down = 30; },
      [](Case&, Unit& unit) { unit.min_up = 2; },
      [](Case&, Unit& unit) { unit.stop_cost = 1; },
      [](Case&, Unit& unit) { unit.emissions["nox"].curve.polynomial[0] = 1; },
      [](Case&, Unit& unit) { unit.regulation_limit = 3; },
      [](Case&, Unit& unit) { unit.quick_start = 50; },
      [](Case&, Unit& unit) {
        unit.devices = {{"scr", "nox", 0.5, 0, 60}};
      },
      [](Case&, Unit& unit) {
        unit.stop_trajectory = {{1, 10}};
      },
      [](Case&, Unit& unit) {
        unit.rise_prices = {{0, 1}};
      },
      [](Case& system, Unit& unit) { system.caps[0].units = {unit.name}; }};
  Case system = two_like_units();
  system.units[1].ramp_up = 500;  // Beyond its range, and so no rule.
  CHECK(identical_units(formulate_commitment(system, {})).size() == 1);
  for (const auto& change : changes) {
    Case changed = system;
    change(changed, changed.units[1]);
    CHECK(identical_units(formulate_commitment(changed, {})).size() == 2);
  }
}

TEST_CASE("a search that uses the presolve of HiGHS proves nothing") {
  LinearProgram program;
  program.add_column({"x"}, 1, 3, 1, true);
  const LpAnswer points = solve_mip(program, {.goal = MipGoal::points});
  CHECK(points.x == std::vector{1.0});
  CHECK(points.status == LpAnswer::Status::stopped);
  CHECK(points.bound == -unlimited);
  CHECK(solve_mip(program, {}).bound == 1);
}

TEST_CASE("milp works inside a program that uses HiGHS on other threads") {
  REQUIRE(highs_runs_with_threads(3));
  CHECK(commit(two_like_units(), {.method = CommitMethod::milp}).status == Status::optimal);
  CHECK(highs_runs_with_threads(3));
  Highs_resetGlobalScheduler(1);
}

TEST_CASE("a worker that never looks at its channel can be left behind") {
  const Worker worker(
      [](const Channel& caller) {
        const std::array<int, 1> sign = {7};
        caller.send(std::span<const int>(sign));
        for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
      },
      true);
  int sign = 0;
  CHECK(worker.channel().receive(std::span(&sign, 1)));
  CHECK(sign == 7);
}

TEST_CASE(
    "every method that is stopped at once still gives a checked schedule, and tells on the calling thread") {
  const Case system = read_case(data_path("classic/kazarlis-20"));
  const std::thread::id caller = std::this_thread::get_id();
  const auto stop = [&](const Progress& /*progress*/) {
    CHECK(std::this_thread::get_id() == caller);
    return false;
  };
  const CommitMethod method =
      GENERATE(CommitMethod::dp, CommitMethod::lagrange, CommitMethod::milp, CommitMethod::paths);
  const Result result = commit(system, {.method = method, .gap = 0, .threads = 1, .progress = stop});
  CHECK(result.status == Status::feasible);
  CHECK_THAT(result.method, Contains("lagrange"));
}

TEST_CASE("the trace has a table for each stage of a commitment") {
  const Result result = commit(read_case(data_path("classic/wood-uc-4")),
                               {.method = CommitMethod::lagrange, .gap = 0, .trace = true});
  std::vector<std::string> titles;
  for (const TraceTable& table : result.trace) titles.push_back(table.title);
  CHECK_THAT(titles, Catch::Contains(std::vector<std::string>{"Lagrangian dual", "Dives", "Branch and cut"}));
  CHECK(result.trace.back().rows.back().back() == relatively(*result.bound, 1e-9));
}

TEST_CASE("the manual has the table of methods against features") {
  std::ostringstream page;
  page << std::ifstream(data_path("../docs/methods.md")).rdbuf();
  CHECK_THAT(page.str(), Contains(feature_matrix()));
}

}  // namespace ecodispatch::test
