#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

const std::map<std::string, std::string> two_units = {
    {"units.csv", "name,pmin,pmax,cost_1,emit_nox_1,company\nA,10,100,5,0.1,X\nB,10,100,6,,Y\n"},
    {"demand.csv", "period,demand\n1,100\n2,120\n"}};

Case two_units_with(const std::string& file, const std::string& text, const ReadOptions& options = {}) {
  auto files = two_units;
  files[file] = text;
  return case_from(files, options);
}

}  // namespace

TEST_CASE("bad input names its file, row, column and cause") {
  const auto [file, text, row, column, cause] =
      GENERATE(table<std::string, std::string, int, std::string, std::string>({
          {"units.csv", "", 0, "", "empty"},
          {"units.csv", "name,pmin,cost_1\nA,1,2\n", 1, "pmax", "missing"},
          {"units.csv", "name,pmin,pmax\nA,1,2\n", 1, "cost_1", "cost curve"},
          {"units.csv", "name,pmin,pmax,cost_1\n", 1, "", "no units"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,1,x,3\n", 2, "pmax", "'x' is not a number"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,1,2,nan\n", 2, "cost_1", "'nan' is not a number"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,,2,3\n", 2, "pmin", "empty"},
          {"units.csv", "name,pmin,pmax,cost_1\n\nA,9,2,3\n", 3, "pmin", "swapped"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,1,2,3\nA,1,2,3\n", 3, "name", "earlier unit"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,1,2\n", 2, "cost_1", "3 cells"},
          {"units.csv", "name,pmin,pmax,cost_1\nA,1,2,3,4\n", 2, "5", "5 cells"},
          {"units.csv", "name,pmin,pmax,cost_1,ramp_upp\nA,1,2,3,4\n", 1, "ramp_upp", "unknown column"},
          {"units.csv", "name,pmin,pmax,a,b,c\nA,1,2,3,4,5\n", 1, "a", "cost_k"},
          {"units.csv", "name,pmin,pmax,pmin\n", 1, "pmin", "twice"},
          {"units.csv", "name,pmin,pmax,cost_1\n\"A,1,2,3\n", 2, "", "never closed"},
          {"units.csv", "name,pmin,pmax,cost_1,ramp_up\nA,1,2,3,-4\n", 2, "ramp_up", "0 or more"},
          {"units.csv", "name,pmin,pmax,cost_1,initial_hours\nA,1,2,3,0\n", 2, "initial_hours", "above 0"},
          {"demand.csv", "period,demand\n1,5\n3,5\n", 3, "period", "period 2 is expected"},
          {"demand.csv", "period,demand,reserve\n1,5,-5\n", 2, "reserve", "negative"},
          {"demand.csv", "period,demand_Z\n1,5\n", 1, "demand_Z", "for each company"},
          {"status.csv", "period,A\n1,1\n2,1\n", 1, "B", "missing"},
          {"status.csv", "period,A,B,C\n", 1, "C", "no unit"},
          {"status.csv", "period,A,B\n1,1,2\n", 2, "B", "neither 0 nor 1"},
          {"status.csv", "period,A,B\n1,1,1\n", 2, "period", "ends after period 1"},
          {"limits.csv", "pollutant,cap\nco2,5\n", 2, "pollutant", "the case has nox"},
          {"limits.csv", "pollutant,cap,units\nnox,5,A+C\n", 2, "units", "no unit 'C'"},
          {"limits.csv", "pollutant,cap,first,last\nnox,5,1,3\n", 2, "last", "after the last"},
          {"losses.csv", "name,A,B\nA,1e-5,0\n", 2, "name", "row of B is missing"},
          {"losses.csv", "name,A,B\nA,0,0\nB,0,0\nB00,1,2\n", 4, "B", "one number"},
          {"owners.csv", "unit,company,share\nA,X,0.4\nA,Y,0.5\n", 3, "share", "sum to 0.9"},
          {"offers.csv", "unit,power,cost\nA,10,0\nA,90,5\n", 3, "power", "covers 10 to 90"},
      }));
  CAPTURE(file, text);
  try {
    (void)two_units_with(file, text);
    FAIL("no error");
  } catch (const Error& error) {
    CHECK(std::filesystem::path(error.where().file).filename() == file);
    CHECK(error.where().row == static_cast<std::size_t>(row));
    CHECK(error.where().column == column);
    CHECK_THAT(error.cause(), Contains(cause));
  }
}

TEST_CASE("a table may have a byte-order mark, quotes, spaces, blank rows and any line end") {
  const Case system = two_units_with(
      "units.csv",
      "\xEF\xBB\xBFname, pmin ,pmax,cost_1,\r\n\"A, \"\"old\"\"\",+1e1, 100 ,5,\r\n,,,,\rB,0,50,6");
  REQUIRE(system.units.size() == 2);
  CHECK(system.units[0].name == "A, \"old\"");
  CHECK(system.units[0].pmin == 10);
  CHECK(system.units[1].cost.polynomial[1] == 6);
}

TEST_CASE("an empty limit is no limit, and 0 is 0") {
  const Case system = two_units_with("units.csv", "name,pmin,pmax,cost_1,ramp_up\nA,0,9,1,\nB,0,9,1,0\n");
  CHECK(system.units[0].ramp_up == unlimited);
  CHECK(system.units[1].ramp_up == 0);
  const Result result = dispatch(two_units_with("limits.csv", "pollutant,cap,units\nnox,\nnox,10,A\n"));
  CHECK_FALSE(result.caps[0].price.has_value());
  CHECK(result.caps[1].price.value() == near(10));
}

TEST_CASE("the loss matrix follows the names, not the order, of its rows and columns") {
  const Case system =
      two_units_with("losses.csv", "name,B,A\nB00,0.5\nB,1e-5,2e-5\nB0,0.1,0.2\nA,3e-5,4e-5\n");
  CHECK(system.loss_matrix->b == std::vector{4e-5, 3e-5, 2e-5, 1e-5});
  CHECK(system.loss_matrix->b0 == std::vector{0.2, 0.1});
  CHECK(system.loss_matrix->b00 == 0.5);
}

TEST_CASE("nothing in a case is ignored in silence") {
  CHECK_THROWS_WITH(two_units_with("limit.csv", "x"), Contains("did you mean limits.csv"));
  CHECK_THAT(two_units_with("notes.csv", "x").warnings.at(0), Contains("notes.csv"));
  CHECK(two_units_with("limits-strict.csv", "x").warnings.empty());
  CHECK_THAT(two_units_with("status.csv", "period,A,B\n1,1,0\n2,1,1\n", {.demand = 50}).warnings.at(0),
             Contains("only period 1"));
  CHECK_THAT(two_units_with("units.csv", "name,pmin,pmax,fuel_1\nA,0,9,1\n").warnings.at(0),
             Contains("no price"));
}

TEST_CASE("a table of units alone is a case, once it has a demand") {
  const auto file = data_path("classic/wood-3/units.csv");
  CHECK_THROWS_WITH(dispatch(read_case(file)), Contains("no demand"));
  CHECK(dispatch(read_case(file, {.demand = 850})).cost == near(8194.3561213, 1e-6));
}

TEST_CASE("a case built in code is validated too") {
  Case system = case_of({unit_with_cost("A", 0, 10, 1), unit_with_cost("B", 0, 10, 1)}, {5});
  SECTION("names") { system.units[1].name = "A"; }
  SECTION("numbers") { system.units[0].cost.polynomial[2] = NAN; }
  SECTION("status") { system.status = Commitment(2, 2, 1); }
  SECTION("reserve") { system.load.reserve = {1, 2}; }
  SECTION("caps") { system.caps = {{"nox", 1}}; }
  SECTION("losses") { system.loss_matrix = LossMatrix{{0}, {0}}; }
  SECTION("losses counted twice") {
    system.loss_matrix = LossMatrix{{0, 0, 0, 0}, {0, 0}};
    system.units[0].penalty_factor = 1.1;
  }
  CHECK_THROWS_AS(dispatch(system), Error);
}

}  // namespace ecodispatch::test
