// The objectives and bounds that release 0.1 proved. Both enclose the optimum, so any right answer overlaps
// them.
#include "ecodispatch/study/commit.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

struct Frozen {
  const char* name;
  double objective;
  double bound;
  double gap = 1e-3;
};

Result check_frozen(const Frozen& frozen, CommitMethod method = CommitMethod::automatic) {
  CAPTURE(frozen.name, to_string(method));
  Result result = commit(read_case(data_path(frozen.name)), {.method = method, .gap = frozen.gap});
  CHECK(result.status == Status::optimal);
  CHECK(result.objective >= frozen.bound * (1 - 1e-8));
  CHECK(result.bound.value_or(unlimited) <= frozen.objective * (1 + 1e-8));
  return result;
}

}  // namespace

TEST_CASE("the published cases keep the objectives and bounds of release 0.1") {
  for (const Frozen& frozen : {Frozen{"classic/wood-uc-4", 74004.64, 74004.64},
                               {"classic/gaing-6", 15347.56273, 15347.56273},
                               {"classic/kazarlis-10", 563937.6875, 563937.6875},
                               {"classic/kazarlis-20", 1123297.433, 1123297.432},
                               {"classic/kazarlis-40", 2242575.497, 2242575.427},
                               {"classic/kazarlis-100", 5597770.342, 5597770.291},
                               {"obessis-1992/apl-day", 472938.0702, 472938.0702},
                               {"obessis-1992/neu-day", 615198.1462, 615198.1461},
                               {"eco-scuc-2018/case1", 569415.8388, 569413.8856},
                               {"eco-scuc-2018/case2", 482274.6479, 482271.9393},
                               {"eco-scuc-2018/case3", 37.57970563, 37.57607364},
                               {"eco-scuc-2018/case4", 16351542.93, 16350142.34},
                               {"oh-deep-cycling/zero", 40224.862, 40224.862}})
    check_frozen(frozen);
  for (const Frozen& frozen : {Frozen{"oh-deep-cycling/low", 41232.902, 41193.902},
                               {"oh-deep-cycling/high", 49308.631, 49308.26},
                               {"oh-deep-cycling/very-high", 66808.631, 66744.63036}}) {
    for (const CommitMethod method : {CommitMethod::milp, CommitMethod::lagrange})
      check_frozen(frozen, method);
  }
}

TEST_CASE("lagrange alone proves north-china, with a bound that its ramps raise") {
  const Frozen frozen{"geng-2017/north-china", 21859733.96, 21783492.87, 0.005};
  const Result result = check_frozen(frozen);
  CHECK(result.method == "lagrange");
  CHECK(*result.bound > frozen.bound);
  CHECK(result.convex_hull.value().dual == *result.bound);
}

}  // namespace ecodispatch::test
