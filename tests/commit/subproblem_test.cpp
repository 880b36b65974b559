// One resource against random prices, by its dynamic program and by the rows of the mixed-integer program.
#include "commit/lagrange/best_response.hpp"
#include "commit/lagrange/fleet.hpp"
#include "ecodispatch/check/check.hpp"
#include "lp/highs.hpp"
#include "milp/envelope.hpp"
#include "milp/group_columns.hpp"
#include "milp/row_writer.hpp"
#include "problem/derive.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"
#include "support/random_commitment.hpp"
#include "support/random_operation.hpp"
#include "support/random_rules.hpp"

namespace ecodispatch::test {
namespace {

/// With `rate` on what it emits while it runs.
double least_value_by_milp(const Problem& problem, const UnitPrices& prices, const Decisions& fixed,
                           double rate) {
  const Resource& unit = problem.resources[0];
  const std::size_t periods = problem.periods();
  LinearProgram program;
  GroupColumns columns{{0}, &unit, &unit.switching, program.add_column({"one"}, 1, 1)};
  add_switching(program, columns, periods);
  add_unit(program, columns, std::vector<double>(periods, 1), 1, {});
  const auto add_cost = [&](const Expression& amount, double price) {
    for (const auto& [column, coefficient] : amount) program.cost[column] += price * coefficient;
  };
  for (std::size_t t = 0; t < periods; ++t) {
    const double nox = -prices.at(emission_of(0), t);
    std::size_t k = 0;
    for (const auto& [mode, on, power] : columns.modes_in(t)) {
      add_cost(Envelope(program, *mode, std::nullopt, on, power, 0).value(), 1);
      if (!unit.storage) add_cost(Envelope(program, *mode, 0, on, power, 0).value(), nox + rate);
      if (!allows(fixed.modes, t, k++)) program.column_high[on] = 0;
    }
    add_cost(in_trajectories(
                 columns, t,
                 [&](const TrajectoryPoint& point) { return point.objective + nox * point.emissions[0]; }),
             1);
    add_cost({{columns.total[t], 1}}, prices.at(Quantity::spinning, t) - prices.at(Quantity::power, t));
    add_cost(columns.deliverable[t], -prices.at(Quantity::spinning, t));
    add_cost(quick_start_of(columns, t), -prices.at(Quantity::quick_start, t));
    for (const Quantity direction : {Quantity::regulation_up, Quantity::regulation_down}) {
      if (unit.regulates(direction))
        add_cost({{add_regulation(program, columns.label("", t), unit, direction, 1, columns.on[t],
                                  {{columns.power[t], 1}}),
                   1}},
                 -prices.at(direction, t));
    }
    add_cost(start_fuel_of(columns, t), nox * unit.start_emission(emission_of(0)));
    add_awards(program, columns, problem.rows_in(RowKind::product, t), t);
    for (std::size_t q = 0; q < prices.by_quantity.size(); ++q) {
      const auto quantity = static_cast<Quantity>(q);
      if (!has_column(quantity) || prices.at(quantity, t) == 0) continue;
      const Column column = columns.further(t, unit.column_of(quantity) - unit.first_column);
      if (column >= 0) program.cost[column] -= prices.at(quantity, t);
    }
    if (!fixed.on.empty() && fixed.on[t] != unfixed)
      program.add_row({"fixed"}, fixed.on[t], {{columns.on[t], 1}}, fixed.on[t]);
  }
  // Storage's subproblem is the convex hull of each period.
  return (unit.storage ? solve_lp(program) : solve_mip(program, {})).objective;
}

double least_value_by_milp(const Fleet& fleet, const Decisions& fixed) {
  const Subproblem own = fleet.subproblem(0);
  const auto with_rate = [&](double rate) {
    return least_value_by_milp(fleet.problem(), fleet.rows().of(0), fixed, rate);
  };
  if (own.model.tiers.empty()) return with_rate(0);
  const UnitModel::Tiers& tiers = own.model.tiers[0];
  double least = with_rate(tiers.stairs.back().slope);
  for (std::size_t k = 0; k + 1 < tiers.stairs.size(); ++k) {
    const double price = tiers.scale * own.tier_prices[k];
    least = std::min(least, with_rate(tiers.stairs[k].slope + price) - price * tiers.stairs[k + 1].from);
  }
  return least;
}

double value_of(const Fleet& fleet, const Plan& plan) {
  PlanAmounts amounts;
  amounts.measure(fleet.model(0), fleet.subproblem(0).prices, plan);
  const std::span<const double> tier_prices = fleet.subproblem(0).tier_prices;
  double value = amounts.cost - std::inner_product(tier_prices.begin(), tier_prices.end(),
                                                   amounts.tier_activity.begin(), 0.0);
  for (std::size_t k = 0; k < amounts.given.periods(); ++k) {
    for (std::size_t t = 0; t < plan.on.size() && !is_margin(static_cast<Quantity>(k)); ++t)
      value -= fleet.rows().of(0).at(static_cast<Quantity>(k), t) * amounts.given(k, t);
  }
  return value;
}

/// Its curves are piecewise linear, so that both sides are exact.
Case one_unit(std::uint64_t seed, Random& random, bool with_all_rules) {
  Case system = random_commitment(
      seed,
      {.most_units = 2, .most_unit_periods = 2 + 2 * random.below(with_all_rules ? 9 : 16), .ramps = true});
  system.units.resize(1);
  Unit& unit = system.units[0];
  unit.cost.polynomial[2] = unit.emissions["nox"].curve.polynomial[2] = 0;
  for (double* limit : {&unit.ramp_up, &unit.ramp_down}) *limit *= random.between(0.1, 1);
  for (double* time : {&unit.min_up, &unit.min_down}) *time *= random.whole(with_all_rules ? 0 : 1, 2);
  if (unit.initial_power && random.chance(0.1)) *unit.initial_power = random.between(0, 1.3 * unit.pmax);
  system.load.reserve.assign(system.periods(), 1);
  if (!with_all_rules) return system;
  if (random.chance(0.1)) {
    unit = {.name = "wind", .pmax = unit.pmax, .cost = unit.cost, .emissions = unit.emissions};
    for (std::size_t t = 0; t < system.periods(); ++t)
      unit.availability.push_back({random.between(0, 0.3) * unit.pmax, random.between(0.3, 1) * unit.pmax});
  }
  draw_unit_rules(random, 10, unit);
  if (!unit.is_thermal()) {
    unit.start_trajectory = unit.stop_trajectory = {};
    unit.quick_start = 0;
    unit.regulation_limit.reset();
  }
  for (Device& device : unit.devices) device.efficiency_slope = 0;
  draw_system_rules(random, system);
  system.caps = {{"nox", 1}, {"nox", 1, {}, system.periods()}};
  if (unit.is_thermal() && random.chance(0.6)) draw_unit_series(random, system.periods(), unit);
  if (random.chance(0.5)) draw_products(random, 10, system);
  // The program is exact unless products that follow the ramp compete with others.
  const bool are_timed = random.chance(0.6);
  for (ReserveProduct& product : system.reserve_products)
    product.minutes = are_timed ? std::optional(product.minutes.value_or(5)) : std::nullopt;
  return system;
}

DualPrices draw_prices(const Fleet& fleet, Random& random) {
  DualPrices prices{{}, {{random.between(0, 20), random.between(0, 20)}}};
  prices.tiers[0].resize(fleet.model(0).tier_rows);
  for (std::size_t t = 0; t < fleet.problem().periods(); ++t) prices.energy.push_back(random.between(-5, 50));
  for (const CouplingRow& row : fleet.problem().rows) {
    const double price = random.chance(0.5) ? random.between(0, 10) : 0;
    prices.rows.push_back(is_limit(row.kind)     ? -price / fleet.problem().rate_of(row)
                          : is_reserve(row.kind) ? price
                                                 : -price);
  }
  return prices;
}

/// The unit's own rules that the plan breaks, by the checker.
std::size_t violations_of(Case system, const Fleet& fleet, const Plan& plan) {
  PlanAmounts amounts;
  amounts.measure(fleet.model(0), fleet.subproblem(0).prices, plan);
  Schedule schedule{Grid<double>(system.periods(), 1, 0), Commitment(system.periods(), 1, 0)};
  for (std::size_t t = 0; t < system.periods(); ++t) {
    schedule.power(t, 0) = amounts.given(index_of(Quantity::power), t);
    for (const Eligibility& held : fleet.model(0).unit->products)
      schedule.actions.awards[system.reserve_products[held.product].name][system.units[0].name].push_back(
          amounts.given(index_of(award_of(held.product)), t));
  }
  set_series(schedule.on, 0, plan.on);
  return std::ranges::count(check(system, schedule).violations, system.units[0].name, &Violation::subject);
}

void agree_on_random_prices(bool with_all_rules, std::uint64_t usual_seeds) {
  std::uint64_t with_plan = 0;
  for (std::uint64_t seed = 0; seed < seeds(usual_seeds); ++seed) {
    CAPTURE(seed);
    Random random(seed, "prices");
    const Case system = one_unit(seed, random, with_all_rules);
    const Problem problem = formulate_commitment(system, {});
    Fleet fleet(problem, 1e-6, 1);
    fleet.set_prices(draw_prices(fleet, random));
    Decisions fixed;
    for (std::size_t t = 0; seed % 3 == 0 && t < system.periods(); ++t) {
      fixed.on.push_back(random.chance(0.2) ? static_cast<Choice>(random.below(2)) : unfixed);
      if (fleet.model(0).modes() > 1)
        fixed.modes.push_back(fixed.on[t] == 1 ? static_cast<Choice>(random.below(2)) : unfixed);
    }
    UnitSolver solver(system.periods());
    Plan plan;
    const auto solve = [&](double cutoff) { return solver.solve(fleet.subproblem(0), fixed, cutoff, plan); };
    const double least = least_value_by_milp(fleet, fixed);
    REQUIRE(solve(unlimited).has_plan == (least < unlimited));
    if (least == unlimited) continue;
    ++with_plan;
    CHECK_FALSE(solve(least - 0.01).has_plan);
    for (const double cutoff : {unlimited, least + 0.01}) {
      CHECK(solve(cutoff).bound == near(least, 1e-3));
      CHECK(value_of(fleet, plan) == near(least, 1e-3));
    }
    CHECK(plan.obey(fixed));
    CHECK(violations_of(system, fleet, plan) == 0);
    fixed = plan;  // With all its decisions held, it can do as well and no better.
    CHECK(solve(unlimited).bound == near(least, 1e-3));
  }
  CHECK(with_plan > seeds(usual_seeds) / 2);
}

}  // namespace

TEST_CASE("a unit's subproblem equals the MILP on random prices") { agree_on_random_prices(false, 600); }

TEST_CASE("so does that of a unit with modes, trajectories, tiers, cycling, series and reserves") {
  agree_on_random_prices(true, 700);
}

TEST_CASE("storage's subproblem equals the linear program on random prices") {
  for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Case system =
        case_of({draw_storage(random, random.whole(1, 40))}, std::vector<double>(1 + random.below(30)));
    system.units[0].pmin *= random.whole(0, 4) / 2;
    system.units[0].emissions["nox"] = {};
    system.period_hours = random.whole(1, 4) / 3;
    if (seed % 3 != 0) draw_storage_rules(random, system.periods(), system.units[0]);
    if (seed % 3 == 1) draw_products(random, 10, system);
    const Problem problem = formulate_commitment(system, {});
    Fleet fleet(problem, 1e-6, 1);
    DualPrices prices = draw_prices(fleet, random);
    if (seed % 2 == 0)
      std::ranges::transform(prices.energy, prices.energy.begin(),
                             [](double price) { return std::abs(price); });
    fleet.set_prices(prices);
    Plan plan;
    const SubproblemAnswer answer =
        UnitSolver(system.periods()).solve(fleet.subproblem(0), {}, unlimited, plan);
    const double least = least_value_by_milp(fleet, {});
    REQUIRE(answer.has_plan == (least < unlimited));
    if (!answer.has_plan) continue;
    CHECK(answer.bound == near(least, 1e-6));
    CHECK(value_of(fleet, plan) == near(least, 1e-6));
    if (seed % 6 == 0) CHECK(violations_of(system, fleet, plan) == 0);  // No price pays it to burn energy.
  }
}

