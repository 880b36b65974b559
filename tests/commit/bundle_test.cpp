// The master problem, the bundle method and the dives, each on its own.
#include "commit/lagrange/dive.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/study/commit.hpp"
#include "lp/highs.hpp"
#include "problem/layout.hpp"
#include "support/cases.hpp"
#include "support/lagrange_alone.hpp"
#include "support/random_case.hpp"
#include "support/random_commitment.hpp"
#include "support/random_rules.hpp"

namespace ecodispatch::test {
namespace {

bool passes_checker(const Case& system, const Candidate& candidate) {
  return check(system, schedule_from(system, candidate.dispatch.power, candidate.on)).violations.empty();
}

struct Mix {
  std::vector<double> activity;
  std::vector<double> missing_lines;
  double lacking = 0;  ///< By how much the plans with weight are dearer than their pools' best.
};

Mix mix_of(const std::vector<Pool>& pools, const PricedRows& rows, const PricePoint& prices) {
  const PricedLines& lines = rows.lines();
  Mix mix{std::vector<double>(rows.size())};
  for (std::size_t k = 0; k < lines.size(); ++k) mix.missing_lines.push_back(lines.target(k));
  for (const Pool& pool : pools) {
    std::vector<double> costs;
    for (const PlanColumn& column : pool.columns) {
      costs.push_back(
          column.cost -
          std::inner_product(prices.rows.begin(), prices.rows.end(), column.activity.begin(), 0.0) -
          std::inner_product(pool.tier_prices.begin(), pool.tier_prices.end(), column.tier_activity().begin(),
                             0.0));
      for (std::size_t r = 0; r < rows.size(); ++r) mix.activity[r] += column.weight * column.activity[r];
      for (std::size_t k = 0; k < lines.size(); ++k) {
        const double given =
            lines.coefficient(k, lines.place_of(pool.units[0])) * column.activity[lines.stated()[k].period];
        costs.back() -= prices.lines[k] * given;
        mix.missing_lines[k] -= column.weight * given;
      }
    }
    for (std::size_t k = 0; k < costs.size(); ++k)
      mix.lacking += pool.columns[k].weight * (costs[k] - std::ranges::min(costs));
  }
  for (std::size_t t = 0; t < rows.bounded.size(); ++t) {
    const auto& [columns, levels] = rows.bounded[t];
    for (std::size_t j = 0; j < levels.size(); ++j) {
      for (const auto& [row, coefficient] : (*columns)[j].entries)
        mix.activity[row] += levels[j] * coefficient;
      for (const std::size_t k : lines.in_period(t))
        mix.missing_lines[k] -= levels[j] * lines.coefficient(k, (*columns)[j].place);
    }
  }
  return mix;
}

/// For hard lines: M (y - centre) / step is what each is missed by, or more where its price is 0. Returns
/// what the lines' move takes off the price of the balance.
double check_line_prices(const PricedLines& lines, std::size_t t, const PricePoint& prices,
                         const PricePoint& centre, const Mix& mix, double missing_balance, double step) {
  const std::span<const std::size_t> own = lines.in_period(t);
  if (own.empty()) return 0;
  const LineMetric& metric = lines.metric(t);
  std::vector<double> move;
  for (const std::size_t k : own) move.push_back(prices.lines[k] - centre.lines[k]);
  const double mean = std::inner_product(move.begin(), move.end(), metric.means().begin(), 0.0);
  metric.lift(move);
  metric.colour(move);
  for (std::size_t j = 0; j < own.size(); ++j) {
    const double slack = move[j] / step - mix.missing_lines[own[j]] + metric.means()[j] * missing_balance;
    CHECK(prices.lines[own[j]] >= 0);
    CHECK((prices.lines[own[j]] > 0 ? std::abs(slack) : -slack) < 1e-6);
  }
  return mean;
}

void check_own_rows(const Pool& pool, double step) {
  double weight = 0;
  std::vector<double> prices = pool.tier_centre;
  for (const PlanColumn& column : pool.columns) {
    CHECK(column.weight >= 0);
    weight += column.weight;
    for (std::size_t r = 0; r < prices.size(); ++r)
      prices[r] -= step * column.weight * column.tier_activity()[r];
  }
  CHECK(weight == near(pool.count(), 1e-9));
  for (std::size_t r = 0; r < prices.size(); ++r)
    CHECK(pool.tier_prices[r] == near(std::max(prices[r], 0.0), 1e-6));
}

}  // namespace

TEST_CASE("the master's answer meets the optimality conditions of its quadratic program") {
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    const Problem problem = formulate_commitment(random_system(seed, 6, 24), {});
    Fleet fleet(problem, 1e-4, 1);
    Bundle bundle(fleet);
    for (int k = 0; k < 4; ++k) bundle.iterate(0);
    if (bundle.estimate() == unlimited) continue;
    std::vector<Pool> pools = bundle.pools();
    PricedRows rows = bundle.rows();
    Random random(seed);
    PricePoint centre{Vector(rows.size())};
    for (std::size_t k = 0; k < rows.lines().size(); ++k) centre.lines.push_back(random.between(0, 10));
    for (std::size_t r = 0; r < rows.size(); ++r)
      centre.rows[r] = std::clamp(random.between(-5, 30), rows.lowest[r], rows.highest[r]);
    const double step = random.between(0.01, 0.3);
    Master master;
    // The active-set method needs one call, where the sweeps alone need many.
    const bool is_strict =
        seed % 2 == 0 && centre.lines.empty() &&
        std::ranges::all_of(pools, [](const Pool& pool) { return pool.tier_centre.empty(); });
    for (int round = 0; round < (is_strict ? 1 : 40); ++round)
      master.solve(pools, rows, centre, step, {1e-9, is_strict}, random);

    const Mix mix = mix_of(pools, rows, master.prices());
    CHECK(mix.lacking <= 1e-6 * std::abs(master.value()));
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double missing = rows.target[r] - mix.activity[r];
      const double by_lines = r < problem.periods() ? check_line_prices(rows.lines(), r, master.prices(),
                                                                        centre, mix, missing, step)
                                                    : 0;
      const double price =
          std::clamp(centre.rows[r] + step * missing - by_lines, rows.lowest[r], rows.highest[r]);
      CHECK(master.prices().rows[r] == near(price, 1e-6));
    }
    for (const Pool& pool : pools) check_own_rows(pool, step);
  }
}

