// A solver's multipliers as the prices of a Result.
#include <algorithm>
#include <cmath>
#include <set>

#include "check/contingency_flows.hpp"
#include "model/columns.hpp"
#include "model/islands.hpp"
#include "problem/network.hpp"
#include "study/conclude.hpp"

namespace ecodispatch {
namespace {

/// By period, the sizes of a row's multipliers per hour.
std::vector<double> prices_of(const Case& system, const Solution& solution, RowKind kind, std::size_t item) {
  const auto found = solution.row_prices.find({kind, item});
  if (found == solution.row_prices.end()) return std::vector<double>(system.periods());
  return column_of<double>(found->second,
                           [&](double price) { return std::abs(price) / system.period_hours; });
}

void adopt_energy_prices(const Case& system, const Solution& solution, Result& result) {
  const Smooth losses{system.demand_losses};
  const auto per_mwh = [&](std::size_t t, double added) -> std::optional<double> {
    if (!solution.lambda[t]) return std::nullopt;
    return (*solution.lambda[t] + added) * (1 + losses.slope(system.load.demand[t])) / system.period_hours;
  };
  for (std::size_t t = 0; t < system.periods(); ++t) result.lambda.push_back(per_mwh(t, 0));
  if (!system.has_network()) return;
  const std::vector<std::string> names = buses(system);
  const std::vector<std::size_t> islands = islands_of(system);
  for (std::size_t bus = 0; bus < names.size(); ++bus) {
    const auto island = solution.row_prices.find({RowKind::island, islands[bus]});
    auto& prices = result.bus_prices[names[bus]];
    for (std::size_t t = 0; t < system.periods(); ++t)
      prices.push_back(per_mwh(t, (solution.congestion.empty() ? 0 : solution.congestion(t, bus)) +
                                      (island != solution.row_prices.end() ? island->second[t] : 0)));
  }
  // The balance's own multiplier is the first island's.
  for (std::size_t t = 0; std::ranges::max(islands) > 0 && t < system.periods(); ++t) {
    if (!result.lambda[t]) continue;
    const std::vector<double> shares = loss_shares(system, t);
    auto share = shares.begin();
    result.lambda[t] = 0;
    for (const auto& entry : system.bus_loads)
      *result.lambda[t] += *share++ * *result.bus_prices[entry.first][t];
  }
}

/// What a link earns on one more MW, less what the interfaces that it is in charge for that.
std::vector<double> link_prices(const Case& system, const Goal& goal, const Link& link,
                                const Solution& solution, const Result& result) {
  const double weight = goal.minimize == "cost" ? 1 : 0;
  std::vector<double> prices(system.periods());
  for (std::size_t t = 0; t < prices.size(); ++t) {
    prices[t] = link.efficiency * result.bus_prices.at(link.to)[t].value_or(0) -
                result.bus_prices.at(link.from)[t].value_or(0) - weight * in_period(link.costs, t, link.cost);
  }
  for (std::size_t k = 0; k < system.interfaces.size(); ++k) {
    const auto charged = solution.row_prices.find({RowKind::line, system.lines.size() + k});
    for (const auto& [name, share] : system.interfaces[k].members) {
      for (std::size_t t = 0; name == link.name && charged != solution.row_prices.end() && t < prices.size();
           ++t)
        prices[t] += share * charged->second[t] / system.period_hours;
    }
  }
  const std::vector<double>& flow = result.schedule.actions.links.at(link.name);
  for (std::size_t t = 0; t < prices.size(); ++t) {
    const OutputRange range = allowed_in(link, t);
    prices[t] = std::abs(flow[t] - (prices[t] > 0 ? range.max : range.min)) < 1e-5 ? std::abs(prices[t]) : 0;
  }
  return prices;
}

/// The checker names one contingency for each line and period. Others that tie with it may have the price.
void adopt_contingency_prices(const Case& system, const Solution& solution, Result& result) {
  constexpr double least_price = 1e-6;
  if (system.contingencies.empty()) return;
  const Topology numbering{.limits = std::vector<Interval>(system.lines.size() + system.interfaces.size())};
  std::map<std::string_view, std::size_t> numbers;
  for (const Contingency& contingency : system.contingencies)
    numbers.emplace(contingency.name, numbers.size());
  std::set<checker::ContingencyAndLine> pairs;
  for (const ContingencyResult& entry : result.contingencies)
    pairs.emplace(numbers.at(entry.contingency), entry.line);
  for (const auto& [row, prices] : solution.row_prices) {
    const auto contingency = row.first == RowKind::line ? numbering.contingency_of(row.second) : std::nullopt;
    if (contingency &&
        std::ranges::any_of(prices, [](double price) { return std::abs(price) > least_price; }))
      pairs.emplace(*contingency, numbering.line_of(row.second));
  }
  if (pairs.size() > result.contingencies.size())
    result.contingencies = checker::flows_after(
        system, checker::BusAngles(system), column_of<std::vector<double>>(result.lines, &LineResult::flow),
        std::vector(pairs.begin(), pairs.end()));
  for (ContingencyResult& entry : result.contingencies)
    entry.price = prices_of(system, solution, RowKind::line,
                            numbering.flowgate_of(entry.line, numbers.at(entry.contingency)));
}

void adopt_cap_prices(const Solution& solution, Result& result) {
  for (std::size_t k = 0, limit = 0; k < result.caps.size(); ++k) {
    CapResult& cap = result.caps[k];
    if (cap.cap.amount < unlimited) {
      if (!solution.limit_prices.empty()) cap.price = solution.limit_prices[limit];
      if (!solution.thresholds.empty() && solution.thresholds[limit] < unlimited)
        cap.threshold = solution.thresholds[limit];
      ++limit;
    }
    const auto least = solution.row_prices.find({RowKind::least_fuel, k});
    if (least != solution.row_prices.end()) cap.price = cap.price.value_or(0) + least->second[0];
  }
}

std::pair<RowKind, std::size_t> row_of_reserve(const Case& system, const std::string& name) {
  for (auto kind = RowKind::reserve; kind <= RowKind::operating_reserve; kind = next(kind)) {
    if (name == names_of(kind).rule) return {kind, 0};
  }
  return {RowKind::product, std::ranges::find(system.reserve_products, name, &ReserveProduct::name) -
                                system.reserve_products.begin()};
}

}  // namespace

void adopt_prices(const Case& system, const Goal& goal, const Solution& solution, Result& result) {
  adopt_energy_prices(system, solution, result);
  adopt_cap_prices(solution, result);
  adopt_contingency_prices(system, solution, result);
  for (std::size_t k = 0; k < result.lines.size(); ++k)
    result.lines[k].price = prices_of(system, solution, RowKind::line, k);
  for (std::size_t k = 0; k < result.interfaces.size(); ++k)
    result.interfaces[k].price = prices_of(system, solution, RowKind::line, system.lines.size() + k);
  for (std::size_t k = 0; k < result.links.size(); ++k)
    result.links[k].price = link_prices(system, goal, system.links[k], solution, result);
  for (ReserveResult& reserve : result.reserves) {
    const auto [kind, item] = row_of_reserve(system, reserve.name);
    reserve.price = prices_of(system, solution, kind, item);
  }
  for (std::size_t k = 0; system.air && k < system.air->regions.size(); ++k) {
    if (solution.row_prices.contains({RowKind::air, k}))
      result.air_prices[system.air->regions[k].name] = prices_of(system, solution, RowKind::air, k);
  }
}

ConvexHullPrices hull_of(const Case& system, const HullPrices& hull, const std::vector<CapResult>& caps) {
  Result priced{.caps = caps};
  const Solution dual{.lambda = {hull.energy.begin(), hull.energy.end()},
                      .limit_prices = hull.caps,
                      .congestion = hull.congestion,
                      .row_prices = hull.islands};
  adopt_energy_prices(system, dual, priced);
  adopt_cap_prices(dual, priced);
  const auto per_hour = [&](const std::vector<double>& prices) {
    return column_of<double>(prices, [&](double price) { return price / system.period_hours; });
  };
  ConvexHullPrices prices{.lambda = std::move(priced.lambda),
                          .reserve = per_hour(hull.reserve),
                          .bus_prices = std::move(priced.bus_prices),
                          .cap_prices = numbers_of(priced.caps, &CapResult::price),
                          .uplift = hull.uplift,
                          .dual = hull.dual};
  prices.uplift.resize(system.units.size());
  for (const auto& [name, series] : hull.services) prices.services[name] = per_hour(series);
  return prices;
}

}  // namespace ecodispatch
