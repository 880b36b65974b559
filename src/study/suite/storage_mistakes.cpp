// Mistakes in the rules of docs/storage.md.
#include <utility>

#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

Unit& store_of(D d) { return d.system.units.back(); }

/// Too large to fill or to empty in six hours, so that an error in its energy shows only at the end.
Unit& add_deep_store(D d) {
  return d.system.units.emplace_back(
      Unit{.name = "store", .pmin = -30, .pmax = 30, .storage_energy = 500, .initial_energy = 250});
}

Unit& add_shallow_store(D d) {
  return d.system.units.emplace_back(Unit{.name = "store", .pmin = -40, .pmax = 40, .storage_energy = 60});
}

void add_reservoir(D d) {
  Unit& store = add_shallow_store(d);
  store.pmin = 0;
  store.series.inflow = draw_series(d, 10, 35);
}

/// Wind that is paid to run makes a surplus worth wasting.
void add_surplus(D d) {
  Unit wind{.name = "wind", .pmax = 150};
  wind.cost.polynomial[1] = -d.random.whole(5, 10);
  for (const double available : draw_series(d, 0, 150)) wind.availability.push_back({0, available});
  d.system.units.push_back(std::move(wind));
  Unit& store = add_shallow_store(d);
  store.storage_energy = 10;
  store.charge_efficiency = store.discharge_efficiency = 0.7;
}

}  // namespace

std::vector<Mistake> mistakes_of_storage() {
  return {
      {"discharge_efficiency", "final_energy", "counts the losses of charging alone",
       [](D d) {
         Unit& store = add_deep_store(d);
         store.charge_efficiency = store.discharge_efficiency = d.random.whole(80, 90) / 100;
       },
       [](D d) { store_of(d).discharge_efficiency = 1; }},
      {"self_discharge", "final_energy", "spares the initial energy from the self-discharge of period 1",
       [](D d) {
         Unit& store = add_deep_store(d);
         store.final_energy = 200;
         store.self_discharge = d.random.whole(3, 6) / 100;
       },
       [](D d) { store_of(d).initial_energy /= 1 - store_of(d).self_discharge; }},
      {"min_energy", "min_energy", "holds the least energy only at the end",
       [](D d) {
         Unit& store = add_deep_store(d);
         store.min_energy = store.initial_energy - d.random.whole(0, 10);
       },
       [](D d) { store_of(d).min_energy = 0; }},
      {"cyclic", "optimality", "makes a cyclic store begin empty",
       [](D d) { add_shallow_store(d).cyclic = true; }, [](D d) { store_of(d).cyclic = false; }},
      {"charge_and_discharge", "storage", "lets a store charge and discharge at once", add_surplus,
       [](D d) { store_of(d).simultaneous = true; }},
      {"simultaneous", "optimality", "keeps a simultaneous store from charging and discharging at once",
       [](D d) {
         add_surplus(d);
         store_of(d).simultaneous = true;
       },
       [](D d) { store_of(d).simultaneous = false; }},
      {"inflow", "optimality", "takes the losses of charging off an inflow",
       [](D d) {
         add_reservoir(d);
         store_of(d).charge_efficiency = 0.8;
       },
       [](D d) {
         for (double& inflow : store_of(d).series.inflow) inflow *= store_of(d).charge_efficiency;
       }},
      {"spill_cost", "cost", "spills for nothing",
       [](D d) {
         add_reservoir(d);
         store_of(d).series.inflow[d.random.below(d.system.periods())] = 150;
         store_of(d).spill_cost = d.random.whole(3, 8);
       },
       [](D d) { store_of(d).spill_cost = 0; }},
      {"storage_cost", "cost", "charges the cost of discharging on charging too",
       [](D d) { add_shallow_store(d).discharge_cost = d.random.whole(2, 5); },
       [](D d) { store_of(d).charge_cost = store_of(d).discharge_cost; }},
  };
}

}  // namespace ecodispatch
