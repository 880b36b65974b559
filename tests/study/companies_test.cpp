#include "support/cases.hpp"

namespace ecodispatch::test {
namespace {

/// The pool's whole units, with the two companies' days as their loads and commitments.
Case pool_day() {
  Case pool = thesis_case("pool-week");
  pool.load.demand.assign(24, 0);
  pool.status = Commitment(24, pool.units.size(), 0);
  for (const auto& [company, name] : {std::pair("APL", "apl-day"), std::pair("NEU", "neu-day")}) {
    const Case own = thesis_case(name);
    pool.company_loads[company] = own.load;
    for (std::size_t t = 0; t < 24; ++t) {
      pool.load.demand[t] += own.load.demand[t];
      for (std::size_t k = 0; k < own.units.size(); ++k) {
        pool.status(t, std::ranges::find(pool.units, own.units[k].name, &Unit::name) - pool.units.begin()) =
            own.status(t, k);
      }
    }
  }
  return pool;
}

}  // namespace

TEST_CASE("a company's shares of the pool's units are that company's own case") {
  CHECK(dispatch(company_case(pool_day(), "APL")).cost == near(485'550.65, 0.005));
  CHECK(dispatch(company_case(pool_day(), "NEU")).cost == near(667'968.44, 0.005));
  CHECK_THROWS_WITH(company_case(pool_day(), "ACME"), Contains("APL, NEU"));
  CHECK_THROWS_WITH(company_case(thesis_case("pool-week"), "APL"), Contains("demand_APL"));
}

TEST_CASE("companies dispatch apart, their shares are summed, and actual cost is prorated") {
  const Case system = case_from(
      {{"units.csv", "name,pmin,pmax,cost_1,cost_2,company,plant\nJ,0,200,10,0.01,,P\nY1,0,100,1,0,Y,P\n"},
       {"owners.csv", "unit,company,share\nJ,X,0.5\nJ,Y,0.5\n"},
       {"demand.csv", "period,demand_X,demand_Y\n1,90,30\n2,10,130\n"}});
  const Result result = dispatch(system, {.by_company = true});
  CHECK(result.status == Status::feasible);
  CHECK(result.schedule.power(0, 0) == near(90));
  CHECK(result.schedule.power(1, 0) == near(40));
  CHECK(result.companies.at(0).cost == near(981 + 416 * 0.25));
  CHECK(result.companies.at(1).cost == near(130 + 416 * 0.75));
  CHECK(result.companies[0].energy == near(100));
  CHECK(result.plants.at(0).cost == near(result.cost));
  CHECK(result.bound.value() == near(dispatch(system).cost));
}

TEST_CASE("a cap goes to the company that owns all of its units") {
  const Result result = dispatch(pool_day(), {.caps = {{"nox", 5.55, {"SPA1"}}}, .by_company = true});
  CHECK(result.caps.at(0).price.value() == near(227.146, 5e-4));
  CHECK(result.companies[0].cost + result.companies[1].cost == near(result.cost, 1e-6));
  CHECK_THROWS_WITH(dispatch(pool_day(), {.caps = {{"nox", 120}}, .by_company = true}),
                    Contains("several owners"));
}

TEST_CASE("the pool's joint units are split by ownership") {
  const Result result = dispatch(thesis_case("pool-week"));
  double own = 0;
  for (std::size_t i = 0; i < 6; ++i) own += result.units[i].cost;
  CHECK(result.companies.at(0).cost ==
        near(own + 0.4 * result.units[20].cost + 0.5 * result.units[21].cost, 1e-6));
}

}  // namespace ecodispatch::test
