#include "problem/identical_units.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "problem/prices.hpp"

namespace ecodispatch {
namespace {

/// Resets what cannot matter to the problem. The rest is compared whole, so a member that is added to
/// Resource tells units apart without being named here.
Resource essence_of(Resource unit, const UnitPrices& counted) {
  const Resource plain;
  unit.name.clear();
  unit.first_column = 0;
  unit.penalty_factor = plain.penalty_factor;
  if (!unit.limits_tie_periods()) {
    unit.ramp_up = unit.ramp_down = unit.start_limit = unit.period_1_start_limit = unit.stop_limit =
        unit.stop_reserve_limit = unlimited;
    unit.initial_power.reset();
  }
  if (counted.of(Quantity::regulation_up) == nullptr) unit.regulation_up = plain.regulation_up;
  if (counted.of(Quantity::regulation_down) == nullptr) unit.regulation_down = plain.regulation_down;
  if (counted.of(Quantity::quick_start) == nullptr) unit.quick_start = plain.quick_start;
  for (std::size_t p = 0; unit.tiers.empty() && p < unit.emissions.size(); ++p) {
    if (counted.of(emission_of(p)) == nullptr) unit.emissions[p] = {};
  }
  return unit;
}

}  // namespace

std::vector<Group> identical_units(const Problem& problem) {
  if (problem.losses || !problem.scenarios.empty()) return single_units(problem);
  const ResourcePrices rows(problem);
  std::vector<Group> all;
  // Few units are even alike in these, so most need no closer look.
  std::map<std::tuple<std::size_t, double, double>, std::vector<std::size_t>> by_class_size_and_cost;
  std::map<std::size_t, Resource> essences;  // By group.
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    if (!unit.profile.empty() || !unit.curves.empty()) {
      all.push_back({i});
      continue;
    }
    std::vector<std::size_t>& near =
        by_class_size_and_cost[{rows.class_of(i), unit.pmax, unit.objective_at_pmax()}];
    const Resource essence = near.empty() ? Resource{} : essence_of(unit, rows.of(i));
    auto home = std::ranges::find_if(near, [&](std::size_t group) {
      if (!essences.contains(group))
        essences[group] = essence_of(problem.resources[all[group].front()], rows.of(i));
      return essences[group] == essence;
    });
    if (home == near.end()) {
      home = near.insert(home, all.size());
      all.emplace_back();
    }
    all[*home].push_back(i);
  }
  return all;
}

std::vector<Group> countable_groups(const Problem& problem) {
  std::vector<Group> all;
  for (const Group& group : identical_units(problem)) {
    const Resource& unit = problem.resources[group.front()];
    if (!unit.limits_tie_periods() && !unit.has_choices() && !unit.cycling && !unit.storage) {
      all.push_back(group);
      continue;
    }
    for (const std::size_t i : group) all.push_back({i});
  }
  std::ranges::sort(all);
  return all;
}

std::vector<Group> single_units(const Problem& problem) {
  std::vector<Group> all(problem.units());
  for (std::size_t i = 0; i < all.size(); ++i) all[i].push_back(i);
  return all;
}

}  // namespace ecodispatch
