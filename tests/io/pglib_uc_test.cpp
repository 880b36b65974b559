#include <nlohmann/json.hpp>

#include "ecodispatch/study/commit.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

/// A made-up case in pglib-uc's format: a cheap unit under test, a dear one, and wind.
struct PglibCase {
  nlohmann::json file = nlohmann::json::parse(R"({
    "time_periods": 3, "demand": [100, 100, 100], "reserves": [0, 0, 0],
    "thermal_generators": {
      "cheap": {"name": "cheap", "must_run": 0, "power_output_minimum": 20, "power_output_maximum": 100,
                "ramp_up_limit": 30, "ramp_down_limit": 10, "ramp_startup_limit": 90, "ramp_shutdown_limit": 80,
                "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0,
                "time_down_t0": 2, "startup": [{"lag": 1, "cost": 5}, {"lag": 2, "cost": 7}, {"lag": 4, "cost": 9}],
                "piecewise_production": [{"mw": 20, "cost": 20}, {"mw": 100.00000000000001, "cost": 100}]},
      "dear": {"name": "dear", "must_run": 1, "power_output_minimum": 0, "power_output_maximum": 100,
               "ramp_up_limit": 100, "ramp_down_limit": 100, "ramp_startup_limit": 0, "ramp_shutdown_limit": 0,
               "time_up_minimum": 168, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 1, "time_up_t0": 1,
               "time_down_t0": 0, "startup": [{"lag": 1, "cost": 0}],
               "piecewise_production": [{"mw": 0, "cost": 0}, {"mw": 100, "cost": 1000}]}},
    "renewable_generators": {"wind": {"power_output_minimum": [0, 0, 0], "power_output_maximum": [0, 5, 0]}}})");

  [[nodiscard]] Case read() const {
    const Scratch folder;
    folder.write("case.json", file.dump());
    return read_case(folder.path() / "case.json");
  }
};

}  // namespace

TEST_CASE_METHOD(PglibCase, "a pglib-uc unit starts within its ramp above the minimum, at its lag's cost") {
  const Result result = commit(read(), {.gap = 1e-7});
  CHECK(result.schedule.power(0, 0) == near(50, 1e-6));
  CHECK(result.schedule.power(1, 0) == near(80, 1e-6));
  CHECK(result.schedule.power(1, 2) == near(5, 1e-6));
  CHECK(result.system.start_cost == 7);
}

TEST_CASE_METHOD(
    PglibCase,
    "before a pglib-uc unit stops, its output obeys the ramp and its reserve the shut-down limit") {
  file["demand"] = {100, 100, 0};
  file["reserves"][1] = 75;  // It gives 30 MW and can reach 70, and the dear unit has 35 left.
  const Result result = commit(read(), {.gap = 1e-7});
  CHECK(result.schedule.power(0, 0) == near(40, 1e-6));
  CHECK(result.schedule.power(1, 0) == near(30, 1e-6));
  file["reserves"][1] = 76;
  CHECK(commit(read()).status == Status::infeasible);
}

TEST_CASE_METHOD(PglibCase, "a bad pglib-uc file is refused with the path to the fault") {
  const auto [path, value, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"/demand", "[1, 2]", "/demand: must be a list of 3"},
      {"/thermal_generators/cheap/ramp_up_limit", R"("fast")", "/cheap/ramp_up_limit: must be a number"},
      {"/thermal_generators/cheap/fuel", "1", "/cheap/fuel: this key is not part"},
      {"/thermal_generators/cheap/startup/1", "{}", "/cheap/startup, item 2/lag: this key"},
      {"/renewable_generators/wind/power_output_minimum/0", "9", "9 to 0 MW"},
      {"", "[]", "must be an object"},
  }));
  file[nlohmann::json::json_pointer(path)] = nlohmann::json::parse(value);
  CHECK_THROWS_WITH(read(), Contains("case.json") && Contains(cause));
}

}  // namespace ecodispatch::test
