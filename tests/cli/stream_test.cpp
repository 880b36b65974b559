#include <sstream>

#include "support/cases.hpp"
#include "support/program.hpp"

namespace ecodispatch::test {
namespace {

std::vector<nlohmann::json> stream_replies(const std::string& requests) {
  const Run run = run_program("stream data/classic/ieee30-eed", requests);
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

}  // namespace ecodispatch::test
