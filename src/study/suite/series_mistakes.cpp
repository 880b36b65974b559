// Mistakes in the rules of docs/series.md.
#include <algorithm>
#include <cmath>
#include <utility>

#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

void add_outage(D d, std::size_t period) {
  d.unit.series.pmax.assign(d.system.periods(), d.unit.pmax);
  d.unit.series.pmax[period] = 0;
}

/// The unit's other rules then hold against it.
void make_outage_a_planned_stop(D d) {
  for (const double pmax : std::exchange(d.unit.series.pmax, {}))
    d.unit.series.status.push_back(pmax == 0 ? std::optional(false) : std::nullopt);
}

/// The same cost per MWh, as 10 units of fuel.
void burn_fuel(Unit& unit) {
  unit.fuel.polynomial[1] = 10;
  unit.fuel_price = std::exchange(unit.cost.polynomial[1], 0) / 10;
}

void draw_fuel_prices(D d) {
  d.unit.series.fuel_price = draw_series(d, 10, 30);
  for (double& price : d.unit.series.fuel_price) price /= 10;
}

void add_fuel_prices(D d) {
  burn_fuel(d.unit);
  draw_fuel_prices(d);
}

void add_bent_fuel_curve(D d) {
  burn_fuel(d.unit);
  const double corner = d.unit.pmin + d.random.whole(20, 35);
  d.unit.fuel.points = {
      {d.unit.pmin, 0}, {corner, 0}, {d.unit.pmax, (d.unit.pmax - corner) * d.random.whole(8, 15)}};
}

void straighten_fuel_curve(D d) {
  d.unit.fuel.points = {d.unit.fuel.points.front(), d.unit.fuel.points.back()};
}

void add_start_fuel(D d) {
  burn_fuel(d.unit);
  d.unit.start_fuel = d.random.whole(200, 400);
  begin_off(d.unit, 24);
}

void make_start_fuel_a_cost(D d) {
  d.unit.start_cost += d.unit.fuel_price * std::exchange(d.unit.start_fuel, 0);
}

/// What the unit would burn at its `pmax` in some share of the periods, without starts.
double draw_fuel_amount(D d, int lowest_percent, int highest_percent) {
  const double most = d.unit.fuel.polynomial[1] * d.unit.pmax * static_cast<double>(d.system.periods());
  return std::round(most * d.random.whole(lowest_percent, highest_percent) / 100);
}

void add_least_fuel(D d) {
  d.system.caps = {{.pollutant = "fuel", .units = {d.unit.name}, .least = draw_fuel_amount(d, 40, 70)}};
}

void add_bidding_load(D d, double least_rate) {
  Unit load{.name = "load", .pmin = -60, .pmax = -least_rate};
  load.cost.polynomial[1] = d.random.whole(15, 25);
  d.system.units.push_back(std::move(load));
}

}  // namespace

