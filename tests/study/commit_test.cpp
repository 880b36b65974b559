#include "ecodispatch/study/commit.hpp"

#include <cmath>

#include "ecodispatch/check/check.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {

TEST_CASE("dp proves kazarlis-10 and, by counting its pairs, kazarlis-20") {
  const Result ten = commit(read_case(data_path("classic/kazarlis-10")), {.method = CommitMethod::dp});
  CHECK(ten.cost == near(563'937.68749, 1e-5));
  CHECK(ten.gap.value() < 1e-12);
  const Case twenty = read_case(data_path("classic/kazarlis-20"));
  const Result one_thread = commit(twenty, {.threads = 1});
  CHECK(one_thread.method == "dp");
  CHECK(one_thread.cost == near(1'123'297.4326, 1e-4));
  CHECK(one_thread.schedule.power == commit(twenty, {.threads = 2}).schedule.power);
}

TEST_CASE("dp refuses a case that is too large, and names the method to use") {
  CHECK_THROWS_WITH(commit(read_case(data_path("classic/kazarlis-40")), {.method = CommitMethod::dp}),
                    Contains("size") && Contains("milp"));
}

TEST_CASE("one path per combination gives the textbook's 74,110, which is not optimal") {
  const Case system = read_case(data_path("classic/wood-uc-4"));
  const Result textbook = commit(system, {.method = CommitMethod::paths});
  CHECK(textbook.cost == near(74'109.90, 0.005));
  CHECK(textbook.status == Status::feasible);
  CHECK_FALSE(textbook.bound.has_value());
  CHECK(commit(system).cost == near(74'004.64, 0.005));
  CHECK(commit(system, {.method = CommitMethod::priority}).cost >= textbook.cost);
}

TEST_CASE("a search that is stopped returns its best schedule with a true gap") {
  const Case system = read_case(data_path("classic/kazarlis-20"));
  constexpr double optimum = 1'123'297.4326;
  CommitOptions options{.method = CommitMethod::milp, .gap = 0};
  SECTION("by its listener") {
    options.progress = [](const Progress& progress) { return !progress.objective; };
  }
  SECTION("by a time limit of nothing") { options.time_limit = 0; }
  const Result result = commit(system, options);
  REQUIRE(result.status == Status::feasible);
  CHECK(result.cost >= optimum);
  CHECK(result.bound.value_or(unlimited) <= optimum);
}

TEST_CASE("two windows of three hours pass the checker as six") {
  Case system = case_of({unit_with_cost("base", 40, 200, 10), unit_with_cost("peak", 20, 100, 30),
                         unit_with_cost("spare", 0, 100, 90)},
                        {100, 120, 230, 120, 110, 100});
  system.units[0].ramp_up = system.units[0].ramp_down = 60;
  system.units[1].min_up = 3;
  system.units[1].initial_hours = -1;
  const Result result = commit(system, {.window = 3, .lookahead = 0});
  REQUIRE(result.status == Status::feasible);
  CHECK(check(system, result.schedule).violations.empty());
  CHECK(result.schedule.on(4, 1) == 1);  // It started in the first window's last hour.
  CHECK(result.schedule.on(5, 1) == 0);
  CHECK(result.lambda.size() == 6);
}

TEST_CASE("a rolling horizon schedules weeks, near the optimum and within a cap on all of them") {
  const Case day = read_case(data_path("classic/wood-uc-4"));
  Case weeks = day;
  weeks.load.demand.clear();
  for (std::size_t t = 0; t < 336; ++t) weeks.load.demand.push_back(day.load.demand[t / 3 % 8]);
  const Result rolled = commit(weeks, {.window = 24, .lookahead = 12});
  CHECK(rolled.status == Status::feasible);
  CHECK(rolled.cost == relatively(commit(weeks, {.gap = 0}).cost, 1e-3));

  weeks.load.demand.resize(48);
  weeks.units[2].emissions["co2"].curve = {{0, 1}};
  const double cap = 0.9 * commit(weeks).emissions.at("co2");
  CHECK(commit(weeks, {.caps = {{"co2", cap}}, .window = 12, .lookahead = 6}).emissions.at("co2") ==
        relatively(cap, 1e-3));
}

TEST_CASE("a window that needs more than its share of a cap leaves enough for the others") {
  Case system = case_of({unit_with_cost("dirty", 0, 500, 10), unit_with_cost("clean", 0, 100, 30)},
                        {450, 150, 150, 150});
  system.units[0].emissions["nox"].curve = {{0, 1}};
  CHECK(commit(system, {.caps = {{"nox", 600}}, .window = 1, .lookahead = 0}).status == Status::feasible);
}

TEST_CASE("a dead end in a later window is not called infeasible") {
  Case system = case_of({unit_with_cost("A", 0, 100, 10), unit_with_cost("B", 10, 100, 30)}, {50, 50, 150});
  system.units[1].min_down = 5;
  const Result blind = commit(system, {.window = 2, .lookahead = 0});
  CHECK(blind.status == Status::unknown);
  CHECK_THAT(blind.reason, Contains("in period 3") && Contains("min_down holds B"));
  CHECK(commit(system, {.window = 2, .lookahead = 1}).status == Status::optimal);
}

}  // namespace ecodispatch::test
