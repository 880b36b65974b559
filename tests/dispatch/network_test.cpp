#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "ecodispatch/study/dispatcher.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

/// Equal reactances: of what bus 1 sends to bus 3, two thirds take the direct line.
std::map<std::string, std::string> triangle() {
  return {{"units.csv", "name,bus,pmin,pmax,cost_1\ncheap,1,0,300,10\ndear,2,0,300,20\n"},
          {"lines.csv", "from,to,x,limit\n1,2,0.1,\n2,3,0.1,\n3,1,0.1,80\n"},
          {"loads.csv", "period,3\n1,90\n2,150\n"}};
}

}  // namespace

TEST_CASE("a congested triangle has the textbook's flows and bus prices") {
  const Case system = case_from(triangle());
  const Result result = GENERATE_REF(dispatch(system), dispatch(system, {.method = DispatchMethod::newton}),
                                     commit(system, {.method = CommitMethod::dp}),
                                     commit(system, {.method = CommitMethod::milp}));
  CHECK(result.status == Status::optimal);
  CHECK(result.schedule.power(1, 0) == near(90, 1e-6));
  CHECK(result.lines.at(2).flow[0] == near(-60, 1e-6));
  CHECK(result.lines[2].flow[1] == near(-80, 1e-6));
  CHECK(result.bus_prices.at("1")[1].value() == near(10, 1e-6));
  CHECK(result.bus_prices.at("2")[1].value() == near(20, 1e-6));
  CHECK(result.bus_prices.at("3")[1].value() == near(30, 1e-6));
  CHECK(result.lambda[1].value() == near(30, 1e-6));
}

TEST_CASE("the checker catches an overloaded line") {
  Case system = case_from(triangle());
  Case copper = system;
  copper.lines.clear();
  const auto violations = check(system, dispatch(copper).schedule).violations;
  REQUIRE(violations.size() == 1);
  CHECK(describe(violations[0]) == "line 3-1 exceeds its limit of 80 MW in period 2 by 20 MW");
}

TEST_CASE("a line that cannot carry the load is named") {
  auto files = triangle();
  files["loads.csv"] = "period,3\n1,90\n2,270\n";
  const Case system = case_from(files);
  const Result result = GENERATE_REF(dispatch(system), commit(system));
  CHECK(result.status == Status::infeasible);
  CHECK_THAT(result.reason, Contains("line 3-1 must carry 10 MW more") && Contains("period 2"));
}

TEST_CASE("buses that no line reaches, and methods that know no lines, are refused by name") {
  auto files = triangle();
  CHECK_THROWS_WITH(dispatch(case_from(files), {.method = DispatchMethod::curtail}),
                    Contains("lines.csv") && Contains("exact"));
  CHECK_THROWS_WITH(Dispatcher(case_from(files)), Contains("lines.csv"));
  const auto [file, text, cause] = GENERATE(table<std::string, std::string, std::string>({

      {"lines.csv", "from,to,x\n1,3,0.1\n", "dear is on an island"},
      {"lines.csv", "from,to,x\n1,2,0\n", "row 2, column x"},
      {"loads.csv", "period,7\n1,5\n", "column 7: this bus is an island"},
      {"demand.csv", "period,demand\n1,90\n2,140\n",
       "row 3, column demand: the loads of loads.csv sum to 150"},
  }));
  files[file] = text;
  CHECK_THROWS_WITH(case_from(files), Contains(cause));
}

TEST_CASE("the 14-bus case has its reference cost, and its bus prices are what more load costs") {
  Case system = read_case(data_path("eco-scuc-2018/case1"));
  const Result result = commit(system, {.gap = 1e-7});
  CHECK(result.status == Status::optimal);
  CHECK(result.cost == near(569'415.84, 0.005));
  std::vector<std::size_t> full;
  for (std::size_t t = 0; t < 24; ++t) {
    if (std::abs(result.lines.at(5).flow[t]) > 320 - 1e-5) full.push_back(t + 1);
  }
  CHECK(full == std::vector<std::size_t>{8, 11, 12, 13, 14, 15, 19});

  const auto cost_with = [&](const char* bus, double more) {
    Case changed = system;
    changed.bus_loads[bus][11] += more;
    changed.load.demand[11] += more;
    return dispatch(changed).cost;
  };
  for (const char* bus : {"4", "13"})
    CHECK(result.bus_prices.at(bus)[11].value() ==
          near((cost_with(bus, 0.1) - cost_with(bus, -0.1)) / 0.2, 1e-4));
}

}  // namespace ecodispatch::test
