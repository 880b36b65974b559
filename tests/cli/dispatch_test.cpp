#include <fstream>

#include "support/cases.hpp"
#include "support/program.hpp"

namespace ecodispatch::test {

TEST_CASE("every listed dispatch of the classic cases meets its optimum") {
  std::size_t runs = 0;
  for (const auto& folder : std::filesystem::directory_iterator(data_path("classic"))) {
    for (const auto& listed : nlohmann::json::parse(std::ifstream(folder.path() / "expected.json"))) {
      // The reproduction report runs the commitments, and the days of which only a bound is known.
      if (listed["command"] != "dispatch" || listed.contains("bound")) continue;
      std::string arguments =
          listed["command"].get<std::string>() + " '" + folder.path().string() + "' --json";
      for (const std::string word : listed["args"]) arguments += " " + word;
      CAPTURE(arguments);
      const nlohmann::json result = run_program(arguments).json();
      CHECK(result["status"] == "optimal");
      CHECK(result["objective"].get<double>() == relatively(listed["objective"], listed["tolerance"]));
      ++runs;
    }
  }
  CHECK(runs >= 25);
}

TEST_CASE("the JSON result has the documented keys, at full precision") {
  const Run run = run_program("dispatch --price nox=0 data/classic/ieee30-eed-losses --json --threads 1");
  const nlohmann::json result = run.json();
  const Result direct = dispatch(read_case(data_path("classic/ieee30-eed-losses")));
  CHECK(run.status == 0);
  CHECK(run.err.empty());
  CHECK(result["cost"] == direct.cost);
  CHECK(result["bound"] == *direct.bound);
  CHECK(result["gap"] == *direct.gap);
  CHECK(result["emissions"]["nox"] == direct.emissions.at("nox"));
  CHECK(result["power"]["G2"] == std::vector{direct.schedule.power(0, 1)});
  CHECK(result["on"]["G2"].dump() == "[1]");
  CHECK(result["lambda"][0] == *direct.lambda[0]);
  CHECK(result["losses"] == direct.losses);
  CHECK(result["solve_seconds"] > 0);
  CHECK(run_program("dispatch data/classic/wood-3 --demand 1200 --json").json()["lambda"].dump() == "[null]");
}

TEST_CASE("a unit's name stays text in JSON and on the terminal") {
  const Scratch folder(
      {{"units.csv", "name,pmin,pmax,cost_1\n\"a\"\"\\\x1b[2J\xC3\xA9\",0,10,1\n"}, {"extra.csv", ""}});
  const std::string command = "dispatch --demand 5 " + folder.path().string();
  const Run run = run_program(command + " --json");
  CHECK(run.json()["power"].contains("a\"\\\x1b[2J\xC3\xA9"));
  CHECK_THAT(run.err, Contains("warning:") && Contains("extra.csv"));
  CHECK_THAT(run_program(command).out, !Contains("\x1b"));
}

TEST_CASE("an infeasible case exits with 1 and a reason") {
  const Run run = run_program("dispatch data/classic/wood-3 --demand 1300 --json");
  CHECK(run.status == 1);
  CHECK(run.json()["status"] == "infeasible");
  CHECK(run.json()["cost"].is_null());
  CHECK(run.json()["shortfalls"][0]["nearest"] == 1200);
  CHECK_THAT(run_program("dispatch data/classic/wood-3 --demand 1300").out,
             Contains("Infeasible: the demand of 1300 MW in period 1"));
}

TEST_CASE("bad usage exits with 2, a cause and no output") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"", "Usage"},
      {"dispatch", "CASE"},
      {"dispatch nowhere", "nowhere: there is no such"},
      {"dispatch data/classic/wood-3 --method simplex", "curtail"},
      {"dispatch data/classic/wood-3 --demand inf", "demand"},
      {"dispatch data/classic/wood-3 --demand nan", "demand"},
      {"dispatch data/classic/wood-3 --period-minutes 0", "period"},
      {"dispatch data/classic/wood-3 --limits missing.csv", "missing.csv"},
      {"dispatch data/classic/ieee30-eed --cap nox", "--cap nox=800"},
      {"dispatch data/classic/ieee30-eed --price co2=5", "the case has nox"},
      {"dispatch data/classic/ieee30-eed --minimize fuel", "no unit has a fuel curve"},
      {"dispatch data/classic/wood-3 >/dev/full", "could not be written"},
  }));
  CAPTURE(arguments);
  const Run run = run_program(arguments);
  CHECK(run.status == 2);
  CHECK(run.out.empty());
  CHECK_THAT(run.err, Contains(cause));
}

TEST_CASE("the tables show the totals, the heuristic's excess and where the data came from") {
  const std::string week = "dispatch data/obessis-1992/pool-week --cap so2=2965 --cap nox=800";
  CHECK_THAT(run_program(week).out,
             Contains("7,650,024.30") && Contains("420.84") && Contains("NEU") && Contains("reconstructed"));
  CHECK_THAT(run_program(week + " --method curtail --brief").out,
             Contains("15,656.50 above it, a gap of 0.204%") && !Contains("SPA1"));
  CHECK_THAT(run_program(week + " --full").out, Contains("     168  ") && Contains(" off"));
  CHECK_THAT(run_program("dispatch data/classic/wood-3 --trace").out,
             Contains("Lambda iteration") && Contains("9.148262571"));
  CHECK_THAT(run_program("frontier data/obessis-1992/neu-day --pollutant nox").out,
             Contains("69.370") && Contains("####"));
  CHECK(run_program("frontier data/classic/ieee30-eed --points 4 --json").json()["points"].size() == 4);
}

TEST_CASE("one company is dispatched against a demand of its own") {
  const nlohmann::json result =
      run_program("dispatch data/obessis-1992/pool-week --company APL --demand 1000 --json").json();
  CHECK(result["power"].size() == 8);
  CHECK(result["system"]["energy"].get<double>() == near(1000));
}

}  // namespace ecodispatch::test
