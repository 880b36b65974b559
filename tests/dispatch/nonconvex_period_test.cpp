#include <algorithm>
#include <cmath>
#include <numbers>

#include "dispatch/nonconvex/periods_apart.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

double rippled_cost(const std::array<double, 4>& c, const ValvePoints& valves, double origin, double x) {
  return c[0] + x * (c[1] + x * (c[2] + x * c[3])) +
         std::abs(valves.scale * std::sin(valves.rate * (origin - x)));
}

/// Per hour, from the definitions. Infinite at an output that the unit cannot have in period 1.
double defined_cost(const Unit& unit, double x) {
  const double from = unit.initial_power.value_or(x);
  if (x < unit.pmin || x > unit.pmax || std::abs(x - from) > unit.ramp_up * 0.75 + 1e-9) return unlimited;
  for (const OutputRange& zone : unit.prohibited_zones) {
    if (x > zone.min && x < zone.max) return unlimited;
  }
  for (std::size_t k = 1; k < unit.offer.size(); ++k) {
    const auto [left, right] = std::pair(unit.offer[k - 1], unit.offer[k]);
    if (x <= right.power)
      return std::lerp(left.cost, right.cost, (x - left.power) / (right.power - left.power));
  }
  if (unit.cost_segments.empty()) return rippled_cost(unit.cost.polynomial, unit.valves, unit.pmin, x);
  double least = unlimited;
  for (const auto& [range, polynomial, valves] : unit.cost_segments) {
    if (range.min <= x && x <= range.max)
      least = std::min(least, rippled_cost(polynomial, valves, range.min, x));
  }
  return least;
}

Unit drawn_nonconvex_unit(Random& random, const std::string& name) {
  const double pmin = random.whole(0, 60);
  const double width = random.whole(40, 160);
  const auto at = [&](double share) { return pmin + share * width; };
  const auto polynomial = [&] {
    return std::array{random.between(0, 200), random.between(5, 12),
                      random.chance(0.2) ? 0 : random.between(-0.005, 0.02),
                      random.chance(0.3) ? random.between(-2e-5, 5e-5) : 0};
  };
  const auto valves = [&] {
    return random.chance(0.6) ? ValvePoints{random.between(1, 200), random.between(0.02, 0.12)}
                              : ValvePoints{};
  };
  Unit unit = unit_with_cost(name, pmin, at(1), 0);
  if (random.chance(0.2)) {
    for (const double share : {0.0, 0.3, 0.55, 1.0})
      unit.offer.push_back({at(share), 9 * at(share) + random.between(0, width)});
  } else if (random.chance(0.25)) {
    unit.cost_segments = {{{at(0), at(0.4)}, polynomial(), valves()},
                          {{at(0.4), at(1)}, polynomial(), valves()}};
  } else {
    unit.cost.polynomial = polynomial();
    unit.valves = valves();
  }
  if (random.chance(0.4)) unit.prohibited_zones = {{at(random.between(0, 0.4)), at(random.between(0.45, 1))}};
  for (const char* pollutant : {"nox", "so2"}) {
    unit.emissions[pollutant].curve = {
        {random.between(5, 20), random.between(0.5, 2), random.between(-0.002, 0.008), 0},
        random.chance(0.3) ? random.between(0, 2) : 0,
        0.015};
  }
  return unit;
}

Case drawn_nonconvex_case(Random& random, std::size_t units, std::size_t periods, bool has_losses) {
  Case system = case_of({}, {});
  system.period_hours = 0.75;
  Interval total;
  for (std::size_t i = 0; i < units; ++i) {
    const std::string name = "G" + std::to_string(i);
    Unit unit = i > 0 && random.chance(0.25) ? system.units.back() : drawn_nonconvex_unit(random, name);
    unit.name = name;
    if (random.chance(0.5) && unit.offer.empty() && unit.cost_segments.empty())
      unit.cost.polynomial[1] += 0.1;
    if (periods == 1 && random.chance(0.15)) {
      unit.initial_power = random.between(unit.pmin, unit.pmax);
      unit.ramp_up = unit.ramp_down = random.between(40, 100);
    }
    total = {total.low + unit.pmin, total.high + unit.pmax};
    system.units.push_back(std::move(unit));
  }
  for (std::size_t t = 0; t < periods; ++t)
    system.load.demand.push_back(std::lerp(total.low, total.high, random.between(0.05, 0.85)));
  if (!has_losses) return system;
  LossMatrix losses{std::vector<double>(units * units), {}, random.between(0, 1)};
  const double off_diagonal = random.chance(0.5) ? 3e-5 : 2e-4;  // The latter is often indefinite.
  for (std::size_t i = 0; i < units; ++i) {
    losses.b0.push_back(random.between(-0.01, 0.01));
    losses.b[i * units + i] = random.between(5e-5, 2e-4);
    for (std::size_t j = 0; j < i; ++j)
      losses.b[i * units + j] = losses.b[j * units + i] = random.between(-off_diagonal, off_diagonal);
  }
  system.loss_matrix = std::move(losses);
  return system;
}

