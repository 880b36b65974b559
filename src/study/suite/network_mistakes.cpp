// Mistakes in the rules of docs/network.md, and in the prices of its shortfalls.
#include <cmath>

#include "study/suite/mistakes.hpp"

namespace ecodispatch {
namespace {

/// The cheapest unit and a part of the load are in the west, and the rest in the east.
void add_zones(D d, double western_share) {
  for (Unit& unit : d.system.units) unit.bus = &unit == d.system.units.data() ? "west" : "east";
  for (const double demand : d.system.load.demand) {
    const double western = std::round(western_share * demand);
    d.system.bus_loads["west"].push_back(western);
    d.system.bus_loads["east"].push_back(demand - western);
  }
}

Link& add_tie(D d) {
  add_zones(d, 0.25);
  return d.system.links.emplace_back(
      Link{.name = "tie", .from = "west", .to = "east", .limit = d.random.whole(40, 70), .min_flow = 0});
}

/// A line beside it makes one island, so that only the balance of the whole is missed.
void add_lossy_link(D d) {
  add_zones(d, 0);
  d.system.lines = {{"west", "east", 0.1, 20}};
  d.system.links = {
      {.name = "tie", .from = "west", .to = "east", .limit = d.random.whole(40, 70), .min_flow = 0}};
  d.system.links[0].efficiency = d.random.whole(85, 95) / 100;
}

/// What flows into the load's bus: one of its two lines is drawn the other way.
void add_import_limit(D d) {
  add_loop(d);
  d.system.lines.back().limit = unlimited;
  d.system.interfaces = {{"import", {{"2-3", 1}, {"3-1", -1}}, d.random.whole(90, 140)}};
}

/// Without the two circuits from 2 to 3, all that the load's bus imports takes the last line of the ring.
void add_tower_outage(D d) {
  add_loop(d);
  d.system.lines.back().emergency_limit = d.system.lines.back().limit + d.random.whole(10, 40);
  d.system.lines.push_back({.from = "2", .to = "3", .x = 0.1, .name = "twin"});
  d.system.contingencies = {{"tower", {1, 3}}};
}

}  // namespace

std::vector<Mistake> mistakes_of_networks() {
  return {
      {"link_efficiency", "balance", "delivers all that a link takes", add_lossy_link,
       [](D d) { d.system.links[0].efficiency = 1; }},
      {"link_cost", "cost", "ignores a link's cost", [](D d) { add_tie(d).cost = d.random.whole(2, 6); },
       [](D d) { d.system.links[0].cost = 0; }},
      {"link_direction", "link", "lets a one-way link flow back",
       [](D d) {
         add_tie(d);
         d.system.units[0].cost.polynomial[1] += 20;
         d.system.units[0].pmin = 5;
       },
       [](D d) { d.system.links[0].min_flow = -unlimited; }},
      {"islands", "island", "keeps one balance for two islands",
       [](D d) {
         add_zones(d, 0.25);
         d.system.units[0].pmin = 5;
         d.system.listed_buses = {"west", "east"};
       },
       [](D d) {
         d.system.lines = {{"west", "east", 0.1}};
       }},
      {"interface", "interface", "adds up an interface's lines without their signs", add_import_limit,
       [](D d) { d.system.interfaces[0].members[1].weight = 1; }},
      {"line_by_period", "line", "keeps a line's own limit in every period",
       [](D d) {
         add_loop(d);
         d.system.lines.back().series.limit = draw_series(d, 25, 40);
       },
       [](D d) { d.system.lines.back().series = {}; }},
      {"overload", "optimality", "leaves the price of an overload out of its objective",
       [](D d) {
         add_loop(d);
         d.system.lines.back().overload_price = 200;
       },
       [](D d) { d.system.lines.back().overload_price = 0; }},
      {"unserved_by_bus", "unserved", "gives every bus the price of unserved load that one bus has",
       [](D d) {
         add_tie(d);
         d.system.units[0].pmin = 5;
         d.system.shortfall_prices.unserved_at["west"] = d.random.whole(22, 28);
       },
       [](D d) { d.system.shortfall_prices.unserved = d.system.shortfall_prices.unserved_at.at("west"); }},
      {"contingency", "contingency", "keeps the lines' limits only while all are in service",
       add_tower_outage, [](D d) { d.system.contingencies.clear(); }},
      {"joint_outage", "contingency", "takes the lines of a contingency out one at a time", add_tower_outage,
       [](D d) {
         d.system.contingencies = {{"first", {1}}, {"second", {3}}};
       }},
      {"emergency_limit", "optimality", "holds a line to its normal limit after a contingency",
       add_tower_outage, [](D d) { d.system.lines[2].emergency_limit.reset(); }},
  };
}

}  // namespace ecodispatch