// With straight curves, no ramps and one start cost, the linear relaxation has each unit's convex hull.
TEST_CASE("the bundle method reaches the linear relaxation where that is the convex hull") {
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    Case system = random_commitment(
        seed, {.most_units = 6, .most_unit_periods = 36, .lines = seed % 2 == 0, .long_caps = seed % 3 == 0});
    Random random(seed, "hull");
    for (Unit& unit : system.units) {
      unit.cost.polynomial[2] = unit.emissions["nox"].curve.polynomial[2] = 0;
      unit.cold_start_cost = unit.cold_start_fuel = unit.banking_fuel = std::nullopt;
      unit.start_tiers.clear();
      if (unit.is_thermal()) unit.regulation_limit = 10;
    }
    system.units.push_back(draw_storage(random, 20));
    system.services.regulation_up.assign(system.periods(), 8);
    const Problem problem = formulate_commitment(system, {});
    const Formulation model(problem, single_units(problem), {.finished_tolerance = 1e-6});
    const LpAnswer relaxed = solve_lp(model.program());
    if (relaxed.status != LpAnswer::Status::optimal) continue;
    ++compared;
    Fleet fleet(problem, 1e-9, 1);
    const double bound = converged(fleet, 1e-8).bound().value();
    CHECK(bound <= relaxed.objective * (1 + 1e-9));
    CHECK(bound >= relaxed.objective * (1 - 1e-4));
  }
  CHECK(compared >= seeds(100) / 4);
}

TEST_CASE("the bundle's value is no bound while pools rest") {
  const Problem problem = formulate_commitment(read_case(data_path("classic/kazarlis-10")), {});
  Fleet fleet(problem, 1e-6, 1);
  Bundle bundle(fleet);
  CHECK(bundle.bound() == bundle.estimate());
  for (int k = 0; k < 100 && bundle.bound(); ++k) bundle.iterate(1e-9, false);
  CHECK_FALSE(bundle.bound());
}

TEST_CASE("a dive gives a checked schedule near the bound, and one in a window keeps the rest") {
  Case system = read_case(data_path("classic/kazarlis-20"));
  system.units[0].ramp_down = 290;  // Without any ramp, the cover would shed units outside the window too.
  const Problem problem = formulate_commitment(system, {});
  Fleet fleet(problem, 1e-6, 1);
  const Bundle root = converged(fleet, 1e-6);
  Deadline deadline;
  Search search(problem, deadline, 1e-4, 1);
  dive(root, fleet, search, {});
  REQUIRE(search.has_schedule());
  CHECK(passes_checker(system, search.best()));
  CHECK(search.best().objective <= 1.01 * root.estimate());

  Search dear(problem, deadline, 1e-4, 1);
  Commitment on = search.best().on;
  for (std::size_t t = 0; t < 24; ++t) on(t, 9) = 1;  // The dearest unit, all day.
  const double before = dear.consider(on).objective;
  dive(root, fleet, dear, {.begin = 2, .end = 7});
  CHECK(dear.best().objective < before);
  const auto count_on = [](const Commitment& grid, std::size_t t) {
    return std::ranges::count(grid.row(t), 1);
  };
  for (std::size_t t = 7; t < 24; ++t) CHECK(count_on(dear.best().on, t) == count_on(on, t));
}

TEST_CASE("backtracking alone finds schedules, with all rules") {
  std::uint64_t feasible = 0;
  std::uint64_t found = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    const Case system = random_system(seed, 4, 12);
    if (!has_schedule(commit(system, {.method = CommitMethod::milp, .gap = 0.5}).status)) continue;
    const Problem problem = formulate_commitment(system, {});
    Fleet fleet(problem, 1e-6, 1);
    Deadline deadline;
    Search search(problem, deadline, 1e-4, 1);
    dive_with_backtracking(converged(fleet, 1e-6), fleet, search);
    ++feasible;
    found += search.has_schedule() ? 1 : 0;
    if (search.has_schedule()) CHECK(passes_checker(system, search.best()));
  }
  CHECK(10 * (found + 1) >= 9 * feasible);
}

}  // namespace ecodispatch::test
