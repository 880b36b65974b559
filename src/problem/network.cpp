#include "problem/network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace ecodispatch {

Network network_of(const Case& system) {
  std::unordered_map<std::string, std::size_t> index;
  for (const std::string& bus : buses(system)) index.emplace(bus, index.size());
  Network network{.load_shares = Grid<double>(system.periods(), index.size(), 0)};
  std::vector<ShiftFactors::Branch> branches;
  std::vector<double> driven(index.size());
  for (const Line& line : system.lines) {
    branches.push_back({index.at(line.from), index.at(line.to), line.x});
    network.line_names.push_back(describe(line));
    network.limits.push_back({line.allowed().min, line.allowed().max});
    driven[branches.back().from] -= line.offset;
    driven[branches.back().to] += line.offset;
  }
  network.factors = std::make_shared<ShiftFactors>(index.size(), std::move(branches));
  network.circulating = network.factors->flows(std::move(driven));
  for (std::size_t k = 0; k < system.lines.size(); ++k) network.circulating[k] += system.lines[k].offset;
  for (const Unit& unit : system.units) network.unit_buses.push_back(index.at(unit.bus));
  const double equal_share = 1 / static_cast<double>(system.bus_loads.size());
  for (const auto& [bus, load] : system.bus_loads) {
    const std::size_t column = index.at(bus);
    for (std::size_t t = 0; t < load.size(); ++t) {
      network.load_shares(t, column) =
          system.load.demand[t] > 0 ? load[t] / system.load.demand[t] : equal_share;
    }
  }
  return network;
}

std::vector<double> Network::flows(std::size_t t, std::span<const double> power) const {
  const double generated = std::accumulate(power.begin(), power.end(), 0.0);
  std::vector<double> injections;
  for (const double share : load_shares.row(t)) injections.push_back(-share * generated);
  for (std::size_t i = 0; i < power.size(); ++i) injections[unit_buses[i]] += power[i];
  std::vector<double> carried = factors->flows(std::move(injections));
  std::ranges::transform(carried, circulating, carried.begin(), std::plus{});
  return carried;
}

std::vector<double> Network::sensitivities(std::size_t t, std::size_t line) const {
  std::vector<double> by_bus = factors->row(line);
  const double at_loads = std::inner_product(by_bus.begin(), by_bus.end(), load_shares.row(t).begin(), 0.0);
  for (double& factor : by_bus) factor -= at_loads;
  return by_bus;
}

std::vector<std::size_t> Network::overloads(std::span<const double> carried) const {
  std::vector<std::size_t> lines;
  for (std::size_t line = 0; line < carried.size(); ++line) {
    if (overload(line, carried[line]) > 5 * power_slack(0)) lines.push_back(line);
  }
  return lines;
}

}  // namespace ecodispatch
