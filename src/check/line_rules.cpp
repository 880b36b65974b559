// Flows from the bus angles of each period, and their limits with and without contingencies.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <unordered_map>

#include "check/amounts.hpp"
#include "check/contingency_flows.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// By how much a flow is outside its range, and the size of the limit that it passes.
std::pair<double, double> beyond_range(double flow, OutputRange range) {
  const double nearest = std::clamp(flow, range.min, range.max);
  return {std::abs(flow - nearest), std::abs(nearest)};
}

/// By bus, net of its load and its share of the losses.
std::vector<double> net_injections(const Case& system, const BusAngles& network, const Schedule& schedule,
                                   std::size_t t) {
  std::vector<double> net(network.names().size());
  for (std::size_t i = 0; i < system.units.size(); ++i)
    net[network.number_of(system.units[i].bus)] += schedule.power(t, i);
  for (const Link& link : system.links) {
    const double flow = action_of(schedule.actions.links, link.name, t);
    net[network.number_of(link.from)] -= flow;
    net[network.number_of(link.to)] += link.efficiency * flow;
  }
  double drawing = 0;
  for (const auto& [bus, load] : system.bus_loads) {
    net[network.number_of(bus)] += action_of(schedule.actions.unserved, bus, t) - load[t];
    drawing += std::max(load[t], 0.0);
  }
  // The losses are drawn at the loads. In one island, so is whatever misses the balance, which has its own
  // rule.
  const bool is_joined = std::ranges::max(network.first_buses()) == 0;
  const double lost = is_joined ? std::accumulate(net.begin(), net.end(), 0.0)
                                : losses(system, system.load.demand[t], schedule.power.row(t));
  for (const auto& [bus, load] : system.bus_loads)
    net[network.number_of(bus)] -= lost * (drawing > 0 ? std::max(load[t], 0.0) / drawing
                                                       : 1 / static_cast<double>(system.bus_loads.size()));
  return net;
}

void check_islands(const BusAngles& network, const std::vector<double>& net, std::size_t t, double tolerance,
                   Violations& found) {
  std::vector<double> surplus(net.size());
  for (std::size_t bus = 0; bus < net.size(); ++bus) surplus[network.first_buses()[bus]] += net[bus];
  for (std::size_t bus = 0; bus < surplus.size(); ++bus) {
    if (std::abs(surplus[bus]) > tolerance)
      found.push_back(
          {"island", network.names()[bus], t + 1, std::abs(surplus[bus]), 0, {}, surplus[bus] > 0 ? 1 : -1});
  }
}

/// Appends one period.
void append_flows(const Case& system, const BusAngles& network, std::vector<double> net, LineFlows& flows) {
  for (std::size_t k = 0; k < flows.size(); ++k) {
    net[network.ends()[k].from] -= system.lines[k].offset;
    net[network.ends()[k].to] += system.lines[k].offset;
  }
  const std::vector<double> angles = network.solve(net);
  for (std::size_t k = 0; k < flows.size(); ++k) {
    const auto [from, to] = network.ends()[k];
    flows[k].push_back((angles[from] - angles[to]) / system.lines[k].x + system.lines[k].offset);
  }
}

double tolerance_in(const Case& system, std::size_t t, const Tolerances& tolerances) {
  return tolerances.power + tolerances.relative * std::abs(system.load.demand[t]);
}

template <typename Path>
std::optional<double> overload_price_of(const Case& system, const Path& path) {
  return path.overload_price ? path.overload_price : system.shortfall_prices.overload;
}

/// Of a line or an interface. Returns the overloads that have a price. That of a period is the greater of its
/// own and of `after_contingencies`, which may be empty.
template <typename Path>
std::vector<double> check_flows(const Case& system, const Path& path, const Violation& named,
                                const std::vector<double>& flows,
                                const std::vector<double>& after_contingencies, const Tolerances& tolerances,
                                Violations& found, Audit& audit) {
  const std::optional<double> price = overload_price_of(system, path);
  std::vector<double> overloads;
  for (std::size_t t = 0; t < flows.size(); ++t) {
    const auto [excess, limit] = beyond_range(flows[t], allowed_in(path, t));
    if (price) {
      overloads.push_back(std::max(excess, in_period(after_contingencies, t, 0)));
      audit.shortfall_cost += *price * overloads.back() * system.period_hours;
    } else if (!(excess <= tolerance_in(system, t, tolerances))) {
      found.push_back({named.rule, named.subject, t + 1, excess, limit});
    }
  }
  clear_if_negligible(overloads, tolerances.power);
  return overloads;
}

