// Mistakes about valve points, prohibited zones, cost segments and slopes that fall.
#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

void add_prohibited_zone(D d) {
  const double from = d.unit.pmin + d.random.whole(5, 15);
  d.unit.prohibited_zones = {{from, from + d.random.whole(15, 24)}};
}

/// A second fuel, which is dearer by a jump.
void add_second_fuel(D d) {
  const double border = d.unit.pmin + d.random.whole(10, 30);
  CostSegment dearer{{border, d.unit.pmax}, d.unit.cost.polynomial};
  dearer.polynomial[0] += d.random.whole(100, 300);
  d.unit.cost_segments = {{{d.unit.pmin, border}, d.unit.cost.polynomial}, dearer};
  d.unit.cost = {};
}

void add_falling_offer(D d) {
  const double corner = d.unit.pmin + d.random.whole(10, 30);
  const double rise = (corner - d.unit.pmin) * d.random.whole(8, 15);
  d.unit.offer = {{d.unit.pmin, 0}, {corner, rise}, {d.unit.pmax, rise}};
}

}  // namespace

std::vector<Mistake> mistakes_of_nonconvexity() {
  return {
      {"valve_points", "cost", "leaves the valve-point term out",
       [](D d) {
         d.unit.valves = {d.random.whole(100, 200), d.random.whole(4, 8) / 100};
       },
       [](D d) { d.unit.valves = {}; }},
      {"prohibited_zone", "prohibited_zone", "runs a unit inside a prohibited zone", add_prohibited_zone,
       [](D d) { d.unit.prohibited_zones.clear(); }},
      {"cost_segments", "cost", "carries the cost of a unit's first segment on to its pmax", add_second_fuel,
       [](D d) { d.unit.cost_segments[1].polynomial = d.unit.cost_segments[0].polynomial; }},
      {"falling_slope", "cost", "fills the cheap block of an offer before the dear one under it",
       add_falling_offer,
       [](D d) {
         OfferPoint& corner = d.unit.offer[1];
         corner = {d.unit.pmax - (corner.power - d.unit.pmin), 0};
       }},
  };
}

}  // namespace ecodispatch
