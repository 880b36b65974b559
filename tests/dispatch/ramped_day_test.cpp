#include <algorithm>
#include <cmath>
#include <utility>

#include "dispatch/nonconvex/day/capped_day.hpp"
#include "dispatch/nonconvex/day/day_search.hpp"
#include "dispatch/nonconvex/day/exact_periods.hpp"
#include "dispatch/nonconvex/day/period_prices.hpp"
#include "dispatch/nonconvex/periods_apart.hpp"
#include "ecodispatch/check/check.hpp"
#include "model/random.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

constexpr double day_so2_price = 3;

Unit random_day_unit(std::size_t i, Random& random) {
  const double pmin = random.between(10, 60);
  const double width = random.between(60, 200);
  Unit unit = unit_with_cost("G" + std::to_string(i), pmin, pmin + width, random.between(8, 12),
                             random.between(-0.002, 0.01));
  unit.ramp_up = random.between(0.15, 0.5) * width;
  unit.ramp_down = random.chance(0.3) ? unit.ramp_up : random.between(0.15, 0.5) * width;
  unit.emissions["so2"].curve.polynomial = {1, random.between(0, 0.5), random.between(0, 0.002), 0};
  if (i == 0 || random.chance(0.6)) unit.valves = {random.between(30, 150), random.between(0.04, 0.1)};
  if (i > 0 && random.chance(0.3)) {
    const double border = pmin + random.between(0.3, 0.7) * width;
    unit.cost = {};
    unit.cost_segments = {{{pmin, border}, {0, random.between(8, 12), 0.002, 0}, unit.valves},
                          {{border, unit.pmax}, {random.between(-50, 50), random.between(8, 12), 0.004, 0}}};
    unit.valves = {};
  }
  return unit;
}

double day_delivery(const Case& system, const std::vector<double>& power) {
  double sum = 0;
  for (std::size_t i = 0; i < power.size(); ++i) {
    sum += power[i];
    for (std::size_t j = 0; system.loss_matrix && j < power.size(); ++j)
      sum -= power[i] * system.loss_matrix->b[i * power.size() + j] * power[j];
  }
  return sum;
}

/// Prohibits a range that the path keeps out of, if it draws one.
void add_zone_beside(const std::vector<double>& path, Random& random, Unit& unit) {
  const double from = unit.pmin + random.between(0.1, 0.7) * (unit.pmax - unit.pmin);
  const double to = from + random.between(0.05, 0.2) * (unit.pmax - unit.pmin);
  if (std::ranges::none_of(path, [&](double power) { return from < power && power < to; }))
    unit.prohibited_zones.push_back({from, to});
}

/// Synthetic, with nothing round in it. The demand is that of random paths, so there is a schedule.
Case random_ramped_day(std::uint64_t seed, std::size_t units, std::size_t periods) {
  Random random(seed, "ramped day");
  Case system{.status = Commitment(periods, units, 1), .period_hours = random.chance(0.5) ? 1 : 0.7};
  std::vector<std::vector<double>> power(periods, std::vector<double>(units));
  for (std::size_t i = 0; i < units; ++i) {
    Unit unit = random_day_unit(i, random);
    std::vector<double> path{random.between(unit.pmin, unit.pmax)};
    if (random.chance(0.5)) unit.initial_power = path[0];
    for (std::size_t t = 0; t < periods; ++t) {
      const double change = 0.9 * system.period_hours * random.between(-unit.ramp_down, unit.ramp_up);
      path.push_back(power[t][i] = std::clamp(path.back() + change, unit.pmin, unit.pmax));
    }
    if (i == 1 && random.chance(0.3)) {
      const std::size_t off = 1 + random.below(periods - 1);
      system.status(off, i) = 0;
      power[off][i] = 0;
      unit.start_cost = 70;
    }
    add_zone_beside(path, random, unit);
    system.units.push_back(unit);
  }
  if (seed % 2 == 1) {
    system.loss_matrix = {std::vector<double>(units * units, 2e-5), std::vector<double>(units)};
    for (std::size_t i = 0; i < units; ++i) system.loss_matrix->b[i * units + i] = random.between(1e-5, 2e-4);
  }
  for (const std::vector<double>& outputs : power)
    system.load.demand.push_back(day_delivery(system, outputs));
  return system;
}