/// Returns the MW beyond the emergency limits by line and period, and sets the audit's contingencies.
LineFlows check_contingencies(const Case& system, const BusAngles& network, const Tolerances& tolerances,
                              int threads, Violations& found, Audit& audit) {
  constexpr double at_limit = 1e-4;  // MW
  const std::vector<WorstContingencies> by_line =
      worst_contingencies(system, network, audit.flows, at_limit, threads);
  LineFlows beyond(by_line.size());
  std::set<ContingencyAndLine> binding;
  for (std::size_t k = 0; k < by_line.size(); ++k) {
    const Line& line = system.lines[k];
    for (std::size_t t = 0; t < by_line[k].sizes.size(); ++t) {
      const double limit = line.emergency_limit_in(t);
      const double excess = beyond[k].emplace_back(by_line[k].sizes[t] - limit);
      const std::size_t worst = by_line[k].contingencies[t];
      if (!overload_price_of(system, line) && excess > tolerance_in(system, t, tolerances))
        found.push_back({.rule = "contingency",
                         .subject = describe(line),
                         .period = t + 1,
                         .amount = excess,
                         .limit = limit,
                         .contingency = system.contingencies[worst].name});
      // A line that is as full without it owes nothing to the contingency.
      const OutputRange range = allowed_in(line, t);
      const double before = std::max(audit.flows[k][t] - range.max, range.min - audit.flows[k][t]);
      if (excess >= -at_limit && excess > before + at_limit) binding.emplace(worst, k);
    }
  }
  audit.contingencies =
      flows_after(system, network, audit.flows, std::vector(binding.begin(), binding.end()));
  return beyond;
}

}  // namespace

void check_lines(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                 Violations& found, Audit& audit, int threads) {
  const BusAngles network(system);
  audit.flows.resize(system.lines.size());
  for (std::size_t t = 0; t < system.periods(); ++t) {
    std::vector<double> net = net_injections(system, network, schedule, t);
    check_islands(network, net, t, tolerance_in(system, t, tolerances), found);
    append_flows(system, network, std::move(net), audit.flows);
  }
  Violations insecure;
  const LineFlows beyond = check_contingencies(system, network, tolerances, threads, insecure, audit);
  std::unordered_map<std::string, const std::vector<double>*> by_name;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    const Line& line = system.lines[k];
    audit.overloads.push_back(check_flows(system, line, {"line", describe(line)}, audit.flows[k], beyond[k],
                                          tolerances, found, audit));
    if (!system.interfaces.empty()) by_name[describe(line)] = &audit.flows[k];
  }
  for (const Interface& interface : system.interfaces) {
    FlowResult& result =
        audit.interfaces.emplace_back(FlowResult{interface.name, std::vector<double>(system.periods())});
    for (const auto& [name, weight] : interface.members) {
      for (std::size_t t = 0; t < system.periods(); ++t)
        result.flow[t] += weight * (by_name.contains(name) ? (*by_name[name])[t]
                                                           : action_of(schedule.actions.links, name, t));
    }
    result.overload = check_flows(system, interface, {"interface", interface.name}, result.flow, {},
                                  tolerances, found, audit);
  }
  found.insert(found.end(), insecure.begin(), insecure.end());
}

void check_links_and_loads(const Case& system, const Schedule& schedule, double tolerance, Violations& found,
                           Audit& audit) {
  for (const Link& link : system.links) {
    for (std::size_t t = 0; t < system.periods(); ++t) {
      const double flow = action_of(schedule.actions.links, link.name, t);
      const auto [excess, limit] = beyond_range(flow, allowed_in(link, t));
      if (!(excess <= tolerance)) found.push_back({"link", link.name, t + 1, excess, limit});
      audit.link_cost += in_period(link.costs, t, link.cost) * flow * system.period_hours;
    }
  }
  const ShortfallPrices& prices = system.shortfall_prices;
  for (const auto& [bus, unserved] : schedule.actions.unserved) {
    const std::optional<double> price =
        prices.unserved_at.contains(bus) ? prices.unserved_at.at(bus) : prices.unserved;
    const std::vector<double>& load =
        system.bus_loads.empty() ? system.load.demand : system.bus_loads.at(bus);
    for (std::size_t t = 0; t < system.periods(); ++t) {
      const double most = price ? std::max(load[t], 0.0) : 0;
      if (const double excess = beyond_range(unserved[t], {0, most}).first; !(excess <= tolerance))
        found.push_back({"unserved", bus, t + 1, excess, most});
      audit.shortfall_cost += price.value_or(0) * unserved[t] * system.period_hours;
    }
  }
}

}  // namespace ecodispatch::checker
