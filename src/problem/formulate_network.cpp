// A Case's lines, links and loads as a Network.
#include <numeric>
#include <unordered_map>

#include "grid/outage_factors.hpp"
#include "model/columns.hpp"
#include "model/islands.hpp"
#include "problem/network.hpp"

namespace ecodispatch {
namespace {

using BusNumbers = std::unordered_map<std::string, std::size_t>;

/// Of a line or an interface.
template <typename Path>
void add_limits(const Case& system, const Path& path, std::string name, Network& network) {
  network.line_names.push_back(std::move(name));
  network.limits.push_back({std::max(-path.limit, path.min_flow), std::min(path.limit, path.max_flow)});
  network.overload_prices.push_back(
      path.overload_price.value_or(system.shortfall_prices.overload.value_or(unlimited)) *
      system.period_hours);
  if (path.series.empty()) return;
  network.limit_series.resize(system.lines.size() + system.interfaces.size());
  for (std::size_t t = 0; t < system.periods(); ++t)
    network.limit_series[network.limits.size() - 1].push_back(
        {allowed_in(path, t).min, allowed_in(path, t).max});
}

void add_lines(const Case& system, const BusNumbers& index, Network& network) {
  std::vector<ShiftFactors::Branch> branches;
  std::vector<double> driven(index.size());
  for (const Line& line : system.lines) {
    branches.push_back({index.at(line.from), index.at(line.to), line.x});
    add_limits(system, line, describe(line), network);
    driven[branches.back().from] -= line.offset;
    driven[branches.back().to] += line.offset;
  }
  network.factors = std::make_shared<ShiftFactors>(network.islands, std::move(branches));
  network.circulating = network.factors->flows(std::move(driven));
  for (std::size_t k = 0; k < system.lines.size(); ++k) network.circulating[k] += system.lines[k].offset;
}

void add_contingencies(const Case& system, int threads, Network& network) {
  if (system.contingencies.empty()) return;
  OutageFactors::Branches monitored;
  for (std::size_t k = 0; k < system.lines.size(); ++k) {
    const Line& line = system.lines[k];
    network.emergency_limits.push_back(line.emergency_limit_in(0));
    const bool varies =
        !line.emergency_limits.empty() || (!line.emergency_limit && !line.series.limit.empty());
    if (varies || network.emergency_limits.back() < unlimited) monitored.push_back(k);
    if (!varies) continue;
    network.emergency_series.resize(system.lines.size());
    for (std::size_t t = 0; t < system.periods(); ++t)
      network.emergency_series[k].push_back(line.emergency_limit_in(t));
  }
  if (monitored.empty()) return;
  network.contingency_names = std::make_shared<std::vector<std::string>>(
      column_of<std::string>(system.contingencies, &Contingency::name));
  network.outages = std::make_shared<OutageFactors>(
      network.factors, column_of<OutageFactors::Branches>(system.contingencies, &Contingency::lines),
      std::move(monitored), threads);
}

void add_interfaces(const Case& system, Network& network) {
  if (system.interfaces.empty()) return;
  std::unordered_map<std::string, std::size_t> lines;
  for (std::size_t k = 0; k < system.lines.size(); ++k) lines.emplace(network.line_names[k], k);
  for (const Interface& interface : system.interfaces) {
    Topology::Sum& sum = network.interfaces.emplace_back();
    for (const auto& [name, weight] : interface.members) {
      const auto link = std::ranges::find(system.links, name, &Link::name);
      if (link != system.links.end()) sum.links.emplace_back(link - system.links.begin(), weight);
      if (link == system.links.end()) sum.lines.emplace_back(lines.at(name), weight);
    }
    add_limits(system, interface, interface.name, network);
  }
}

void add_loads(const Case& system, const BusNumbers& index, Network& network) {
  const std::vector<std::size_t>& islands = network.islands;
  network.load_shares = Grid<double>(system.periods(), islands.size(), 0);
  std::vector<std::pair<std::size_t, const std::vector<double>*>> loads;
  for (const auto& [bus, load] : system.bus_loads) {
    loads.emplace_back(index.at(bus), &load);
    if (network.load_offsets.empty() && std::ranges::any_of(load, [](double amount) { return amount < 0; }))
      network.load_offsets = network.load_shares;
  }
  for (std::size_t t = 0; t < system.periods(); ++t) {
    const std::vector<double> shares = loss_shares(system, t);
    std::vector<double> island_shares(islands.size());
    std::vector<double> island_loads(islands.size());
    for (std::size_t k = 0; k < loads.size(); ++k) {
      const auto [bus, load] = loads[k];
      island_shares[islands[bus]] += network.load_shares(t, bus) = shares[k];
      island_loads[islands[bus]] += (*load)[t];
      if (!network.load_offsets.empty()) network.load_offsets(t, bus) = -(*load)[t];
    }
    for (std::size_t bus = 0; bus < islands.size(); ++bus) {
      double& share = network.load_shares(t, bus);
      if (island_shares[islands[bus]] == 0)
        share = island_shares[islands[bus]] = 1;  // Its first bus stands in.
      share /= island_shares[islands[bus]];
      if (!network.load_offsets.empty()) network.load_offsets(t, bus) += share * island_loads[islands[bus]];
    }
  }
}

}  // namespace

std::vector<double> loss_shares(const Case& system, std::size_t t) {
  std::vector<double> shares;
  for (const auto& entry : system.bus_loads) shares.push_back(std::max(entry.second[t], 0.0));
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = total > 0 ? share / total : 1 / static_cast<double>(shares.size());
  return shares;
}

Network network_of(const Case& system, const Layout& layout, int threads) {
  BusNumbers index;
  for (const std::string& bus : buses(system)) index.emplace(bus, index.size());
  Network network;
  network.islands = islands_of(system);
  network.first_bus = buses(system).front();
  add_lines(system, index, network);
  add_contingencies(system, threads, network);
  add_interfaces(system, network);
  add_loads(system, index, network);
  for (const Unit& unit : system.units) network.places.push_back(index.at(unit.bus));
  for (const Link& link : system.links) {
    network.places.push_back(network.place_count());
    network.links.push_back(
        {network.places.size() - 1, index.at(link.from), index.at(link.to), link.efficiency});
  }
  for (const std::string& bus : layout.unserved) network.places.push_back(index.at(bus));
  return network;
}

}  // namespace ecodispatch
