#include "support/cases.hpp"
#include "support/program.hpp"

namespace ecodispatch::test {

TEST_CASE("commit says which method it chose, and reports flows and bus prices") {
  CHECK(run_program("commit data/classic/wood-uc-4 --json").json()["method"] == "dp");
  const nlohmann::json result = run_program("commit data/eco-scuc-2018/case1 --json").json();
  CHECK(result["method"].get<std::string>().starts_with("lagrange"));
  CHECK(result["lines"][5]["flow"].size() == 24);
  CHECK(result["bus_prices"].size() == 14);
  CHECK_THAT(run_program("dispatch data/eco-scuc-2018/case1").out,
             Contains("3-4") && Contains("Highest price"));
}

TEST_CASE("commit's exit status tells a refusal from an infeasible case") {
  CHECK(run_program("commit data/eco-scuc-2018/case1 --method dp").status == 2);
  CHECK(run_program("commit data/classic/wood-uc-4 --gap 5").status == 2);
  CHECK(run_program("commit data/classic/wood-uc-4 --time-limit -1").status == 2);
  CHECK(run_program("commit data/classic/wood-uc-4 --demand 900").status == 1);
}

TEST_CASE("on Ctrl-C commit prints the best schedule so far") {
  // The loop waits until the shell has become the program, and that catches SIGINT, which is bit 2 of the
  // mask in /proc.
  const Run run = run_program(
      "commit data/classic/kazarlis-20 --method milp --gap 0 --json & "
      "until grep -qs ecodispatch /proc/$!/comm && "
      "grep -Eqs '^SigCgt:.*[2367abef]$' /proc/$!/status || ! kill -0 $!; do sleep 0.05; done; kill "
      "-INT $!; wait $!");
  CHECK(run.status == 0);
  CHECK(run.json()["status"] == "feasible");
}

}  // namespace ecodispatch::test