/// From the definitions, per hour and with the price of SO2; infinite where the unit may not run.
double day_cost_per_hour(const Unit& unit, double power) {
  const auto polynomial = [&](const std::array<double, 4>& c) {
    return c[0] + power * (c[1] + power * c[2]);
  };
  const auto ripple = [&](const ValvePoints& valves, double origin) {
    return std::abs(valves.scale * std::sin(valves.rate * (origin - power)));
  };
  const auto holds = [&](OutputRange range) { return range.min < power && power < range.max; };
  if (power < unit.pmin || power > unit.pmax || std::ranges::any_of(unit.prohibited_zones, holds))
    return unlimited;
  double cost = unit.cost_segments.empty() ? polynomial(unit.cost.polynomial) + ripple(unit.valves, unit.pmin)
                                           : unlimited;
  for (const CostSegment& segment : unit.cost_segments) {
    if (segment.range.min <= power && power <= segment.range.max)
      cost = std::min(cost, polynomial(segment.polynomial) + ripple(segment.valves, segment.range.min));
  }
  return cost + day_so2_price * polynomial(unit.emissions.at("so2").curve.polynomial);
}

/// Balanced outputs: all units but the first on an even scan of their ranges.
std::vector<std::vector<double>> scanned_outputs(const Case& system, std::size_t t, int points) {
  std::vector<std::vector<double>> all{std::vector<double>(system.units.size())};
  for (std::size_t i = 1; i < system.units.size(); ++i) {
    if (system.status(t, i) == 0) continue;
    for (std::vector<double> power : std::exchange(all, {})) {
      for (int k = 0; k <= points; ++k) {
        power[i] = std::lerp(system.units[i].pmin, system.units[i].pmax, static_cast<double>(k) / points);
        all.push_back(power);
      }
    }
  }
  for (std::vector<double>& power : all) {
    for (int step = 0; step < 16; ++step) power[0] += system.load.demand[t] - day_delivery(system, power);
  }
  return all;
}

bool keeps_day_ramps(const Case& system, const std::vector<double>& before,
                     const std::vector<double>& power) {
  for (std::size_t i = 0; i < power.size(); ++i) {
    const double change = (power[i] - before[i]) / system.period_hours;
    const bool runs_in_both = before[i] > 0 && power[i] > 0;
    if (runs_in_both && (change > system.units[i].ramp_up || -change > system.units[i].ramp_down))
      return false;
  }
  return true;
}

/// The best schedule among the scanned outputs, by dynamic programming over all of them. Without starts.
double scanned_day_optimum(const Case& system, int points) {
  std::vector<std::pair<double, std::vector<double>>> states(1);
  for (const Unit& unit : system.units) states[0].second.push_back(unit.initial_power.value_or(0));
  for (std::size_t t = 0; t < system.load.demand.size(); ++t) {
    const auto before = std::exchange(states, {});
    for (const std::vector<double>& power : scanned_outputs(system, t, points)) {
      double cost = 0;
      for (std::size_t i = 0; i < power.size(); ++i)
        cost +=
            system.status(t, i) != 0 ? system.period_hours * day_cost_per_hour(system.units[i], power[i]) : 0;
      if (cost == unlimited) continue;
      const auto best = std::ranges::find_if(
          before, [&](const auto& state) { return keeps_day_ramps(system, state.second, power); });
      if (best != before.end()) states.emplace_back(best->first + cost, power);
    }
    std::ranges::sort(states);
  }
  return states.empty() ? unlimited : states.front().first;
}

/// The emission and the objective of each scanned schedule of two periods, without starts.
std::vector<std::pair<double, double>> scanned_pairs(const Case& system, int points) {
  const auto add = [&](std::size_t t, const std::vector<double>& power, std::pair<double, double> sums) {
    for (std::size_t i = 0; i < power.size(); ++i) {
      if (system.status(t, i) == 0) continue;
      const std::array<double, 4>& c = system.units[i].emissions.at("so2").curve.polynomial;
      sums.first += system.period_hours * (c[0] + power[i] * (c[1] + power[i] * c[2]));
      sums.second += system.period_hours * day_cost_per_hour(system.units[i], power[i]);
    }
    return sums;
  };
  std::vector<double> initial;
  for (const Unit& unit : system.units) initial.push_back(unit.initial_power.value_or(0));
  const std::vector<std::vector<double>> seconds = scanned_outputs(system, 1, points);
  std::vector<std::pair<double, double>> pairs;
  for (const std::vector<double>& first : scanned_outputs(system, 0, points)) {
    if (!keeps_day_ramps(system, initial, first)) continue;
    const std::pair<double, double> sums = add(0, first, {});
    for (const std::vector<double>& second : seconds) {
      if (keeps_day_ramps(system, first, second)) pairs.push_back(add(1, second, sums));
    }
  }
  std::erase_if(pairs, [](const auto& pair) { return pair.second == unlimited; });
  return pairs;
}

Problem day_problem(const Case& system) { return formulate(system, {"cost", {{"so2", day_so2_price}}}); }

