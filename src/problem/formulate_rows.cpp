// A Case's reserves, caps and limits on the air as coupling rows.
#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "air/sources.hpp"
#include "problem/formulate.hpp"
#include "problem/reserve.hpp"

namespace ecodispatch {
namespace {

/// A row for each period that asks for any.
void add_requirement(Problem& problem, RowKind kind, std::span<const double> asked,
                     std::initializer_list<Quantity> counted) {
  for (std::size_t t = 0; t < asked.size(); ++t) {
    if (!(asked[t] > 0)) continue;
    CouplingRow& row = problem.rows.emplace_back(CouplingRow{kind, t, {asked[t], unlimited}});
    for (const Quantity quantity : counted) row.terms.push_back({quantity, t, t + 1});
  }
}

/// The intensity that the stacks add to region `r` in period `t`: a term for each age of the puffs.
std::vector<Term> air_terms(Quantity emission, const AirSources& sources, const PuffWeights& weights,
                            std::size_t r, std::size_t t, double threshold) {
  std::vector<Term> terms;
  for (std::size_t age = 0; age < weights.ages() && age <= t; ++age) {
    Members members;
    for (std::size_t s = 0; s < sources.units.size(); ++s) {
      if (!(weights(s, r, t, age) > 0)) continue;
      members.units.push_back(sources.units[s]);
      members.weights.push_back(weights(s, r, t, age) / threshold);
    }
    if (!members.units.empty())
      terms.push_back({emission, t - age, t - age + 1, std::make_shared<Members>(std::move(members))});
  }
  return terms;
}

}  // namespace

// Eco-SCUC, eqs. 23 to 26.
void Formulator::add_reserves(Problem& problem) const {
  const Services& services = system.services;
  add_requirement(problem, RowKind::reserve, reserve_required(system), {Quantity::spinning});
  add_requirement(problem, RowKind::regulation_up, services.regulation_up, {Quantity::regulation_up});
  add_requirement(problem, RowKind::regulation_down, services.regulation_down, {Quantity::regulation_down});
  add_requirement(problem, RowKind::operating_reserve, services.operating_reserve,
                  {Quantity::spinning, Quantity::quick_start});
}

void Formulator::add_caps(Problem& problem, KeepCaps keep) const {
  std::map<std::vector<std::string>, std::shared_ptr<Members>> groups;
  std::set<std::pair<const Members*, std::size_t>> known_convex;
  for (const Cap& cap : all_caps(system)) {
    if (cap.amount == unlimited && keep == KeepCaps::finite) continue;
    std::shared_ptr<Members>& members = groups[cap.units];
    if (!members) {
      members = std::make_shared<Members>(
          Members{std::vector<std::size_t>(cap.units.empty() ? problem.units() : 0)});
      std::iota(members->units.begin(), members->units.end(), 0);
      for (const std::string& name : cap.units) members->units.push_back(*names.unit(name));
    }
    const std::size_t pollutant = *names.pollutant(cap.pollutant);
    if (cap.amount < unlimited && known_convex.emplace(members.get(), pollutant).second) {
      for (const std::size_t i : members->units)
        require_convex_emission(problem.resources[i], pollutant, cap.pollutant);
    }
    problem.rows.push_back(
        {.kind = RowKind::cap,
         .bounds = {-unlimited, cap.amount},
         .terms = {{emission_of(pollutant), cap.first - 1, cap.last.value_or(problem.periods()), members}},
         .subject = describe(cap)});
  }
}

bool Formulator::limits_air() const {
  return system.air && std::ranges::any_of(system.air->regions, [](const Region& region) {
           return region.expected && region.penalty != 0;
         });
}

// Eco-SCUC, eqs. 9 and 38, in intensities.
void Formulator::add_air_limits(Problem& problem, int threads) const {
  const AirSources sources(system);
  const PuffWeights puffs = sources.weights(system, threads);
  const std::size_t pollutant = *names.pollutant(system.air->pollutant);
  for (const std::size_t i : sources.units)
    require_convex_emission(problem.resources[i], pollutant, system.air->pollutant);
  for (std::size_t r = 0; r < system.air->regions.size(); ++r) {
    const Region& region = system.air->regions[r];
    for (std::size_t t = 0; region.expected && region.penalty != 0 && t < system.periods(); ++t) {
      const double background = region.background[t] / region.threshold[t];
      CouplingRow row{.kind = RowKind::air,
                      .period = t,
                      .bounds = {-unlimited, *region.expected - background},
                      .terms = air_terms(emission_of(pollutant), sources, puffs, r, t, region.threshold[t]),
                      .shortfall_price = region.penalty.value_or(unlimited) * system.period_hours,
                      .subject = region.name,
                      .base = background};
      if (problem.reach_of(row).high > row.bounds.high) problem.rows.push_back(std::move(row));
    }
  }
}

}  // namespace ecodispatch
