// The tree without the MILP, and its cuts, classes and factor each on their own.
#include "commit/lagrange/tree/tree.hpp"

#include "commit/lagrange/tree/node.hpp"
#include "commit/lagrange/tree/similar_units.hpp"
#include "commit/lagrange/updated_cholesky.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "problem/layout.hpp"
#include "support/cases.hpp"
#include "support/lagrange_alone.hpp"
#include "support/random_case.hpp"
#include "support/random_commitment.hpp"
#include "support/random_operation.hpp"

namespace ecodispatch::test {
namespace {

Case tree_case(std::uint64_t seed) {
  return random_commitment(seed, {.most_units = 5,
                                  .most_unit_periods = 25,
                                  .ramps = seed % 4 != 0,
                                  .lines = seed % 3 == 0,
                                  .caps = seed % 5 == 0,
                                  .long_caps = seed % 7 == 0});
}

/// The dual of one commitment, under the bundle's cuts.
double bound_under_cuts(Bundle bundle, const Commitment& on) {
  for (std::size_t k = 0, pools = bundle.pools().size(); k < pools; ++k) {
    const std::vector<std::size_t> units = bundle.pools()[k].units;
    for (auto unit = units.rbegin(); unit != units.rend(); ++unit) bundle.refix(k, 1, {series_of(on, *unit)});
  }
  bundle.resume();
  for (int k = 0; k < 100 && bundle.iterate(1e-7); ++k) {
  }
  return bundle.bound().value();
}

bool has_table(const Result& result, const std::string& title) {
  return std::ranges::count(result.trace, title, &TraceTable::title) > 0;
}

}  // namespace

TEST_CASE("the tree alone proves milp's optimum, or that there is none") {
  std::uint64_t feasible = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    const Case system = tree_case(seed);
    const Result exact = commit(system, {.method = CommitMethod::milp, .gap = 1e-7, .threads = 1});
    const Result tree = by_lagrange_alone(system, 1e-5);
    if (exact.status == Status::infeasible) {
      CHECK(tree.bound.value_or(unlimited) == unlimited);
      continue;
    }
    ++feasible;
    REQUIRE(tree.status == Status::optimal);
    CHECK(tree.objective == relatively(exact.objective, 1e-5));
    CHECK(tree.bound.value() <= exact.objective + 1e-8 * std::abs(exact.objective));
  }
  CHECK(feasible >= seeds(100) / 3);
}

// Each spur carries 40 of its unit's 100 MW, so the dual pays 40% of the no-load cost of 500. In truth a unit
// costs 500 + 40 * 10 an hour, which the hub's 40 * 30 does not beat.
TEST_CASE("the cuts of single lines make units behind weak lines pay their whole no-load cost") {
  constexpr double spurs = 5;
  Case system = case_of({unit_with_cost("hub", 0, 1000, 30)}, {300, 320, 340});
  system.units[0].bus = "hub";
  system.bus_loads["hub"] = system.load.demand;
  for (const std::string name : {"a", "b", "c", "d", "e"}) {
    Unit& unit = system.units.emplace_back(unit_with_cost(name, 10, 100, 10));
    unit.cost.polynomial[0] = 500;
    unit.bus = name;
    system.lines.insert(system.lines.end(), 2, {.from = name, .to = "hub", .x = 0.1, .limit = 40});
  }
  if (GENERATE(false, true)) system.shortfall_prices.overload = 5000;
  add_line_contingencies(system);
  const double by_hub = 30 * (960 - 3 * spurs * 40);
  const Problem problem = formulate_commitment(system, {});
  Fleet fleet(problem, 1e-7, 1);
  Node root{converged(fleet, 1e-8)};
  CHECK(root.bundle.bound().value() == relatively(by_hub + 3 * spurs * (0.4 * 500 + 400), 1e-6));
  Deadline deadline;
  const Search search(problem, deadline, 1e-6, 1);
  root.cut(30, search, {fleet, deadline});
  root.raise({100, 1e-6}, search, {fleet, deadline});
  CHECK(root.bound == relatively(by_hub + 3 * spurs * (500 + 400), 1e-6));
}

TEST_CASE("rounding cuts raise the bound, and cut off no commitment's best dispatch") {
  std::uint64_t raised = 0;
  std::uint64_t tried = 0;
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    CAPTURE(seed);
    const Case system = seed % 2 == 0 ? tree_case(seed) : random_operation(seed, 4, 16);
    const Problem problem = formulate_commitment(system, {});
    if (!problem.commitment_decides_all()) continue;
    Fleet fleet(problem, 1e-7, 1);
    Bundle root = converged(fleet, 1e-6);
    if (root.estimate() == unlimited) continue;
    Deadline deadline;
    Search search(problem, deadline, 1e-6, 1);
    Node node{root, root.bound().value()};
    node.cut(5, search, {fleet, deadline});
    raised += node.bound > root.estimate() + 1e-4 * std::abs(root.estimate()) ? 1 : 0;

    commit_by_milp(search);
    Random random(seed, "near");
    Commitment on = search.best().on;
    for (int k = 0; k < 20 && search.has_schedule(); ++k) {
      Commitment other = on;
      if (k > 0) other(random.below(system.periods()), random.below(system.units.size())) ^= 1U;
      if (!check_commitment(system, with_width<std::uint8_t>(other, system.units.size(), 0)).empty())
        continue;
      const double objective = search.consider(other).objective;
      if (objective == unlimited) continue;
      ++tried;
      on = other;
      CHECK(bound_under_cuts(node.bundle, on) <= objective + 1e-7 * std::abs(objective));
    }
  }
  CHECK(raised >= seeds(120) / 10);
  CHECK(tried >= seeds(120));
}

