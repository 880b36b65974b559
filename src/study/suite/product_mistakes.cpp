// Mistakes in the rules of docs/reserves.md.
#include <optional>
#include <string>
#include <utility>

#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

ReserveProduct& draw_product(D d, std::string name, int least, int most, std::optional<double> minutes) {
  return d.system.reserve_products.emplace_back(ReserveProduct{
      .name = std::move(name), .requirement = draw_series(d, least, most), .minutes = minutes});
}

/// Too wide to bind from one period to the next, but not within minutes.
void add_wide_ramps(D d) {
  for (Unit& unit : d.system.units) unit.ramp_up = 6 * d.random.whole(15, 20) + (unit.pmax > 150 ? 120 : 0);
}

void drop_last_requirement(D d) {
  d.system.reserve_products.back().requirement.assign(d.system.periods(), 0);
}

}  // namespace

std::vector<Mistake> mistakes_of_products() {
  return {
      {"shared_headroom", "reserve_product", "awards the same MW to two products",
       [](D d) {
         draw_product(d, "spinning", 25, 40, 10);
         draw_product(d, "regulation", 15, 25, 10);
       },
       drop_last_requirement},
      {"response_time", "award", "gives a product of ten minutes an hour's ramp",
       [](D d) {
         add_wide_ramps(d);
         draw_product(d, "spinning", 15, 35, 10);
       },
       [](D d) { d.system.reserve_products[0].minutes = 60; }},
      {"nested_response", "award", "does not count a quicker product against the ramp of a slower one",
       [](D d) {
         add_wide_ramps(d);
         draw_product(d, "regulation", 7, 10, 5);
         draw_product(d, "spinning", 10, 18, 10);
       },
       [](D d) { d.system.reserve_products[1].minutes = 15; }},
      {"reserve_zone", "award", "meets an area's reserve from outside it",
       [](D d) {
         for (Unit& unit : d.system.units) unit.area = &unit == &d.unit ? "north" : "south";
         draw_product(d, "spinning", 10, 30, 10).areas = {"north"};
       },
       [](D d) { d.system.reserve_products[0].areas.clear(); }},
      {"reserve_down", "reserve_product", "counts the room down to 0, not to the minimum",
       [](D d) { draw_product(d, "down", 15, 35, 10).is_up = false; }, drop_last_requirement},
      {"reserve_energy", "award_energy", "awards reserve to a store without the energy for it",
       [](D d) {
         draw_product(d, "spinning", 25, 40, 10);
         d.system.units.push_back(
             {.name = "store", .pmin = -40, .pmax = 40, .storage_energy = 10, .initial_energy = 5});
       },
       [](D d) { d.system.reserve_products[0].hours = 0.01; }},
      {"missing_reserve", "optimality", "leaves the price of missing reserve out of its objective",
       [](D d) { draw_product(d, "spinning", 20, 50, 10).shortfall_price = 100; },
       [](D d) { d.system.reserve_products[0].shortfall_price = 0; }},
  };
}

}  // namespace ecodispatch