/// The cost and both emissions of one period, or of several.
using Worth = std::array<double, 3>;

Worth worth_of(const Case& system, std::span<const double> power) {
  Worth worth{};
  for (std::size_t i = 0; i < power.size(); ++i) {
    worth[0] += system.period_hours * defined_cost(system.units[i], power[i]);
    double* sum = &worth[1];
    for (const auto& entry : system.units[i].emissions) {
      const Curve& curve = entry.second.curve;
      *sum++ += system.period_hours * (rippled_cost(curve.polynomial, {}, 0, power[i]) +
                                       curve.exp_scale * std::exp(curve.exp_rate * power[i]));
    }
  }
  return worth;
}

double defined_surplus(const Case& system, std::size_t t, std::span<const double> power) {
  double surplus = -system.load.demand[t] - (system.loss_matrix ? system.loss_matrix->b00 : 0);
  for (std::size_t i = 0; i < power.size(); ++i) {
    surplus += power[i];
    if (!system.loss_matrix) continue;
    surplus -= system.loss_matrix->b0[i] * power[i];
    for (std::size_t j = 0; j < power.size(); ++j)
      surplus -= power[i] * system.loss_matrix->b[i * power.size() + j] * power[j];
  }
  return surplus;
}

/// A grid, and every corner of the unit's cost.
std::vector<double> outputs_to_scan(const Unit& unit, int steps) {
  std::vector<double> outputs;
  for (int k = 0; k <= steps; ++k) outputs.push_back(std::lerp(unit.pmin, unit.pmax, 1.0 * k / steps));
  const auto add_valve_points = [&](const ValvePoints& valves, double origin) {
    for (int k = 0; k < 7; ++k)
      outputs.push_back(origin + (valves.scale > 0 ? k * std::numbers::pi / valves.rate : 0));
  };
  add_valve_points(unit.valves, unit.pmin);
  for (const CostSegment& segment : unit.cost_segments) add_valve_points(segment.valves, segment.range.min);
  for (const OutputRange& zone : unit.prohibited_zones) outputs.insert(outputs.end(), {zone.min, zone.max});
  for (const OfferPoint& point : unit.offer) outputs.push_back(point.power);
  for (const double ramp : {-0.75 * unit.ramp_down, 0.75 * unit.ramp_up})
    outputs.push_back(unit.initial_power.value_or(0) + ramp);
  std::erase_if(outputs, [&](double x) { return defined_cost(unit, x) == unlimited; });
  std::ranges::sort(outputs);
  outputs.erase(std::unique(outputs.begin(), outputs.end()), outputs.end());
  return outputs;
}

/// Lets each unit in turn meet the demand, with the others at every combination of their scanned outputs.
std::vector<Worth> scan_period(const Case& system, std::size_t t, int steps) {
  const std::size_t units = system.units.size();
  std::vector<std::vector<double>> outputs;
  for (const Unit& unit : system.units) outputs.push_back(outputs_to_scan(unit, steps));
  std::vector<Worth> found;
  std::vector<double> power(units);
  for (std::size_t last = 0; last < units; ++last) {
    std::size_t combinations = 1;
    for (std::size_t i = 0; i < units; ++i) combinations *= i == last ? 1 : outputs[i].size();
    for (std::size_t k = 0; k < combinations; ++k) {
      for (std::size_t i = 0, rest = k; i < units; ++i) {
        power[i] = i == last ? 0 : outputs[i][rest % outputs[i].size()];
        rest /= i == last ? 1 : outputs[i].size();
      }
      const double at_0 = defined_surplus(system, t, power);
      power[last] = 1;
      const double bend = system.loss_matrix ? system.loss_matrix->b[last * units + last] : 0;
      const double slope = defined_surplus(system, t, power) - at_0 + bend;
      power[last] = -2 * at_0 / (slope + std::sqrt(slope * slope + 4 * bend * at_0));
      if (!std::isnan(power[last]) && defined_cost(system.units[last], power[last]) < unlimited)
        found.push_back(worth_of(system, power));
    }
  }
  return found;
}