std::vector<Mistake> mistakes_of_series() {
  return {
      {"outage_min_up", "optimality", "holds the minimum up time against an outage",
       [](D d) {
         d.unit.min_up = d.random.whole(3, 4);
         begin_off(d.unit, 24);
         add_outage(d, 2);
       },
       make_outage_a_planned_stop},
      {"outage_stop_limit", "optimality", "holds the stop limit before an outage",
       [](D d) {
         d.unit.stop_limit = d.unit.pmin;
         add_outage(d, 3);
       },
       make_outage_a_planned_stop},
      {"outage_ramp", "optimality", "makes a unit ramp down to its outage",
       [](D d) {
         d.unit.ramp_down = d.random.whole(10, 25);
         add_outage(d, 3);
       },
       [](D d) {
         make_outage_a_planned_stop(d);
         d.unit.stop_limit = d.unit.pmin + d.unit.ramp_down;
       }},
      {"outage_min_down", "min_down", "brings a unit back from an outage before its minimum down time",
       [](D d) {
         d.unit.min_down = d.random.whole(2, 3);
         begin_on(d.unit, 24, d.unit.pmin);
         add_outage(d, 0);
       },
       [](D d) { begin_off(d.unit, 24); }},
      {"outage_below_pmin", "outage", "runs a unit whose availability is below its minimum",
       [](D d) {
         add_outage(d, 3);
         d.unit.series.pmax[3] = d.unit.pmin - d.random.whole(1, 5);
       },
       [](D d) {
         d.unit.series.pmin.assign(d.system.periods(), d.unit.pmin);
         d.unit.series.pmin[3] = d.unit.series.pmax[3];
       }},
      {"derating", "pmax", "takes a derated unit to be whole",
       [](D d) { d.unit.series.pmax = draw_series(d, 50, 90); }, [](D d) { d.unit.series.pmax.clear(); }},
      {"minimum_by_period", "pmin", "keeps a unit's own minimum in every period",
       [](D d) { d.unit.series.pmin = draw_series(d, 50, 90); }, [](D d) { d.unit.series.pmin.clear(); }},
      {"forced_status", "forced_status", "reads a forced 0 as an empty cell",
       [](D d) {
         d.unit.series.status.resize(d.system.periods());
         d.unit.series.status[d.random.below(d.system.periods())] = false;
       },
       [](D d) { d.unit.series.status.clear(); }},
      {"cost_by_period", "cost", "reads the marginal costs one period late",
       [](D d) { d.unit.series.cost_1 = draw_series(d, 8, 30); },
       [](D d) {
         auto& costs = d.unit.series.cost_1;
         std::rotate(costs.begin(), costs.end() - 1, costs.end());
       }},
  };
}

std::vector<Mistake> mistakes_of_fuel() {
  return {
      {"fuel_price", "cost", "buys all fuel at the price of period 1", add_fuel_prices,
       [](D d) { d.unit.fuel_price = std::exchange(d.unit.series.fuel_price, {}).front(); }},
      {"fuel_price_start", "cost", "buys the fuel of a start at the unit's own price, not the period's",
       [](D d) {
         add_start_fuel(d);
         draw_fuel_prices(d);
       },
       make_start_fuel_a_cost},
      {"fuel_curve", "cost", "joins the ends of a piecewise fuel curve by one line", add_bent_fuel_curve,
       straighten_fuel_curve},
      {"start_emissions", "cap", "leaves the emissions of start fuel out of a cap",
       [](D d) {
         add_start_fuel(d);
         d.unit.emissions["co2"] = {.per_fuel = 0.1, .per_start_fuel = 0.1};
         d.system.caps = {{"co2", draw_fuel_amount(d, 30, 60) / 10}};
       },
       [](D d) { d.unit.emissions["co2"].per_start_fuel = 0; }},
      {"most_fuel", "cap", "leaves the fuel of starts out of a limit on fuel",
       [](D d) {
         add_start_fuel(d);
         d.system.caps = {{"fuel", draw_fuel_amount(d, 30, 60), {d.unit.name}}};
       },
       make_start_fuel_a_cost},
      {"least_fuel", "least_fuel", "ignores the least fuel",
       [](D d) {
         burn_fuel(d.unit);
         add_least_fuel(d);
       },
       [](D d) { d.system.caps.clear(); }},
      {"least_fuel_curve", "least_fuel", "meets the least fuel by burning more than the curve says",
       [](D d) {
         add_bent_fuel_curve(d);
         add_least_fuel(d);
       },
       straighten_fuel_curve},
  };
}

std::vector<Mistake> mistakes_of_loads() {
  return {
      {"bidding_load", "optimality", "serves a load that bids whatever the price",
       [](D d) { add_bidding_load(d, 0); },
       [](D d) {
         Unit& load = d.system.units.back();
         load.pmax = load.pmin;
         load.must_run = true;
       }},
      {"switchable_load", "pmax", "lets a load that is on run below its least rate",
       [](D d) { add_bidding_load(d, 55); }, [](D d) { d.system.units.back().pmax = 0; }},
      {"negative_demand", "balance", "takes a demand below 0 for 0",
       [](D d) {
         const std::size_t period = d.random.below(d.system.periods());
         d.system.load.demand[period] = -d.random.whole(20, 50);
         add_bidding_load(d, 0);
       },
       [](D d) {
         for (double& demand : d.system.load.demand) demand = std::max(demand, 0.0);
       }},
  };
}

}  // namespace ecodispatch
