#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

constexpr std::array all_commit_methods = {CommitMethod::automatic, CommitMethod::dp,
                                           CommitMethod::lagrange,  CommitMethod::milp,
                                           CommitMethod::priority,  CommitMethod::paths};

/// Unit A is under test. B, at 20 per MWh, takes whatever is left.
struct Pair {
  Case system = case_of({unit_with_cost("A", 5, 100, 10), unit_with_cost("B", 0, 300, 20)}, {150, 150, 150});
  Unit& unit = system.units[0];
  CommitMethod method = CommitMethod::automatic;

  /// For rules that tie outputs across periods: dp refuses them, so it is left out.
  void use_each_method_for_ramps() {
    method =
        GENERATE(CommitMethod::automatic, CommitMethod::lagrange, CommitMethod::milp, CommitMethod::paths);
  }
  void use_each_method() { method = GENERATE(from_range(all_commit_methods)); }

  [[nodiscard]] Result solve() const {
    Result result = commit(system, {.method = method, .gap = 1e-7});
    CAPTURE(to_string(method), result.reason);
    REQUIRE(has_schedule(result.status));
    CHECK(check(system, result.schedule).violations.empty());
    return result;
  }

  void expect_outputs(const std::vector<double>& expected) const {
    const Result result = solve();
    for (std::size_t t = 0; t < expected.size(); ++t)
      CHECK(result.schedule.power(t, 0) == near(expected[t], 1e-6));
  }
};

}  // namespace

TEST_CASE_METHOD(Pair, "commit obeys start and stop limits") {
  use_each_method_for_ramps();
  unit.initial_hours = -1;
  SECTION("a start limit with no other ramp") {
    unit.start_limit = 10;
    expect_outputs({10, 100, 100});
    CHECK_THROWS_WITH(commit(system, {.method = CommitMethod::dp}),
                      Contains("start_limit") && Contains("of A") && Contains("milp"));
  }
  SECTION("below pmin, the unit can never start") {
    unit.start_limit = 4;
    expect_outputs({0, 0, 0});
    system.load.demand[1] = 350;
    CHECK_THAT(commit(system, {.method = method}).reason,
               Contains("period 2") && Contains("can never start"));
    const Case read = case_from({{"units.csv", "name,pmin,pmax,cost_1,start_limit\nA,5,9,1,4\n"}});
    CHECK_THAT(read.warnings.at(0), Contains("A can never start"));
  }
  SECTION("a run of one hour obeys both") {
    if (method == CommitMethod::paths) return;  // It cannot hold a unit low now in order to stop it next.
    system.load.demand = {0, 150, 0};
    std::tie(unit.start_limit, unit.stop_limit) = GENERATE(std::pair(30.0, 60.0), std::pair(60.0, 30.0));
    expect_outputs({0, 30, 0});
  }
  SECTION("a unit at pmin can stop whatever its ramp") {
    unit = {.name = "A",
            .pmin = 50,
            .pmax = 100,
            .cost = {{0, 30}},
            .ramp_down = 5,
            .stop_limit = 50,
            .initial_power = 55};
    expect_outputs({50, 0, 0});
  }
}

TEST_CASE_METHOD(Pair, "commit obeys minimum times") {
  use_each_method();
  SECTION("a start limit above pmax has no effect") {
    unit.initial_hours = -1;
    unit.start_limit = 500;
    expect_outputs({100, 100, 100});
  }
  SECTION("they count from before period 1") {
    unit.cost.polynomial[1] = 30;
    unit.min_up = 3;
    unit.initial_hours = 1;
    expect_outputs({5, 5, 0});
  }
  SECTION("one longer than the horizon keeps a started unit on") {
    unit.cost.polynomial[1] = 30;
    unit.min_up = 168;
    unit.initial_hours = -1;
    system.load.demand = {320, 100};
    expect_outputs({20, 5});
  }
  SECTION("they round up to whole periods") {
    system.period_hours = 0.75;
    unit.min_down = 2;
    unit.initial_hours = -1;
    expect_outputs({0, 0, 100});
  }
}

TEST_CASE_METHOD(Pair, "commit takes every kind of curve") {
  use_each_method();
  SECTION("four periods of 15 minutes are one hour, with one start") {
    unit.fuel = {{40, 2, 0.01}};
    unit.emissions["so2"].per_fuel = 0.001;
    unit.start_cost = 50;
    unit.initial_hours = -2;
    system.load.demand = {150};
    const Result hour = solve();
    system.load.demand.assign(4, 150);
    system.period_hours = 0.25;
    CHECK(solve().system.start_cost == 50);
    CHECK(solve().system.fuel == near(hour.system.fuel));
    CHECK(solve().emissions.at("so2") == near(hour.emissions.at("so2")));
  }
  SECTION("offers of one point, and from the origin") {
    unit = {.name = "A", .pmin = 40, .pmax = 40, .offer = {{40, 100}}};
    system.units[1] = {.name = "B", .pmax = 300, .offer = {{0, 0}, {100, 1000}, {300, 5000}}};
    CHECK(solve().cost == near(3 * (100 + 1200)));
  }
  SECTION("ties and fixed units balance exactly, the same way every run") {
    unit.cost.polynomial[1] = 20;
    system.units.push_back(unit_with_cost("C", 30, 30, 1));
    CHECK(solve().system.energy == near(450, 1e-10));
    CHECK(solve().schedule.power == solve().schedule.power);
  }
  SECTION("prices are those of the commitment held, and null where there is none") {
    system.load.demand = {50, 150, 400};
    CHECK(solve().lambda == std::vector<std::optional<double>>{10, 20, std::nullopt});
  }
}