TEST_CASE("a unit's best response within its decisions gains what its subproblem does") {
  std::uint64_t gaining = 0;
  for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
    CAPTURE(seed);
    Random random(seed, "response");
    Case system = one_unit(seed, random, true);
    system.units[0].rise_prices = system.units[0].fall_prices = {};
    system.penalty_tiers.clear();
    const Problem problem = formulate_commitment(system, {});
    Fleet fleet(problem, 1e-6, 1);
    UnitSolver solver(system.periods());
    Plan held;
    fleet.set_prices(draw_prices(fleet, random));
    if (!solver.solve(fleet.subproblem(0), {}, unlimited, held).has_plan) continue;
    fleet.set_prices(draw_prices(fleet, random));
    Plan best;
    const double gain =
        value_of(fleet, held) - solver.solve(fleet.subproblem(0), held, unlimited, best).bound;
    Schedule schedule{Grid<double>(system.periods(), 1, 0), Commitment(system.periods(), 1, 0)};
    set_series(schedule.power, 0, held.power);
    set_series(schedule.on, 0, held.on);
    const Problem fixed = decided(committed(problem, schedule.on), std::array<Decisions, 1>{held});
    CHECK(best_response(fixed, fleet.rows().of(0), 0, schedule.power, best.power) == near(gain, 1e-6));
    if (best.power.empty()) continue;
    ++gaining;
    CHECK(value_of(fleet, best) == near(value_of(fleet, held) - gain, 1e-6));
  }
  CHECK(gaining > seeds(300) / 5);
}

