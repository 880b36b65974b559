#include <sstream>

#include "support/cases.hpp"
#include "support/program.hpp"

namespace ecodispatch::test {
namespace {

std::vector<nlohmann::json> stream_replies(const std::string& requests,
                                           const std::string& words = "data/classic/ieee30-eed") {
  const Run run = run_program("stream " + words, requests);
  CHECK(run.status == 0);
  std::vector<nlohmann::json> replies;
  std::istringstream lines(run.out);
  for (std::string line; std::getline(lines, line);) replies.push_back(nlohmann::json::parse(line));
  return replies;
}

}  // namespace

TEST_CASE("stream answers each line, and keeps what earlier lines set") {
  const auto replies = stream_replies(R"({"id": "a", "demand": 283.4}
{"caps": {"nox": 0.208}}

{"caps": {"nox": null}, "prices": {"nox": 1000}}
{"available": {"G4": false}, "limits": {"G1": {"pmax": 12}}}
{"demand": 900})");
  REQUIRE(replies.size() == 5);
  CHECK(replies[0]["id"] == "a");
  CHECK(replies[0]["cost"].get<double>() == near(600.11140819));
  CHECK(replies[1]["cost"].get<double>() == near(603.26214996));
  CHECK(replies[2]["cost"].get<double>() + 1000 * replies[2]["emissions"]["nox"].get<double>() ==
        near(810.08691677));
  CHECK(replies[3]["power"]["G4"] == 0);
  CHECK(replies[3]["power"]["G1"] == 12);
  CHECK(replies[4]["status"] == "infeasible");
  CHECK(replies[4]["nearest"] == 332);
}

TEST_CASE("stream answers a bad line with an error, changes nothing and carries on") {
  const std::string bad = GENERATE(
      as<std::string>{}, "not json", "[1]", "\xFF{", R"({"demand": "high"})", R"({"demand": -1})",
      R"({"demand": 1e999})", R"({"demnad": 5})", R"({"available": {"G1": false, "G9": false}})",
      R"({"available": {"G1": false}, "prices": {"nox": -1}, "demand": 100})",
      R"({"limits": {"G1": {"pmax": 1}}})", R"({"limits": {"G1": [5, 6]}})", std::string(100'000, '['));
  const auto replies = stream_replies(bad + "\n{}\n");
  REQUIRE(replies.size() == 2);
  CHECK(replies[0]["status"] == "error");
  CHECK(replies[0]["line"] == 1);
  CHECK(replies[1]["cost"].get<double>() == near(600.11140819));
}

TEST_CASE("no reading voids a trip on its line") {
  const std::string reading = GENERATE(as<std::string>{}, "-0.2", "-500", "null", "60.5");
  const auto replies =
      stream_replies(R"({"available": {"G4": false}, "output": {"G2": )" + reading + "}}\n{}");
  REQUIRE(replies.size() == 2);
  CHECK(replies[0]["notes"].size() == 1);
  CHECK(replies[0]["power"]["G4"] == 0);
  CHECK(replies[1]["power"]["G4"] == 0);
  CHECK_FALSE(replies[1].contains("notes"));
}

TEST_CASE("stream gives the nearest set points under --best-effort") {
  const auto replies = stream_replies(R"({"demand": 1300})", "data/classic/wood-3 --best-effort");
  REQUIRE(replies.size() == 1);
  CHECK(replies[0]["status"] == "infeasible");
  CHECK(replies[0]["shortfall"] == 100);
  CHECK(replies[0]["power"]["G1"] == 600);
}

TEST_CASE("a restarted stream goes on with the same answers") {
  const Scratch folder;
  const std::string words = "data/obessis-1992/neu-day --participation --budget nox=100";
  const std::string saved = words + " --state " + (folder.path() / "state.json").string();
  const std::string first =
      R"({"demand": 1700, "available": {"LAS1": true, "LAS2": true}, "fuel_prices": {"LAS1": 0.9}, "offers": {"LAS2": [50]}})";
  auto whole = stream_replies(first + "\n{}", words);
  CHECK(whole.at(0)["power"]["LAS1"] == 175);
  CHECK(whole.at(0)["power"]["LAS2"] == 35);
  CHECK(whole.at(0)["participation"]["LAS2"] == 0);
  stream_replies(first, saved);
  auto restarted = stream_replies("{}", saved);
  CHECK(restarted.at(0)["budgets"]["nox"]["periods_left"] == 22);
  restarted.at(0)["solve_seconds"] = whole.at(1)["solve_seconds"];
  CHECK(restarted.at(0) == whole.at(1));
}

TEST_CASE("stream loses no input without saying so") {
  std::string lines = std::string((16 << 20) + 1, ' ') + "{}\n" + std::string("{}\0{}\n", 6);
  for (std::size_t size = 4094; size <= 4097; ++size) lines += std::string(size - 2, ' ') + "{}\n";
  const auto replies = stream_replies(lines);
  REQUIRE(replies.size() == 6);
  CHECK_THAT(replies[0]["error"].get<std::string>(), Contains("16 MiB"));
  CHECK(replies[1]["status"] == "error");
  for (std::size_t k = 2; k < replies.size(); ++k) CHECK(replies[k]["status"] == "optimal");
}

}  // namespace ecodispatch::test