TEST_CASE("least emissions on falling curves keep the balance, at a negative lambda") {
  Case system = read_case(data_path(GENERATE("classic/ieee30-eed", "classic/ieee30-eed-losses")));
  for (Unit& unit : system.units) unit.must_run = true;
  const CommitMethod method = GENERATE(from_range(all_commit_methods));
  if (method == CommitMethod::lagrange && system.loss_matrix) return;  // It refuses a B matrix.
  const Result result = commit(system, {.method = method, .minimize = "nox", .gap = 1e-7});
  REQUIRE(has_schedule(result.status));
  CHECK(result.objective == relatively(dispatch(system, {.minimize = "nox"}).objective, 1e-9));
  CHECK(result.lambda[0].value() < 0);
  CHECK(result.system.energy == near(283.4 + result.losses[0]));
}

TEST_CASE_METHOD(Pair, "commit minimises fuel or an emission, with prices, and prices its caps") {
  unit.fuel = {{500, 1}};
  unit.emissions["co2"].curve = {{0, 1}};
  system.units[1].fuel = {{0, 3}};
  method = GENERATE(CommitMethod::automatic, CommitMethod::lagrange, CommitMethod::milp);
  CHECK(commit(system, {.method = method, .minimize = "fuel"}).objective == near(3 * 450));
  CHECK(commit(system, {.method = method, .prices = {{"co2", 11}}}).emissions.at("co2") == near(0));
  const Result capped = commit(system, {.method = method, .caps = {{"co2", 120}}, .gap = 1e-7});
  CHECK(capped.method.starts_with(method == CommitMethod::milp ? "milp" : "lagrange"));
  CHECK(capped.cost == near(450 * 20 - 120 * 10, 1e-4));
  CHECK(capped.caps.at(0).price.value() == near(10, 1e-5));
  CHECK_THROWS_WITH(commit(system, {.method = CommitMethod::dp, .caps = {{"co2", 120}}}),
                    Contains("cap on co2") && Contains("milp"));
}

TEST_CASE("a renewable is curtailed when it must be, and holds no reserve") {
  const Case system =
      case_from({{"units.csv", "name,pmin,pmax,cost_0,cost_1\ngas,30,100,50,10\nwind,0,200,,\n"},
                 {"renewables.csv", "period,wind\n1,150\n2,150\n3,20\n"},
                 {"demand.csv", "period,demand,reserve\n1,100,0\n2,100,10\n3,100,0\n"}});
  const Result result = commit(system, {.method = GENERATE(from_range(all_commit_methods))});
  CHECK(result.schedule.on == commitment_of({"01", "11", "11"}));
  CHECK(result.schedule.power(1, 1) == near(70));
  CHECK(result.cost == near(350 + 850));
}

TEST_CASE_METHOD(Pair, "an infeasible commitment names the hour, rule and units, and the nearest value") {
  use_each_method();
  const auto failure = [&](const std::string& rule, std::size_t period, double amount) {
    const Result result = commit(system, {.method = method});
    CAPTURE(to_string(method), result.reason);
    REQUIRE(result.status == Status::infeasible);
    CHECK(result.shortfalls.at(0).rule == rule);
    CHECK(result.shortfalls[0].period == period);
    CHECK(result.shortfalls[0].amount == near(amount, 1e-4));
    return result.reason;
  };
  const bool proves = method != CommitMethod::priority && method != CommitMethod::paths;
  SECTION("demand above capacity") {
    system.load.demand[2] = 430;
    CHECK_THAT(failure("balance", 3, 30), Contains("works is 400 MW"));
  }
  SECTION("reserve") {
    system.load.reserve = {0, 260, 0};
    failure("reserve", 2, 10);
  }
  SECTION("must_run against min_down") {
    unit.must_run = true;
    unit.min_down = 3;
    unit.initial_hours = -1;
    CHECK_THAT(failure("must_run", 1, 2), Contains("A must run") && Contains("min_down"));
  }
  SECTION("a unit that had to stop cannot return in time") {
    unit.min_down = 3;
    system.load.demand = {2, 150, 380};
    if (proves) CHECK_THAT(failure("balance", 3, 80), Contains("min_down holds A"));
    if (!proves) CHECK(commit(system, {.method = method}).status == Status::unknown);
  }
  SECTION("a cap below the least possible") {
    unit.emissions["nox"].curve = {{10, 0.1, 0.001}};
    system.units[1].emissions["nox"].curve = {{0, 0.3}};
    system.caps = {{"nox", 40, {}, 2, 2}};
    if (proves) CHECK_THAT(failure("cap", 0, 5), Contains("nox in period 2") && Contains("works is 45"));
  }
}

}  // namespace ecodispatch::test
