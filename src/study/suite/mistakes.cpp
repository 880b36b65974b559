#include "study/suite/mistakes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ecodispatch {

std::vector<double> draw_series(D d, int low, int high) {
  std::vector<double> series(d.system.periods());
  for (double& value : series) value = d.random.whole(low, high);
  return series;
}

void begin_off(Unit& unit, double hours) {
  unit.initial_hours = -hours;
  unit.initial_power.reset();
}

void begin_on(Unit& unit, double hours, double power) {
  unit.initial_hours = hours;
  unit.initial_power = power;
}

void add_loop(D d) {
  for (std::size_t i = 0; i < d.system.units.size(); ++i) d.system.units[i].bus = std::to_string(i + 1);
  d.system.lines = {{"1", "2", 0.1}, {"2", "3", 0.1}, {"3", "1", 0.1, d.random.whole(40, 70)}};
  d.system.bus_loads["3"] = d.system.load.demand;
}

namespace {

void keep(D /*draw*/) {}

// The start and stop limits are those that pglib-uc's ramps imply.
void add_ramp_up(D d) { d.unit.start_limit = d.unit.pmin + (d.unit.ramp_up = d.random.whole(10, 25)); }
void add_ramp_down(D d) {
  d.unit.stop_limit = d.unit.pmin + (d.unit.ramp_down = d.random.whole(10, 25));
  d.unit.stop_reserve_limit = d.unit.pmax;
}

void add_reserve(D d) { d.system.load.reserve = draw_series(d, 10, 60); }

void add_wind(D d, double least) {
  Unit wind{.name = "wind", .pmin = least, .pmax = 80};
  for (const double demand : d.system.load.demand)
    wind.availability.push_back({least, std::min(d.random.whole(30, 80), demand)});
  d.system.units.push_back(std::move(wind));
}

std::vector<Mistake> mistakes_of_time() {
  return {
      {"min_up", "min_up", "counts the minimum up time one hour short",
       [](D d) { d.unit.min_up = d.random.whole(2, 4); }, [](D d) { d.unit.min_up -= 1; }},
      {"min_up_over", "optimality", "counts the minimum up time one hour long",
       [](D d) { d.unit.min_up = d.random.whole(2, 3); }, [](D d) { d.unit.min_up += 1; }},
      {"min_up_initial", "min_up", "forgets the hours on before period 1",
       [](D d) {
         d.unit.min_up = d.random.whole(3, 5);
         begin_on(d.unit, 1, d.unit.pmin);
       },
       [](D d) { d.unit.initial_hours = 24; }},
      {"min_up_horizon", "min_up", "drops a minimum time that is longer than the horizon",
       [](D d) {
         d.unit.min_up = 168;
         begin_off(d.unit, 24);
       },
       [](D d) { d.unit.min_up = 1; }},
      {"min_down", "min_down", "counts the minimum down time one hour short",
       [](D d) { d.unit.min_down = d.random.whole(2, 4); }, [](D d) { d.unit.min_down -= 1; }},
      {"min_down_initial", "min_down", "forgets the hours off before period 1",
       [](D d) {
         d.unit.min_down = d.random.whole(3, 5);
         begin_off(d.unit, 1);
       },
       [](D d) { d.unit.initial_hours = -24; }},
      {"must_run", "must_run", "ignores must_run",
       [](D d) {
         d.unit.must_run = true;
         begin_on(d.unit, 24, d.unit.pmin);
       },
       [](D d) { d.unit.must_run = false; }},
  };
}

std::vector<Mistake> mistakes_of_output() {
  return {
      {"pmin", "pmin", "lets a running unit go below its minimum", keep, [](D d) { d.unit.pmin = 0; }},
      {"fixed_output", "optimality", "drops a unit whose cost curve is one point",
       [](D d) {
         d.unit.pmax = d.unit.pmin;
         begin_off(d.unit, 24);
       },
       [](D d) { d.unit.min_down = 100; }},
      {"ramp_up", "ramp_up", "ignores the ramp up", add_ramp_up, [](D d) { d.unit.ramp_up = unlimited; }},
      {"ramp_down", "ramp_down", "ignores the ramp down", add_ramp_down,
       [](D d) { d.unit.ramp_down = unlimited; }},
      {"ramp_initial", "ramp_up", "forgets the output before period 1",
       [](D d) {
         add_ramp_up(d);
         begin_on(d.unit, 24, d.unit.pmin);
       },
       [](D d) { d.unit.initial_power.reset(); }},
      {"ramp_at_start", "optimality", "applies the ramp, not the start limit, to the hour of a start",
       [](D d) { d.unit.ramp_up = d.unit.pmin + d.random.whole(0, 10); },
       [](D d) { d.unit.start_limit = d.unit.ramp_up; }},
      {"start_limit", "start_limit", "ignores the start limit",
       [](D d) { d.unit.start_limit = d.unit.pmin + d.random.whole(0, 15); },
       [](D d) { d.unit.start_limit = unlimited; }},
      {"start_limit_initial", "start_limit", "does not apply the start limit in period 1",
       [](D d) {
         d.unit.start_limit = d.unit.pmin + d.random.whole(0, 15);
         d.unit.start_cost = 0;
         begin_off(d.unit, 24);
       },
       [](D d) { d.unit.initial_hours = 24; }},
      {"stop_limit", "stop_limit", "ignores the stop limit",
       [](D d) { d.unit.stop_limit = d.unit.pmin + d.random.whole(0, 15); },
       [](D d) { d.unit.stop_limit = unlimited; }},
      {"stop_limit_initial", "stop_limit", "stops in period 1 from an output above the stop limit",
       [](D d) {
         d.unit.stop_limit = d.unit.pmin + d.random.whole(0, 15);
         begin_on(d.unit, 24, d.unit.pmax);
       },
       [](D d) { d.unit.initial_power.reset(); }},
      {"one_hour_run", "optimality", "takes both the start and the stop margin off a run of one hour",
       [](D d) { d.unit.start_limit = d.unit.stop_limit = d.unit.pmin + d.random.whole(5, 20); },
       [](D d) { d.unit.min_up = 2; }},
  };
}

std::vector<Mistake> mistakes_of_cost() {
  return {
      {"start_initial", "cost", "charges nothing for a start in period 1", [](D d) { begin_off(d.unit, 24); },
       [](D d) { d.unit.initial_hours = 24; }},
      {"cold_start", "cost", "counts the hours to a cold start one too many",
       [](D d) {
         d.unit.start_tiers = {{d.random.whole(2, 3), d.unit.start_cost + d.random.whole(150, 400)}};
       },
       [](D d) { d.unit.start_tiers[0].hours_off += 1; }},
      {"cold_start_initial", "cost", "forgets the hours off before period 1 in a start's cost",
       [](D d) {
         d.unit.start_tiers = {{5, d.unit.start_cost + d.random.whole(150, 400)}};
         begin_off(d.unit, d.random.whole(4, 6));
       },
       [](D d) { d.unit.initial_hours = -1; }},
      {"stop_cost", "cost", "ignores the stop cost", [](D d) { d.unit.stop_cost = d.random.whole(100, 300); },
       [](D d) { d.unit.stop_cost = 0; }},
      {"piecewise_cost", "cost", "joins the ends of a piecewise cost by one line",
       [](D d) {
         const double corner = d.unit.pmin + d.random.whole(10, 30);
         d.unit.offer = {
             {d.unit.pmin, 0}, {corner, 0}, {d.unit.pmax, (d.unit.pmax - corner) * d.random.whole(8, 15)}};
       },
       [](D d) {
         d.unit.offer = {d.unit.offer.front(), d.unit.offer.back()};
       }},
      {"quadratic_cost", "cost", "cuts a quadratic cost into two pieces",
       [](D d) { d.unit.cost.polynomial[2] = d.random.whole(10, 30) / 100; },
       [](D d) {
         for (const double power : {d.unit.pmin, (d.unit.pmin + d.unit.pmax) / 2, d.unit.pmax})
           d.unit.offer.push_back({power, d.unit.cost.polynomial[2] * power * power});
         d.unit.cost.polynomial[2] = 0;
       }},
  };
}

void add_cap(D d) {
  double rate = 1;
  for (Unit& unit : d.system.units) unit.emissions["co2"].curve.polynomial[1] = std::exchange(rate, rate / 2);
  const std::vector<double>& demand = d.system.load.demand;
  d.system.caps = {
      {"co2", std::round((demand[2] + demand[3] + demand[4]) * d.random.whole(50, 70) / 100), {}, 3, 5}};
}

std::vector<Mistake> mistakes_of_the_system() {
  return {
      {"reserve", "reserve", "counts units that are off toward the reserve", add_reserve,
       [](D d) { d.system.load.reserve.clear(); }},
      {"reserve_ramp", "reserve", "counts reserve that the ramp cannot deliver",
       [](D d) {
         add_reserve(d);
         d.unit.start_limit = d.unit.pmin + (d.unit.ramp_up = d.random.whole(20, 45));
       },
       [](D d) { d.unit.ramp_up = unlimited; }},
      {"reserve_start", "reserve", "counts reserve above the start limit",
       [](D d) {
         add_reserve(d);
         d.unit.start_limit = d.unit.pmin + d.random.whole(10, 30);
       },
       [](D d) { d.unit.start_limit = unlimited; }},
      {"reserve_stop", "reserve", "counts reserve above the stop limit",
       [](D d) {
         add_reserve(d);
         d.unit.stop_limit = d.unit.pmin + d.random.whole(10, 30);
       },
       [](D d) { d.unit.stop_reserve_limit = d.unit.pmax; }},
      {"renewable_minimum", "pmin", "curtails a renewable below its minimum", [](D d) { add_wind(d, 25); },
       [](D d) {
         d.system.units.back().pmin = 0;
         for (OutputRange& range : d.system.units.back().availability) range.min = 0;
       }},
      {"renewable_curtailment", "optimality", "never curtails a renewable", [](D d) { add_wind(d, 0); },
       [](D d) {
         for (OutputRange& range : d.system.units.back().availability) range.min = range.max;
       }},
      {"cap", "cap", "leaves a cap's last period out of it", add_cap, [](D d) { d.system.caps[0].last = 4; }},
      {"line", "line", "limits a line in one direction only", add_loop,
       [](D d) { d.system.lines.back().limit = unlimited; }},
  };
}

}  // namespace

std::vector<Mistake> mistakes() {
  std::vector<Mistake> all;
  for (const auto family : {mistakes_of_time, mistakes_of_output, mistakes_of_cost, mistakes_of_the_system,
                            mistakes_of_series, mistakes_of_fuel, mistakes_of_loads, mistakes_of_storage,
                            mistakes_of_products, mistakes_of_networks, mistakes_of_nonconvexity})
    std::ranges::copy(family(), std::back_inserter(all));
  return all;
}

}  // namespace ecodispatch
