#include <cmath>

#include "dispatch/curtail/threshold.hpp"
#include "problem/formulate.hpp"
#include "support/cases.hpp"

namespace ecodispatch::test {

TEST_CASE("the thesis's capped cases have their reference costs and shadow prices") {
  using Prices = std::vector<double>;
  const auto [name, limits, optimum, heuristic, prices] =
      GENERATE(table<std::string, std::string, double, double, Prices>({
          {"apl-day", "5.6a", 485'658.71, 485'789.06, Prices{227.146}},
          {"apl-day", "5.6b", 486'113.02, 486'584.10, Prices{167.526, 637.134}},
          {"apl-day", "5.7a", 485'971.57, 485'971.57, Prices{146.877}},
          {"apl-day", "5.7b", 486'220.43, 486'223.56, Prices{58.609, 646.552}},
          {"neu-day", "5.8", 672'369.78, 677'775.14, Prices{1546.885, 538.705}},
          {"pool-week", "5.9", 7'650'024.30, 7'665'680.80, Prices{420.843, 181.146}},
      }));
  CAPTURE(limits);
  const Case system = thesis_case(name, limits);
  for (const auto method : {DispatchMethod::exact, DispatchMethod::newton}) {
    const Result result = dispatch(system, {.method = method});
    CHECK(result.status == Status::optimal);
    CHECK(result.cost == near(optimum, 0.005));
    for (std::size_t k = 0; k < prices.size(); ++k)
      CHECK(result.caps[k].price.value() == near(prices[k], 5e-4));
  }
  const Result curtailed = dispatch(system, {.method = DispatchMethod::curtail});
  CHECK(curtailed.cost == near(heuristic, 0.005));
  CHECK(curtailed.bound.value() == near(optimum, 0.005));
  CHECK(curtailed.status == (heuristic == optimum ? Status::optimal : Status::feasible));
}

TEST_CASE("the week's least cost, fuel, NOx and SO2") {
  const Case week = thesis_case("pool-week");
  CHECK(dispatch(week).objective == near(7'646'273.91, 0.005));
  CHECK(dispatch(week, {.minimize = "fuel"}).objective == near(5'393'835.72, 0.005));
  CHECK(dispatch(week, {.minimize = "nox"}).objective == near(698.434, 5e-4));
  CHECK(dispatch(week, {.minimize = "so2"}).objective == near(2913.568, 5e-4));
}

TEST_CASE("a shadow price is what the cap costs, and as an emission price it meets the cap") {
  const Case day = thesis_case("neu-day");
  const auto capped = [&](double tons) { return dispatch(day, {.caps = {{"nox", tons}}}); };
  const double price = capped(78).caps[0].price.value();
  CHECK(price == relatively((capped(77.999).cost - capped(78.001).cost) / 0.002, 1e-4));
  const Result priced = dispatch(day, {.prices = {{"nox", price}}});
  CHECK(priced.emissions.at("nox") == near(78, 1e-6));
  CHECK(priced.objective == near(priced.cost + 78 * price, 1e-3));
  CHECK(capped(1000).caps[0].price == 0);
}

TEST_CASE("the lowered ceiling is eq. 4.27, and the pseudo price eq. 4.25") {
  const Case day = thesis_case("apl-day");
  const Problem problem = formulate(day, {});
  const auto& fuel = day.units[0].fuel.polynomial;
  const auto& nox = day.units[0].emissions.at("nox").curve.polynomial;
  const double k = 1.4e-4;
  const Curtailable by_ceiling(problem.resources[0], 0);
  CHECK(by_ceiling.ceiling(k, 1) ==
        near(std::sqrt((nox[1] - fuel[1] * 1.4 * k) / (3 * (fuel[3] * 1.4 * k - nox[3])))));
  CHECK(by_ceiling.ceiling(1e-6, 1) == 50);
  CHECK(by_ceiling.ceiling(1, 1) == 240);
  const Curtailable by_price(problem.resources[0], 1);
  CHECK(1.4 * by_price.price_factor(k) == near(0.0006 / k));
  CHECK(by_price.price_factor(1) == 1);
}

TEST_CASE("hours that the lowered ceilings cannot carry fall back on minimum emission") {
  const Result result =
      dispatch(thesis_case("neu-day"), {.method = DispatchMethod::curtail, .caps = {{"nox", 71.579}}});
  CHECK(result.emissions.at("nox") == near(71.552, 5e-4));  // The jump over-meets the cap.
  const Result cleanest = dispatch(thesis_case("neu-day"), {.minimize = "nox"});
  const auto fallback = static_cast<std::size_t>(std::ranges::find(result.lambda, std::optional<double>()) -
                                                 result.lambda.begin());
  REQUIRE(fallback < 24);
  for (std::size_t i = 0; i < result.units.size(); ++i)
    CHECK(result.schedule.power(fallback, i) == near(cleanest.schedule.power(fallback, i), 1e-5));
}

TEST_CASE("every method traces its iterations without changing its answer") {
  const auto method = GENERATE(DispatchMethod::exact, DispatchMethod::curtail, DispatchMethod::newton);
  const Case system = GENERATE(thesis_case("apl-day", "5.6b"), read_case(data_path("classic/gaing-6")),
                               read_case(data_path("classic/wood-3")));
  const Result traced = dispatch(system, {.method = method, .trace = true});
  CHECK(traced.cost == relatively(dispatch(system, {.method = method}).cost, 1e-12));
  REQUIRE_FALSE(traced.trace.empty());
  for (const TraceTable& table : traced.trace) CHECK(table.rows.at(0).size() == table.columns.size());
}

}  // namespace ecodispatch::test