/// Caps on the first so many pollutants, between the least that is scanned and the cheapest dispatch's.
void draw_scanned_caps(Random& random, const std::vector<Worth>& scanned, std::size_t caps, Case& system) {
  for (std::size_t k = 1; k <= caps && !scanned.empty(); ++k) {
    const double least = std::ranges::min(scanned, {}, [&](const Worth& worth) { return worth[k]; })[k];
    system.caps.push_back(
        {k == 1 ? "nox" : "so2",
         std::lerp(least, std::ranges::min(scanned)[k], random.between(0.05, 1.05)) + 1e-3});
  }
}

/// Requires a true bound, and a dispatch that is valid and as good as any that is scanned but for `gap`.
/// Returns whether there is one.
bool agrees_with_scan(const Case& system, const std::vector<Worth>& scanned, double excess_price,
                      double gap) {
  const auto objective_of = [&](const Worth& worth, double slack) {
    double objective = worth[0];
    for (std::size_t k = 0; k < system.caps.size(); ++k) {
      const double excess = worth[k + 1] - system.caps[k].amount;
      if (excess > slack * system.caps[k].amount) objective += (k == 0 ? excess_price : unlimited) * excess;
    }
    return objective;
  };
  double best = unlimited;
  for (const Worth& worth : scanned) best = std::min(best, objective_of(worth, 0));

  Problem problem = formulate(system, {});
  if (!system.caps.empty()) problem.rows[0].shortfall_price = excess_price;
  Deadline deadline;
  const Solution solution = passes_screen(problem)
                                ? solve_nonconvex_periods(problem, dispatch_gap, deadline, 1)
                                : Solution{Outcome::impossible};
  if (solution.outcome == Outcome::impossible) {
    REQUIRE(best == unlimited);
    return false;
  }
  REQUIRE(solution.solved());
  Worth total{};
  for (std::size_t t = 0; t < system.periods(); ++t) {
    REQUIRE(defined_surplus(system, t, solution.power.row(t)) == near(0));
    std::ranges::transform(total, worth_of(system, solution.power.row(t)), total.begin(), std::plus{});
  }
  const double objective = objective_of(total, 2e-9);
  REQUIRE(*solution.bound <= best + 1e-10 * objective);
  REQUIRE(std::abs(objective - *solution.bound) <= gap * *solution.bound);
  return true;
}

Solution searched_periods(const Case& system, int threads = 1) {
  Deadline deadline;
  return solve_nonconvex_periods(formulate(system, {}), dispatch_gap, deadline, threads);
}

}  // namespace

TEST_CASE("the search of a non-convex period agrees with a scan") {
  const bool has_losses = GENERATE(false, true);
  const std::size_t caps = GENERATE(0, 1, 2);
  std::uint64_t solved = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(has_losses, caps, seed);
    Random random(seed * 3 + caps);
    const std::size_t units = 2 + seed % 3;
    Case system = drawn_nonconvex_case(random, units, 1, has_losses);
    const std::vector<Worth> scanned = scan_period(system, 0, std::array{2000, 40, 6}[units - 2]);
    draw_scanned_caps(random, scanned, caps, system);
    const double excess_price = random.chance(0.3) ? random.between(0.5, 20) : unlimited;
    solved += agrees_with_scan(system, scanned, excess_price, dispatch_gap) ? 1 : 0;
  }
  CHECK(solved >= seeds(100) / 2);
}

TEST_CASE("a cap over two non-convex periods gets a schedule and a true bound") {
  std::uint64_t solved = 0;
  for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system = drawn_nonconvex_case(random, 2, 2, seed % 2 == 0);
    std::vector<Worth> both;
    const std::vector<Worth> later = scan_period(system, 1, 60);
    for (const Worth& first : scan_period(system, 0, 60)) {
      for (const Worth& second : later) both.push_back({first[0] + second[0], first[1] + second[1], 0});
    }
    draw_scanned_caps(random, both, 1, system);
    // With so few periods the prices leave a duality gap, which the general search then closes.
    solved += agrees_with_scan(system, both, seed % 3 == 0 ? 5 : unlimited, 0.2) ? 1 : 0;
  }
  CHECK(solved > seeds(60) / 2);
}

