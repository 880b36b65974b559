// A Case's reserves, islands, caps and limits on the air as coupling rows.
#include <algorithm>
#include <map>
#include <numeric>

#include "air/sources.hpp"
#include "problem/formulate.hpp"
#include "problem/reserve.hpp"

namespace ecodispatch {
namespace {

/// A row for each period that asks for any.
void add_requirement(const Case& system, Problem& problem, RowKind kind, std::span<const double> asked,
                     std::initializer_list<Quantity> counted) {
  const auto& prices = system.shortfall_prices.reserves;
  const double price = prices.contains(names_of(kind).rule) ? prices.at(names_of(kind).rule) : unlimited;
  for (std::size_t t = 0; t < asked.size(); ++t) {
    if (!(asked[t] > 0)) continue;
    CouplingRow& row = problem.rows.emplace_back(
        CouplingRow{kind, t, {asked[t], unlimited}, {}, price * system.period_hours});
    for (const Quantity quantity : counted) row.terms.push_back({quantity, t, t + 1});
  }
}

Members members_of(const Cap& cap, const Names& names, std::size_t resources) {
  Members members{std::vector<std::size_t>(cap.units.empty() ? resources : 0)};
  std::iota(members.units.begin(), members.units.end(), 0);
  for (const std::string& name : cap.units) members.units.push_back(*names.unit(name));
  return members;
}

/// A storage unit's awards in one direction, each for its product's hours, are within the energy that it has
/// or the room for more.
void add_award_energy(const Case& system, Problem& problem, std::size_t i, bool is_up) {
  const Resource& unit = problem.resources[i];
  const auto alone = [&](double weight) { return std::make_shared<Members>(Members{{i}, {weight}}); };
  std::vector<Term> terms;
  for (const Eligibility& held : unit.products) {
    const double periods = system.reserve_products[held.product].hours / system.period_hours;
    if (held.is_up == is_up && periods > 0) terms.push_back({award_of(held.product), 0, 0, alone(periods)});
  }
  if (terms.empty()) return;
  const double weight = is_up ? -unit.storage->discharge_efficiency : 1 / unit.storage->charge_efficiency;
  terms.push_back({Quantity::stored, 0, 0, alone(weight)});
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    for (Term& term : terms) std::tie(term.begin, term.end) = std::pair(t, t + 1);
    const double level = is_up ? unit.level_in(t).low : unit.level_in(t).high;
    problem.rows.push_back({.kind = RowKind::award_energy,
                            .period = t,
                            .bounds = {-unlimited, weight * level},
                            .terms = terms,
                            .subject = unit.name,
                            .item = 2 * i + (is_up ? 0 : 1)});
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
  add_requirement(system, problem, RowKind::reserve, reserve_required(system), {Quantity::spinning});
  add_requirement(system, problem, RowKind::regulation_up, services.regulation_up, {Quantity::regulation_up});
  add_requirement(system, problem, RowKind::regulation_down, services.regulation_down,
                  {Quantity::regulation_down});
  add_requirement(system, problem, RowKind::operating_reserve, services.operating_reserve,
                  {Quantity::spinning, Quantity::quick_start});
}

void Formulator::add_products(Problem& problem) const {
  if (system.reserve_products.empty()) return;
  std::vector<Members> holders(system.reserve_products.size());
  for (std::size_t i = 0; i < problem.units(); ++i) {
    for (const Eligibility& held : problem.resources[i].products) holders[held.product].units.push_back(i);
    if (!problem.resources[i].storage) continue;
    for (const bool is_up : {true, false}) add_award_energy(system, problem, i, is_up);
  }
  for (std::size_t k = 0; k < holders.size(); ++k) {
    const ReserveProduct& product = system.reserve_products[k];
    const auto members = std::make_shared<Members>(std::move(holders[k]));
    for (std::size_t t = 0; t < problem.periods(); ++t) {
      if (!(product.requirement[t] > 0)) continue;
      problem.rows.push_back(
          {.kind = RowKind::product,
           .period = t,
           .bounds = {product.requirement[t], unlimited},
           .terms = {{award_of(k), t, t + 1, members}},
           .shortfall_price = product.shortfall_price.value_or(unlimited) * system.period_hours,
           .subject = product.name,
           .item = k});
    }
  }
  std::ranges::stable_sort(problem.rows, {},
                           [](const CouplingRow& row) { return std::pair(row.kind, row.period); });
}

// With the balance of the whole, those of the other islands imply that of the first.
void Formulator::add_islands(Problem& problem) const {
  const Network& network = *problem.network;
  const std::vector<std::size_t>& islands = network.islands;
  std::vector<std::shared_ptr<Members>> members(std::ranges::max(islands) + 1);
  if (members.size() == 1) return;
  std::ranges::generate(members, [] { return std::make_shared<Members>(); });
  const auto add = [&](std::size_t bus, std::size_t i, double weight) {
    Members& island = *members[islands[bus]];
    if (!island.units.empty() && island.units.back() == i) return void(island.weights.back() += weight);
    island.units.push_back(i);
    island.weights.push_back(weight);
  };
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (network.places[i] < islands.size()) add(network.places[i], i, 1);
  }
  for (const auto& [resource, from, to, efficiency] : network.links) {
    add(from, resource, -1);
    add(to, resource, efficiency);
  }
  const std::vector<std::string> bus_names = buses(system);
  std::map<std::string_view, std::size_t> island_of;
  std::vector<std::string> first_buses;
  for (std::size_t bus = 0; bus < islands.size(); ++bus) {
    if ((island_of[bus_names[bus]] = islands[bus]) == first_buses.size())
      first_buses.push_back(bus_names[bus]);
  }
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    const std::vector<double> shares = loss_shares(system, t);
    std::vector<double> loads(members.size());
    auto share = shares.begin();
    for (const auto& [bus, load] : system.bus_loads)
      loads[island_of[bus]] += load[t] + *share++ * problem.fixed_losses.value(problem.demand[t]);
    for (std::size_t k = 1; k < members.size(); ++k) {
      if (members[k]->units.empty() && loads[k] == 0) continue;
      problem.rows.push_back({.kind = RowKind::island,
                              .period = t,
                              .bounds = {loads[k], loads[k]},
                              .terms = {{Quantity::power, t, t + 1, members[k]}},
                              .subject = first_buses[k],
                              .item = k});
    }
  }
}

