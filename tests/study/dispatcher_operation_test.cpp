// What a control room changes and keeps between periods: costs, participation, budgets and the state.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "ecodispatch/study/dispatcher.hpp"
#include "support/allocations.hpp"
#include "support/cases.hpp"
#include "support/random_case.hpp"

namespace ecodispatch::test {
namespace {

/// A fleet that burns fuel, and whose units may come and go freely.
Case fuel_burning_fleet(std::uint64_t seed) {
  Case system = random_case(seed, {.most_units = 12, .most_periods = 1, .losses = seed % 3 == 0});
  Random random(seed, "fuel");
  for (Unit& unit : system.units) {
    unit.start_limit = unlimited;
    unit.fuel = {{5, random.between(1, 9), random.between(0, 0.01)}, seed % 2 == 0 ? 0.1 : 0, 1e-3};
    unit.fuel_price = 1;
  }
  return system;
}

/// Gives the unit an offer at rising prices, and returns them.
std::vector<double> draw_new_offer(Unit& unit, Random& random) {
  std::vector<double> prices = {random.between(0, 30)};
  if (unit.offer.size() < 2) unit.cost.polynomial[1] = prices[0];
  for (std::size_t k = 1; k < unit.offer.size(); ++k) {
    if (k > 1) prices.push_back(prices.back() + random.between(0, 10));
    unit.offer[k].cost =
        unit.offer[k - 1].cost + prices.back() * (unit.offer[k].power - unit.offer[k - 1].power);
  }
  return prices;
}

/// The thesis's day in periods of five minutes, with all units on and a fifth more demand.
Case day_of_five_minutes() {
  Case system = thesis_case("neu-day");
  const std::vector<double> hourly = std::exchange(system.load.demand, {});
  for (std::size_t t = 0; t < 288; ++t) {
    system.load.demand.push_back(
        1.2 * std::lerp(hourly[t / 12], hourly[(t / 12 + 1) % 24], static_cast<double>(t % 12) / 12));
  }
  system.status = {};
  system.period_hours = 1.0 / 12;
  return system;
}

}  // namespace

TEST_CASE("under new fuel prices and offers a Dispatcher agrees with a fresh dispatch, and never allocates") {
  for (std::uint64_t seed = 0; seed < seeds(20); ++seed) {
    Case system = fuel_burning_fleet(seed);
    Dispatcher live(system, {.prices = {{"nox", 500}}, .participation = true});
    Random random(seed);
    for (int request = 0; request < 8; ++request) {
      const std::size_t i = random.below(system.units.size());
      system.units[i].fuel_price = random.between(0, 3);
      const std::vector<double> prices = draw_new_offer(system.units[i], random);
      const std::size_t before = allocations();
      live.set_fuel_price(i, system.units[i].fuel_price);
      live.set_offer(i, prices);
      const SetPoints& points = live.dispatch(system.load.demand[0]);
      const std::size_t after = allocations();
      CAPTURE(seed, request, points.reason);
      CHECK(after == before);
      REQUIRE(points.status == Status::optimal);
      CHECK(live.cost() + 500 * live.emissions("nox") ==
            relatively(dispatch(system, {.prices = {{"nox", 500}}}).objective, 1e-7));
    }
  }
}

TEST_CASE("an offer may come to bend where it was straight, and must stay convex") {
  Case system = case_of({unit_with_cost("offered", 0, 100, 0), unit_with_cost("other", 0, 100, 20)}, {});
  system.units[0].offer = {{0, 0}, {40, 400}, {100, 1000}};
  Dispatcher live(system);
  CHECK(live.dispatch(90).power[0] == near(90));
  live.set_offer(0, std::vector<double>{10, 30});
  CHECK_THROWS_WITH(live.set_offer(0, std::vector<double>{30, 10}), Contains("must not fall"));
  CHECK_THROWS_WITH(live.set_offer(0, std::vector<double>{30}), Contains("each segment"));
  CHECK_THROWS_WITH(live.set_fuel_price(0, 2), Contains("no fuel curve"));
  CHECK(live.dispatch(90).power[0] == near(40));
  CHECK(live.cost() == near(400 + 1000));
}

TEST_CASE("participation factors are the derivatives of the base points") {
  constexpr double more = 1e-3;
  std::uint64_t capped = 0;
  for (std::uint64_t seed = 0; seed < std::max<std::uint64_t>(seeds(40), 8); ++seed) {
    Case system = seed % 2 == 0 ? fuel_burning_fleet(seed) : random_case(seed, {.most_periods = 1});
    for (Unit& unit : system.units) {
      unit.start_limit = unlimited;
      if (seed % 5 == 0 && unit.pmin < unit.pmax)
        unit.prohibited_zones = {
            {std::lerp(unit.pmin, unit.pmax, 0.3), std::lerp(unit.pmin, unit.pmax, 0.4)}};
    }
    Dispatcher live(system, {.participation = true});
    const double demand = system.load.demand[0] * 0.999;
    live.dispatch(demand);
    if (seed % 4 == 0) live.set_cap("nox", 0.99 * live.emissions("nox"));
    const SetPoints& points = live.dispatch(demand);
    if (points.status != Status::optimal) continue;
    capped += seed % 4 == 0 ? 1 : 0;
    const std::vector<double> base(points.power.begin(), points.power.end());
    const std::vector<double> factors(points.participation.begin(), points.participation.end());
    const SetPoints& moved = live.dispatch(demand + more);
    for (std::size_t i = 0; i < moved.power.size(); ++i) {
      CAPTURE(seed, i);
      CHECK(factors.at(i) == relatively((moved.power[i] - base[i]) / more, 1e-3).margin(1e-4));
    }
  }
  CHECK(capped > 0);
}

TEST_CASE("a day under a budget ends within it, at nearly the cost of perfect foresight") {
  const Case forecast = day_of_five_minutes();
  const double bias = GENERATE(0.97, 1.0, 1.03);
  Case actual = forecast;
  Random random(1);
  for (double& demand : actual.load.demand) demand *= bias * random.between(0.98, 1.02);
  const double cheapest = dispatch(actual, {}).emissions.at("nox");
  const double amount = std::midpoint(cheapest, dispatch(actual, {.minimize = "nox"}).emissions.at("nox"));
  const Result foresight = dispatch(actual, {.caps = {{"nox", amount}}});

  Dispatcher live(forecast, {.budgets = {{"nox", amount}}});
  double cost = 0;
  double emitted = 0;
  const std::size_t before = allocations();
  for (const double demand : actual.load.demand) {
    cost += live.dispatch(demand).status == Status::optimal ? live.cost() : unlimited;
    emitted += live.emissions("nox");
  }
  const std::size_t after = allocations();
  CHECK(after == before);
  CHECK(emitted <= amount * (1 + 1e-9));
  CHECK(live.budget("nox").left == near(amount - emitted));
  CHECK(live.budget("nox").periods_left == 0);
  CHECK(cost == relatively(foresight.objective, 1e-3));
  live.dispatch(actual.load.demand[0]);
  CHECK(live.budget("nox").left == near(amount - live.emissions("nox")));
}

TEST_CASE("a budget that cannot be kept gives the cleanest set points") {
  const Case system = thesis_case("neu-day");
  Dispatcher live(system, {.budgets = {{"nox", 0}}});
  Dispatcher cleanest(system, {.minimize = "nox"});
  CHECK(live.dispatch(1600).status == Status::optimal);
  cleanest.dispatch(1600);
  CHECK(-live.budget("nox").left == relatively(cleanest.emissions("nox"), 1e-5));
  CHECK_THROWS_WITH(live.budget("so2"), Contains("no budget"));
}

TEST_CASE("a Dispatcher that is restored in every period gives the same bits as one that runs on") {
  const Scratch folder;
  const std::filesystem::path file = folder.path() / "state.json";
  for (std::uint64_t seed = 0; seed < seeds(12); ++seed) {
    const Case system = random_case(seed, {.losses = seed % 3 == 0, .ramps = seed % 4 != 0});
    DispatcherOptions options{.best_effort = seed % 2 == 0};
    if (system.periods() > 1) options.budgets["nox"] = 0.99 * dispatch(system, {}).emissions.at("nox");
    Dispatcher running(system, options);
    Dispatcher restarted(system, options);
    options.state = file;
    Random random(seed);
    for (std::size_t t = 0; t < 10; ++t) {
      const std::size_t i = random.below(system.units.size());
      Unit unit = system.units[i];
      const std::vector<double> prices = draw_new_offer(unit, random);
      const bool is_available = random.chance(0.7);
      const double cap = random.chance(0.5) ? (t % 2 == 0 ? 1e20 : unlimited) : running.emissions("so2");
      const double share = random.between(0.5, 1);
      for (Dispatcher* live : {&running, &restarted}) {
        live->set_available(i, is_available);
        live->set_limits(i, unit.pmin, std::lerp(unit.pmin, unit.pmax, share));
        live->set_offer(i, prices);
        live->set_price("nox", 100 * share);
        live->set_cap("so2", cap);
        if (t % 3 == 0) live->set_output(i, unit.pmax * share);
      }
      restarted.save(file);
      restarted = Dispatcher(system, options);
      const double demand = system.load.demand[t % system.periods()];
      CAPTURE(seed, t);
      CHECK(std::ranges::equal(restarted.dispatch(demand).power, running.dispatch(demand).power));
      CHECK(restarted.cost() == running.cost());
    }
  }
}

TEST_CASE("a state that is damaged, or of another case or release, is refused") {
  const Scratch folder;
  const Case system = read_case(data_path("classic/wood-3"));
  const DispatcherOptions options{.state = folder.path() / "state.json"};
  Dispatcher(system).save(options.state);
  CHECK_THROWS_WITH(Dispatcher(thesis_case("neu-day"), options), Contains("units are not the case's"));
  std::string text = folder.read("state.json");
  folder.write("state.json", text.substr(0, text.size() / 2));
  CHECK_THROWS_WITH(Dispatcher(system, options), Contains("state.json"));
  text[text.find('1')] = '2';
  folder.write("state.json", text);
  CHECK_THROWS_WITH(Dispatcher(system, options), Contains("another release"));
}

}  // namespace ecodispatch::test