TEST_CASE("a unit's model lies under its curves, and within the tolerance") {
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    CAPTURE(seed);
    const Problem problem = formulate_commitment(random_case(seed, {.caps = true}), {});
    const Fleet fleet(problem, 1e-4, 1);
    for (std::size_t i = 0; i < problem.units(); ++i) {
      const UnitModel& model = fleet.model(i);
      const Resource& unit = *model.unit;
      const double size =
          std::max(std::abs(unit.objective_at(unit.pmin)), std::abs(unit.objective_at(unit.pmax)));
      Interval misses;
      double most_above_emission = 0;
      for (int k = 0; k <= 100; ++k) {
        const double power = std::lerp(unit.pmin, unit.pmax, k / 100.0);
        const UnitModel::Position position = model.position_of(power);
        const double miss = unit.objective_at(power) - position.in(model.costs);
        misses = {std::min(misses.low, miss), std::max(misses.high, miss)};
        for (const auto& [quantity, amounts] : model.curves)
          most_above_emission = std::max(
              most_above_emission, position.in(amounts)-unit.emissions[pollutant_of(quantity)].value(power));
      }
      CHECK(misses.low >= -1e-12 * size);
      CHECK(misses.high <= 2e-4 * size);  // A cubic bends up to twice as much at one end as on average.
      CHECK(most_above_emission <= 1e-9);
    }
  }
}

}  // namespace ecodispatch::test