/// Ends a search after so many reports, which unlike a time limit repeats.
Deadline after_reports(int count) {
  return Deadline(unlimited, [count](double, double) mutable { return --count > 0; });
}

}  // namespace

TEST_CASE("The window minimum and the knapsack agree with enumeration") {
  for (std::uint64_t seed = 0; seed < seeds(40); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    std::vector<double> values(1 + random.below(40));
    std::vector<double> least(1 + random.below(40));
    std::vector<double> scratch;
    for (double& value : values) value = random.between(0, 1);
    IndexRange window{static_cast<std::ptrdiff_t>(random.whole(-45, 45))};
    window.high = window.low + static_cast<std::ptrdiff_t>(random.below(50));
    slide_minimum(values, window, least, scratch);
    for (std::ptrdiff_t k = 0; k < std::ssize(least); ++k) {
      double expected = unlimited;
      for (std::ptrdiff_t j = 0; j < std::ssize(values); ++j)
        expected = window.low <= j - k && j - k <= window.high ? std::min(expected, values[j]) : expected;
      REQUIRE(least[k] == expected);
    }

    Knapsack knapsack;
    for (int item = 0; item < 3; ++item) {
      AmountCosts& own = knapsack.items.emplace_back();
      own.cover({-5, 20 + static_cast<std::ptrdiff_t>(random.below(80))});
      for (float& cost : own.costs) cost = static_cast<float>(random.whole(0, 999));
    }
    const auto sum = static_cast<std::ptrdiff_t>(random.below(60));
    const auto others_of_second = [&](std::ptrdiff_t amount) {
      float best = AmountCosts::never;
      for (std::ptrdiff_t first = -5; first < 100; ++first)
        best = std::min(best, knapsack.items[0].at(first) + knapsack.items[2].at(sum - amount - first));
      return best;
    };
    const float best = knapsack.solve({sum, sum});
    const std::vector<std::ptrdiff_t> choice = knapsack.choice();
    REQUIRE(choice[0] + choice[1] + choice[2] == sum);
    REQUIRE(knapsack.items[0].at(choice[0]) + knapsack.items[1].at(choice[1]) +
                knapsack.items[2].at(choice[2]) ==
            best);
    knapsack.pass(0);
    const AmountCosts others = knapsack.others(1);
    for (std::ptrdiff_t amount = -5; amount <= knapsack.items[1].amounts().high; ++amount) {
      REQUIRE(others.at(amount) == others_of_second(amount));
      REQUIRE(others.at(amount) + knapsack.items[1].at(amount) >= best);
    }
  }
}

TEST_CASE("A ramped day gets a schedule as good as a fine scan's, and no bound above either") {
  constexpr double gap = 1e-3;
  int proved = 0;
  int scanned = 0;
  const std::uint64_t count = seeds(24);
  for (std::uint64_t seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const bool has_three = seed % 4 >= 2;
    const Case system = random_ramped_day(seed, has_three ? 3 : 2, has_three ? 3 : 5);
    const Problem problem = day_problem(system);
    REQUIRE(is_ramped_day(problem));
    Deadline deadline = after_reports(3000);
    const Solution solution = search_day(problem, -unlimited, gap, 1, deadline);
    REQUIRE(solution.solved());
    const double objective = problem.objective_at(solution.power);
    const double scan = scanned_day_optimum(system, has_three ? 30 : 600) + problem.switching_cost;
    scanned += scan < unlimited ? 1 : 0;
    CHECK(*solution.bound <= objective * (1 + 1e-9));
    CHECK(*solution.bound <= scan);
    CHECK(objective <= scan * (1 + gap / 10));
    if (objective - *solution.bound > gap * objective || deadline.interrupted()) continue;
    ++proved;
    // The study takes this way unless the periods alone keep the ramps, and its checker agrees.
    const Solution apart = solve_nonconvex_periods(problem, gap, deadline, 1);
    if (apart.solved()) continue;
    Deadline endless;
    const Solution expected = search_day(problem, *apart.bound, gap, 1, endless);
    const Result result = dispatch(system, {.prices = {{"so2", day_so2_price}}, .threads = 1, .gap = gap});
    REQUIRE(result.status == Status::optimal);
    CHECK(result.objective == relatively(problem.objective_at(expected.power), 1e-9));
  }
  CHECK(proved >= 0.8 * static_cast<double>(count));
  CHECK(scanned >= 0.8 * static_cast<double>(count));
}