TEST_CASE("the prices of a non-convex period are the slopes of its optimum") {
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system = drawn_nonconvex_case(random, 3, 1, seed % 2 == 0);
    draw_scanned_caps(random, scan_period(system, 0, 8), 1, system);
    const Solution middle = searched_periods(system);
    if (!middle.solved()) continue;
    for (const auto& [amount, price] : {std::pair(system.load.demand.data(), *middle.lambda[0]),
                                        std::pair(&system.caps.at(0).amount, -middle.limit_prices[0])}) {
      constexpr double step = 1e-3;
      std::vector<double> costs;
      for (const double move : {-step, step, step}) {
        *amount += move;
        const Solution moved = searched_periods(system);
        costs.push_back(moved.solved() ? worth_of(system, moved.power.row(0))[0] : unlimited);
      }
      *amount -= step;
      const double slope = (costs[2] - costs[0]) / (2 * step);
      if (!(std::abs(costs[0] - 2 * costs[1] + costs[2]) < 1e-3 * step)) continue;  // A corner.
      CHECK(price == near(slope, 1e-3 * (1 + std::abs(slope))));
      ++compared;
    }
  }
  CHECK(compared > seeds(100));
}

TEST_CASE("non-convex periods with units off and slack ramps give the same bits on any threads") {
  Random random(7);
  Case system = drawn_nonconvex_case(random, 9, 48, true);
  system.status = Commitment(48, 9, 1);
  system.status(20, 3) = 0;
  for (double& demand : system.load.demand) demand = random.between(800, 830);
  const Solution alone = searched_periods(system);
  REQUIRE(alone.solved());
  CHECK(alone.power(20, 3) == 0);
  const Solution shared = searched_periods(system, 3);
  CHECK(shared.bound == alone.bound);
  for (std::size_t t = 0; t < 48; ++t) CHECK(std::ranges::equal(shared.power.row(t), alone.power.row(t)));

  double steepest = 0;
  for (std::size_t t = 1; t < 48; ++t)
    steepest = std::max(steepest, std::abs(alone.power(t, 0) - alone.power(t - 1, 0)));
  REQUIRE(steepest > 1);
  for (const double share : {1.01, 0.9}) {
    system.units[0].ramp_up = system.units[0].ramp_down = share * steepest / system.period_hours;
    const Solution ramped = searched_periods(system);
    CHECK(ramped.solved() == (share > 1));
    CHECK(ramped.bound == alone.bound);
  }
}

TEST_CASE("spinning reserve moves a non-convex period toward the unit with less losses") {
  Case system = case_of({unit_with_cost("far", 0, 100, 5), unit_with_cost("near", 0, 100, 10)}, {100});
  system.units[0].prohibited_zones = {{40, 80}};
  system.loss_matrix = {{1e-3, 0, 0, 0}, {0, 0}};
  system.load.reserve = {96};  // Leaves 4 MW for losses, which 63 MW from afar would make.
  const Solution solution = searched_periods(system);
  REQUIRE(solution.solved());
  CHECK(solution.power(0, 0) == near(40));
  CHECK(solution.power(0, 1) == near(61.6));
}

TEST_CASE("a non-convex period without a dispatch is explained") {
  Case system = case_of({unit_with_cost("A", 0, 100, 5), unit_with_cost("B", 0, 10, 10)}, {45});
  system.units[0].prohibited_zones = {{20, 60}};
  system.units[0].emissions["nox"].curve.polynomial = {0, 1, 0, 0};
  std::string reason =
      "falls into a gap that prohibited zones leave; the nearest demands that work are 30 and 60 MW";
  SECTION("a demand in a gap") {}
  SECTION("a cap that only a zone would meet") {
    system.load.demand = {62};
    system.caps = {{"nox", 55}};
    reason = "the nearest cap that works is 60";
  }
  SECTION("a unit that cannot ramp out of a zone") {
    system.units[0].initial_power = 40;
    system.units[0].ramp_up = system.units[0].ramp_down = 5;
    reason = "A can reach only 35 to 45 MW, which lies in a prohibited zone";
  }
  const Result result = dispatch(system);
  CHECK(result.status == Status::infeasible);
  CHECK_THAT(result.reason, Contains(reason));
}

}  // namespace ecodispatch::test