void Formulator::add_least_fuel(Problem& problem) const {
  for (std::size_t k = 0; k < system.caps.size(); ++k) {
    const Cap& cap = system.caps[k];
    if (cap.least == -unlimited) continue;
    Members members = members_of(cap, names, problem.units());
    members.weights.assign(members.units.size(), -1);
    problem.rows.push_back(
        {.kind = RowKind::least_fuel,
         .bounds = {-unlimited, -cap.least},
         .terms = {{emission_of(weights.size() - 1), cap.first - 1, cap.last.value_or(problem.periods()),
                    std::make_shared<Members>(std::move(members))}},
         .subject = describe(cap),
         .item = k});
  }
}

void Formulator::add_caps(Problem& problem, KeepCaps keep) const {
  std::map<std::vector<std::string>, std::shared_ptr<Members>> groups;
  for (const Cap& cap : all_caps(system)) {
    if (cap.amount == unlimited && keep == KeepCaps::finite) continue;
    std::shared_ptr<Members>& members = groups[cap.units];
    if (!members) members = std::make_shared<Members>(members_of(cap, names, problem.units()));
    const std::size_t pollutant = names.pollutant(cap.pollutant).value_or(weights.size() - 1);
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
                      .base = background,
                      .item = r};
      if (problem.reach_of(row).high > row.bounds.high) problem.rows.push_back(std::move(row));
    }
  }
}

}  // namespace ecodispatch
