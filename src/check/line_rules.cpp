// Flows from the bus angles of each period. The solvers use shift factors, and share none of this.
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "check/amounts.hpp"
#include "check/rules.hpp"
#include "ecodispatch/model/error.hpp"

namespace ecodispatch::checker {
namespace {

/// By how much a flow is outside its range, and the size of the limit that it passes.
std::pair<double, double> beyond_range(double flow, OutputRange range) {
  const double nearest = std::clamp(flow, range.min, range.max);
  return {std::abs(flow - nearest), std::abs(nearest)};
}

class AngleFlows {
 public:
  explicit AngleFlows(const Case& system);

  /// By line. Adds the islands that miss their balance to `found`.
  std::vector<double> in_period(const Schedule& schedule, std::size_t t, double tolerance,
                                Violations& found) const;

 private:
  void find_islands();
  /// By bus, net of its load and its share of the losses.
  [[nodiscard]] Eigen::VectorXd injections(const Schedule& schedule, std::size_t t) const;

  const Case& system_;
  std::vector<std::string> names_;
  std::unordered_map<std::string, int> index_;
  std::vector<int> first_bus_;  ///< By bus, that of its island.
  Eigen::SparseLU<Eigen::SparseMatrix<double>> factors_;
};

AngleFlows::AngleFlows(const Case& system) : system_(system), names_(buses(system)) {
  for (const std::string& bus : names_) index_.emplace(bus, static_cast<int>(index_.size()));
  find_islands();
  // A path to ground in each island fixes its angles, and carries nothing if its injections sum to 0.
  std::vector<Eigen::Triplet<double>> entries;
  const double ground = system.lines.empty() ? 1 : 1 / std::abs(system.lines.front().x);
  for (int bus = 0; bus < std::ssize(names_); ++bus) {
    if (first_bus_[bus] == bus) entries.emplace_back(bus, bus, ground);
  }
  for (const Line& line : system.lines) {
    const int from = index_.at(line.from);
    const int to = index_.at(line.to);
    entries.insert(
        entries.end(),
        {{from, from, 1 / line.x}, {to, to, 1 / line.x}, {from, to, -1 / line.x}, {to, from, -1 / line.x}});
  }
  Eigen::SparseMatrix<double> susceptance(std::ssize(names_), std::ssize(names_));
  susceptance.setFromTriplets(entries.begin(), entries.end());
  factors_.compute(susceptance);
  if (factors_.info() != Eigen::Success)
    throw Error({"lines.csv"}, "the reactances cancel, so the flows are undefined");
}

void AngleFlows::find_islands() {
  std::vector<std::vector<int>> neighbours(names_.size());
  for (const Line& line : system_.lines) {
    neighbours[index_.at(line.from)].push_back(index_.at(line.to));
    neighbours[index_.at(line.to)].push_back(index_.at(line.from));
  }
  first_bus_.assign(names_.size(), -1);
  for (int first = 0; first < std::ssize(names_); ++first) {
    for (std::vector<int> reached = {first}; !reached.empty();) {
      const int bus = reached.back();
      reached.pop_back();
      if (first_bus_[bus] >= 0) continue;
      first_bus_[bus] = first;
      reached.insert(reached.end(), neighbours[bus].begin(), neighbours[bus].end());
    }
  }
}

Eigen::VectorXd AngleFlows::injections(const Schedule& schedule, std::size_t t) const {
  Eigen::VectorXd net = Eigen::VectorXd::Zero(std::ssize(names_));
  for (std::size_t i = 0; i < system_.units.size(); ++i)
    net[index_.at(system_.units[i].bus)] += schedule.power(t, i);
  for (const Link& link : system_.links) {
    const double flow = action_of(schedule.actions.links, link.name, t);
    net[index_.at(link.from)] -= flow;
    net[index_.at(link.to)] += link.efficiency * flow;
  }
  double drawing = 0;
  for (const auto& [bus, load] : system_.bus_loads) {
    net[index_.at(bus)] += action_of(schedule.actions.unserved, bus, t) - load[t];
    drawing += std::max(load[t], 0.0);
  }
  // The losses are drawn at the loads. In one island, so is whatever misses the balance, which has its own
  // rule.
  const bool is_joined = std::ranges::max(first_bus_) == 0;
  const double lost = is_joined ? net.sum() : losses(system_, system_.load.demand[t], schedule.power.row(t));
  for (const auto& [bus, load] : system_.bus_loads)
    net[index_.at(bus)] -= lost * (drawing > 0 ? std::max(load[t], 0.0) / drawing
                                               : 1 / static_cast<double>(system_.bus_loads.size()));
  return net;
}

std::vector<double> AngleFlows::in_period(const Schedule& schedule, std::size_t t, double tolerance,
                                          Violations& found) const {
  Eigen::VectorXd net = injections(schedule, t);
  std::vector<double> surplus(names_.size());
  for (int bus = 0; bus < net.size(); ++bus) surplus[first_bus_[bus]] += net[bus];
  for (std::size_t bus = 0; bus < surplus.size(); ++bus) {
    if (std::abs(surplus[bus]) > tolerance)
      found.push_back(
          {"island", names_[bus], t + 1, std::abs(surplus[bus]), 0, {}, surplus[bus] > 0 ? 1 : -1});
  }
  for (const Line& line : system_.lines) {
    net[index_.at(line.from)] -= line.offset;
    net[index_.at(line.to)] += line.offset;
  }
  const Eigen::VectorXd angles = factors_.solve(net);
  std::vector<double> flows;
  flows.reserve(system_.lines.size());
  for (const Line& line : system_.lines)
    flows.push_back((angles[index_.at(line.from)] - angles[index_.at(line.to)]) / line.x + line.offset);
  return flows;
}

double tolerance_in(const Case& system, std::size_t t, const Tolerances& tolerances) {
  return tolerances.power + tolerances.relative * std::abs(system.load.demand[t]);
}

/// Of a line or an interface. Returns the overloads that have a price.
template <typename Path>
std::vector<double> check_flows(const Case& system, const Path& path, const Violation& named,
                                const std::vector<double>& flows, const Tolerances& tolerances,
                                Violations& found, Audit& audit) {
  const std::optional<double> price =
      path.overload_price ? path.overload_price : system.shortfall_prices.overload;
  std::vector<double> overloads;
  for (std::size_t t = 0; t < flows.size(); ++t) {
    const auto [excess, limit] = beyond_range(flows[t], allowed_in(path, t));
    if (price) audit.shortfall_cost += *price * overloads.emplace_back(excess) * system.period_hours;
    if (!price && !(excess <= tolerance_in(system, t, tolerances)))
      found.push_back({named.rule, named.subject, t + 1, excess, limit});
  }
  clear_if_negligible(overloads, tolerances.power);
  return overloads;
}

}  // namespace

void check_lines(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                 Violations& found, Audit& audit) {
  const AngleFlows network(system);
  audit.flows.resize(system.lines.size());
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const std::vector<double> flows =
        network.in_period(schedule, t, tolerance_in(system, t, tolerances), found);
    for (std::size_t k = 0; k < flows.size(); ++k) audit.flows[k].push_back(flows[k]);
  }
  std::unordered_map<std::string, const std::vector<double>*> by_name;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    const Line& line = system.lines[k];
    audit.overloads.push_back(
        check_flows(system, line, {"line", describe(line)}, audit.flows[k], tolerances, found, audit));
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
    result.overload =
        check_flows(system, interface, {"interface", interface.name}, result.flow, tolerances, found, audit);
  }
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
