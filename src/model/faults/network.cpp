#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

std::unordered_set<std::string_view> joined_to_first_bus(const std::vector<Line>& lines) {
  std::unordered_map<std::string_view, std::vector<std::string_view>> neighbours;
  for (const Line& line : lines) {
    neighbours[line.from].emplace_back(line.to);
    neighbours[line.to].emplace_back(line.from);
  }
  std::unordered_set<std::string_view> joined = {lines.front().from};
  for (std::vector<std::string_view> open = {lines.front().from}; !open.empty();) {
    const std::string_view bus = open.back();
    open.pop_back();
    for (const std::string_view next : neighbours[bus]) {
      if (joined.insert(next).second) open.push_back(next);
    }
  }
  return joined;
}

void validate_bus_loads(const Case& system) {
  std::vector<double> total(system.periods());
  for (const auto& [bus, load] : system.bus_loads) {
    if (load.size() != total.size())
      throw Error(fmt::format("the load of bus {} must have {} periods", bus, total.size()));
    std::ranges::transform(total, load, total.begin(), std::plus{});
  }
  for (std::size_t t = 0; !system.bus_loads.empty() && t < total.size(); ++t) {
    if (!(std::abs(total[t] - system.load.demand[t]) <= 1e-9 * (1 + system.load.demand[t]))) {
      throw Error(fmt::format("in period {} the bus loads sum to {}, not to the demand", t + 1, total[t]));
    }
  }
}

}  // namespace

std::optional<Fault> line_fault(const Line& line) {
  if (line.from.empty() || line.to.empty())
    return Fault{line.from.empty() ? "from" : "to", "a line needs a bus at each end"};
  if (line.from == line.to) return Fault{"to", "the line begins and ends at the same bus"};
  if (!std::isnormal(line.x)) return Fault{"x", "the reactance must be a number other than 0"};
  if (!(line.limit >= 0)) return Fault{"limit", "must be 0 or more"};
  if (!std::isfinite(line.offset)) return Fault{"offset", "must be a finite number"};
  if (!(line.min_flow <= line.max_flow && line.allowed().min <= line.allowed().max))
    return Fault{"min_flow", "with limit and max_flow, it leaves the line no flow"};
  return std::nullopt;
}

void validate_network(const Case& system) {
  validate_bus_loads(system);
  if (system.lines.empty()) return;
  for (const Line& line : system.lines) {
    if (const auto fault = line_fault(line))
      throw Error(fmt::format("line {}: {}", describe(line), fault->cause));
  }
  if (system.bus_loads.empty())
    throw Error({"loads.csv"}, "the lines need the load of each bus, but this table is missing");
  const std::unordered_set<std::string_view> joined = joined_to_first_bus(system.lines);
  std::vector<std::string> apart = buses(system);
  if (apart.size() > most::buses)
    throw Error({"lines.csv"}, "the network has more than 200,000 buses, which is the limit");
  std::erase_if(apart, [&](const std::string& bus) { return joined.contains(bus); });
  if (!apart.empty()) {
    constexpr std::size_t most_named = 10;
    if (apart.size() > most_named)
      apart[most_named - 1] = fmt::format("and {} more", apart.size() - most_named + 1);
    apart.resize(std::min(apart.size(), most_named));
    throw Error(
        {"lines.csv"},
        fmt::format("the network has islands: no path joins bus {} to {}; make each island a case of its own",
                    system.lines.front().from, fmt::join(apart, ", ")));
  }
  for (const Unit& unit : system.units) {
    if (joined.contains(unit.bus)) continue;
    throw Error({"units.csv", 0, "bus"},
                unit.bus.empty()
                    ? unit.name + " needs a bus, since the case has lines"
                    : fmt::format("{} is on an island: no line reaches bus {}", unit.name, unit.bus));
  }
  for (const auto& entry : system.bus_loads) {
    if (!joined.contains(entry.first))
      throw Error({"loads.csv", 0, entry.first}, "this bus is an island: no line reaches it");
  }
}

}  // namespace ecodispatch
