#include "io/matpower/references.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ecodispatch/model/error.hpp"
#include "model/contingencies.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

bool is_reference_bus(const AcBus& bus) { return bus.kind == AcBus::Kind::reference; }

std::size_t far_end(const AcBranch& branch, std::size_t bus) {
  return branch.from == bus ? branch.to : branch.from;
}

/// By bus, the first branch of a shortest path to the first reference bus of its island, if there is one.
std::vector<std::optional<std::size_t>> ways_to_references(const AcNetwork& network) {
  std::vector<std::vector<std::size_t>> branches_at(network.buses.size());
  for (std::size_t k = 0; k < network.branches.size(); ++k) {
    branches_at[network.branches[k].from].push_back(k);
    branches_at[network.branches[k].to].push_back(k);
  }
  std::vector<std::optional<std::size_t>> ways(network.buses.size());
  for (std::size_t root = 0; root < ways.size(); ++root) {
    if (!is_reference_bus(network.buses[root]) || ways[root]) continue;
    std::vector<std::size_t> queue = {root};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const std::size_t branch : branches_at[queue[next]]) {
        const std::size_t bus = far_end(network.branches[branch], queue[next]);
        if (bus == root || ways[bus]) continue;
        ways[bus] = branch;
        queue.push_back(bus);
      }
    }
  }
  return ways;
}

/// Along a line, the angle falls by x * (flow - offset) / base_mva.
Interface angle_interface(const AcNetwork& network, const std::vector<std::optional<std::size_t>>& ways,
                          const std::vector<Line>& lines, std::size_t reference) {
  Interface interface;
  interface.name = "angle of bus " + network.buses[reference].name;
  double target = 0;
  double largest = 0;
  std::size_t bus = reference;
  for (; ways[bus]; bus = far_end(network.branches[*ways[bus]], bus)) {
    const Line& line = lines[*ways[bus]];
    const double weight = network.branches[*ways[bus]].from == bus ? line.x : -line.x;
    interface.members.push_back({describe(line), weight});
    target += weight * line.offset;
    largest = std::max(largest, std::abs(weight));
  }
  const double degrees = network.buses[reference].angle - network.buses[bus].angle;
  target += network.base_mva * degrees * std::numbers::pi / 180;
  for (Interface::Member& member : interface.members) member.weight /= largest;  // So that its flow is in MW.
  interface.min_flow = interface.max_flow = target / largest;
  return interface;
}

}  // namespace

void fix_reference_angles(const AcNetwork& network, const std::string& file, Case& system) {
  if (std::ranges::count_if(network.buses, is_reference_bus) < 2) return;
  const std::vector<std::optional<std::size_t>> ways = ways_to_references(network);
  std::size_t members = 0;
  for (std::size_t bus = 0; bus < ways.size(); ++bus) {
    if (!is_reference_bus(network.buses[bus]) || !ways[bus]) continue;
    if (members == 0) number_parallel_lines(system.lines);
    members +=
        system.interfaces.emplace_back(angle_interface(network, ways, system.lines, bus)).members.size();
    if (members > most::lines)
      throw Error({file},
                  "the paths between reference buses have more than 500,000 lines, which is the limit");
  }
}

}  // namespace ecodispatch