TEST_CASE("storage that would gain by burning energy is split by its direction") {
  const Case system = case_from(
      {{"units.csv",
        "name,pmin,pmax,cost_1,storage_energy,charge_efficiency,discharge_efficiency,initial_energy\n"
        "A,0,100,-10,,,,\nS,-20,20,,10,0.5,0.5,10\n"},
       {"demand.csv", "period,demand\n1,50\n2,50\n"}});
  // It gives 5 MWh to make room, and takes 20.
  const Result result = by_lagrange_alone(system, 1e-6);
  CHECK(result.status == Status::optimal);
  CHECK(result.objective == near(-10 * (100 - 5 + 20), 1e-4));
  CHECK(result.convex_hull.value().dual < result.objective - 10);
}

TEST_CASE("on kazarlis-20 the tree meets dp's optimum, with the same bits on two threads") {
  const Case system = read_case(data_path("classic/kazarlis-20"));
  const auto on_threads = [&](int threads) {
    return commit(system, {.method = CommitMethod::lagrange, .gap = 1e-5, .threads = threads, .trace = true});
  };
  const Result one = on_threads(1);
  const Result two = on_threads(2);
  CHECK(one.method == "lagrange");
  CHECK(one.status == Status::optimal);
  CHECK(has_table(one, "Branch and cut"));
  CHECK(one.objective == relatively(commit(system, {.method = CommitMethod::dp}).objective, 1e-5));
  CHECK(one.schedule.power == two.schedule.power);
  CHECK(one.bound == two.bound);
  CHECK(one.trace.back().rows == two.trace.back().rows);
}

TEST_CASE("without memory for open nodes, the tree still proves the optimum") {
  std::uint64_t branched = 0;
  for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    const Case system = tree_case(seed);
    const Problem problem = formulate_commitment(system, {});
    Fleet fleet(problem, 1e-7, 1);
    Bundle root = converged(fleet, 1e-7);
    if (root.estimate() == unlimited) continue;
    root.be_strict();
    Deadline deadline;
    std::vector<TraceTable> trace;
    Search search(problem, deadline, 1e-5, 1, &trace);
    branch_and_cut(root, fleet, search, {.most_bytes = 0});
    CHECK(search.is_settled());
    const Result exact = commit(system, {.method = CommitMethod::milp, .gap = 1e-7, .threads = 1});
    REQUIRE(search.has_schedule() == has_schedule(exact.status));
    if (search.has_schedule()) CHECK(search.best().objective == relatively(exact.objective, 1e-5));
    branched += trace.back().rows.back()[0] > 1 ? 1 : 0;
  }
  CHECK(branched >= seeds(60) / 20);
}

TEST_CASE("similar units are those of one size, and apart those behind a full line") {
  const Case system = case_from({{"units.csv",
                                  "name,bus,pmin,pmax,cost_0,cost_1\nA,1,40,100,90,10\nB,1,40,102,95,10\n"
                                  "C,2,40,101,91,12\nD,2,40,103,96,12\nE,2,5,20,10,40\n"},
                                 {"lines.csv", "from,to,x,limit\n1,2,0.1,50\n"},
                                 {"loads.csv", "period,1,2\n1,80,260\n"}});

  const Problem problem = formulate_commitment(system, {});
  Fleet fleet(problem, 1e-6, 1);
  const std::vector<UnitClass> classes = similar_units(converged(fleet, 1e-7), fleet);
  const auto has_class = [&](const std::vector<bool>& units) {
    return std::ranges::count(classes, units, &UnitClass::has) == 1;
  };
  CHECK(has_class({true, true, true, true, false}));
  CHECK(has_class({true, true, false, false, false}));
  CHECK(has_class({false, false, true, true, false}));
  CHECK(has_class({false, false, false, false, true}));
}

TEST_CASE("an updated Cholesky factor solves the matrix that it has become") {
  Random random(3);
  constexpr std::size_t length = 30;
  std::vector<std::vector<double>> columns;  // Their inner products over the rows in use are the matrix.
  std::vector<double> in_use(length, 1);
  const auto entry = [&](std::size_t a, std::size_t b) {
    double sum = 0;
    for (std::size_t r = 0; r < length; ++r) sum += in_use[r] * columns[a][r] * columns[b][r];
    return sum;
  };
  UpdatedCholesky factor;
  for (int step = 0; step < 200; ++step) {
    const std::size_t size = columns.size();
    std::vector<double> v(size);
    if (size < 5 || (size < 15 && random.chance(0.4))) {
      std::ranges::generate(columns.emplace_back(length), [&] { return random.between(-1, 1); });
      for (std::size_t k = 0; k < size; ++k) v[k] = entry(k, size);
      factor.append(v, entry(size, size), 0);
    } else if (random.chance(0.4)) {
      const std::size_t k = random.below(size);
      columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(k));
      factor.remove(k);
    } else {
      const std::size_t r = random.below(10);
      in_use[r] = 1 - in_use[r];
      for (std::size_t k = 0; k < size; ++k) v[k] = columns[k][r];
      REQUIRE(factor.update(v, 2 * in_use[r] - 1));
    }
    std::vector<double> x(columns.size());
    for (std::size_t k = 0; k < x.size(); ++k) x[k] = entry(k, 0) + 2 * entry(k, x.size() - 1);
    factor.solve(x);
    for (std::size_t k = 0; k < x.size(); ++k)
      CHECK(x[k] == near((k == 0 ? 1 : 0) + (k + 1 == x.size() ? 2 : 0), 1e-8));
  }
}

}  // namespace ecodispatch::test