TEST_CASE("Price curves bound the real outputs on a lattice of any spacing") {
  for (std::uint64_t seed = 0; seed < seeds(24); ++seed) {
    CAPTURE(seed);
    const Case system = random_ramped_day(seed, 2, 4);
    const Problem problem = day_problem(system);
    const PeriodModels models(problem);
    const RampedDay day = *ramped_day_of(problem, models);
    const double scan = scanned_day_optimum(system, 600);
    Deadline deadline;
    for (const double spacing : {71.3, 9.7, 0.83, 0.11}) {
      CAPTURE(spacing);
      const PeriodPrices prices =
          raise_period_prices(day, rough_operating_point(day), spacing, 0.02, deadline);
      PriceCurves curves(Lattice(day, prices.point, spacing));
      double swept = prices.bound;
      for (int sweep = 0; sweep < 6; ++sweep)
        swept = std::max(swept, *curves.sweep(500, [] { return true; }));
      const double exact = bound_by_exact_periods(day, curves, {1e-3, 1e6}, deadline);
      CHECK(exact > -unlimited);
      CHECK(exact <= scan);
      // The floors lie under the true curves, so the exact periods can only do better.
      if (!system.loss_matrix) CHECK(swept <= std::max(exact + 2e-3, prices.bound));
      if (!system.loss_matrix) CHECK(swept <= scan);
    }
  }
}

TEST_CASE("A larger ramped day is the same on any number of threads, and its reports only improve") {
  for (const std::uint64_t seed : {2, 3}) {
    Case system = random_ramped_day(seed, 12, 6);
    Unit& wind = system.units.emplace_back(unit_with_cost("W", 0, 50, 0));
    for (const double most : {12.3, 0.0, 48.1, 30.0, 7.7, 21.9}) wind.availability.push_back({0, most});
    system.status = {};
    if (system.loss_matrix) {
      system.loss_matrix = {std::vector<double>(169), std::vector<double>(13)};
      for (std::size_t i = 0; i < 13; ++i) system.loss_matrix->b[14 * i] = 1e-4;
    }
    const Problem problem = day_problem(system);
    std::vector<Solution> solutions;
    for (const int threads : {1, 3}) {
      Interval last{-unlimited, unlimited};
      bool only_improves = true;
      Deadline deadline(unlimited, [&](double objective, double bound) {
        only_improves = only_improves && objective <= last.high && bound >= last.low;
        last = {bound, objective};
        return true;
      });
      solutions.push_back(search_day(problem, -unlimited, 2e-3, threads, deadline));
      REQUIRE(solutions.back().solved());
      CHECK(only_improves);
      CHECK(last.high - last.low <= 2e-3 * last.high);
    }
    CHECK(solutions[0].power == solutions[1].power);
    CHECK(solutions[0].bound == solutions[1].bound);
  }
}

TEST_CASE("A cap over a ramped day is kept, and priced into a bound that no scanned schedule beats") {
  std::uint64_t raised = 0;
  for (std::uint64_t seed = 0; seed < 1 + seeds(7); ++seed) {
    CAPTURE(seed);
    Case system = random_ramped_day(seed, 2, 2);
    std::vector<std::pair<double, double>> pairs = scanned_pairs(system, 200);
    if (pairs.empty()) continue;
    const auto cheapest = [&] { return std::ranges::min(pairs, {}, &std::pair<double, double>::second); };
    const auto [free_emission, free_objective] = cheapest();
    const double amount = (std::ranges::min(pairs).first + free_emission) / 2 + 1e-3;
    std::erase_if(pairs, [&](const auto& pair) { return pair.first > amount; });
    system.caps = {{"so2", amount}};
    const Problem problem = day_problem(system);
    REQUIRE(is_capped_day(problem));
    Deadline deadline = after_reports(10'000);
    const Solution solution = search_capped_day(problem, -unlimited, 1e-2, 1, deadline);
    REQUIRE(solution.solved());
    const Audit audit = check(system, {.power = solution.power, .on = problem.on});
    CHECK(audit.violations.empty());
    CHECK(*solution.bound <= cheapest().second + problem.switching_cost);
    raised += *solution.bound > free_objective + problem.switching_cost ? 1 : 0;
  }
  CHECK(raised >= seeds(8) / 4);
}

TEST_CASE("A day that zones make impossible gets no schedule from the price curves") {
  Unit stuck = unit_with_cost("A", 10, 100, 10);
  stuck.ramp_up = stuck.ramp_down = 20;
  stuck.prohibited_zones = {{40, 70}};
  const Case system = case_of({stuck, unit_with_cost("B", 0, 10, 20)}, {35, 45, 50, 75});
  Deadline deadline;
  CHECK(!search_day(formulate(system, {"cost"}), -unlimited, 1e-3, 1, deadline).solved());
  CHECK(dispatch(system).status == Status::infeasible);
}

}  // namespace ecodispatch::test
