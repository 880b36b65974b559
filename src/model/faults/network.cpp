#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "ecodispatch/model/error.hpp"
#include "model/contingencies.hpp"
#include "model/faults/faults.hpp"
#include "model/islands.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

void validate_bus_loads(const Case& system) {
  std::vector<double> total(system.periods());
  for (const auto& [bus, load] : system.bus_loads) {
    if (load.size() != total.size())
      throw Error(fmt::format("the load of bus {} must have {} periods", bus, total.size()));
    std::ranges::transform(total, load, total.begin(), std::plus{});
  }
  for (std::size_t t = 0; !system.bus_loads.empty() && t < total.size(); ++t) {
    if (!(std::abs(total[t] - system.load.demand[t]) <= 1e-9 * (1 + std::abs(system.load.demand[t])))) {
      throw Error(fmt::format("in period {} the bus loads sum to {}, not to the demand", t + 1, total[t]));
    }
  }
}

template <typename Path>
std::optional<Fault> flows_fault(const Path& path) {
  if (!(path.limit >= 0)) return Fault{"limit", "must be 0 or more"};
  if (!(path.min_flow <= path.max_flow && path.min_flow <= path.limit && -path.limit <= path.max_flow))
    return Fault{"min_flow", "with limit and max_flow, it leaves the line no flow"};
  return std::nullopt;
}

template <typename Path>
void validate_flow_series(const Path& path, const std::string& what, std::size_t periods) {
  for (const auto* series : {&path.series.limit, &path.series.min_flow, &path.series.max_flow}) {
    if (!series->empty() && series->size() != periods)
      throw Error(fmt::format("each series of {} must have {} periods", what, periods));
    if (std::ranges::any_of(*series, [](double flow) { return std::isnan(flow); }))
      throw Error(fmt::format("a limit of {} is not a number", what));
  }
  for (std::size_t t = 0; !path.series.empty() && t < periods; ++t) {
    if (const OutputRange range = allowed_in(path, t); range.min > range.max)
      throw Error(fmt::format("the limits of {} leave it no flow in period {}", what, t + 1));
  }
}

void validate_links(const Case& system) {
  std::unordered_set<std::string_view> taken;
  for (std::size_t i = 0; !system.links.empty() && i < system.units.size(); ++i)
    taken.insert(system.units[i].name);
  for (const Link& link : system.links) {
    const std::string what = "link " + link.name;
    require_no_fault(what, link_fault(link));
    validate_flow_series(link, what, system.periods());
    if (!taken.insert(link.name).second) throw Error(what + " has the name of a unit or of another link");
    if (!link.costs.empty() && link.costs.size() != system.periods())
      throw Error(fmt::format("the costs of {} must have {} periods", what, system.periods()));
    for (std::size_t t = 0; t < system.periods(); ++t) {
      const OutputRange range = allowed_in(link, t);
      if (std::max(-range.min, range.max) > most::megawatts || !std::isfinite(in_period(link.costs, t, 0)))
        throw Error({"links.csv", 0, "limit"},
                    fmt::format("{} needs finite limits and a finite cost, also in period {}", what, t + 1));
    }
  }
}

void validate_interfaces(const Case& system) {
  if (system.interfaces.empty()) return;
  std::unordered_multiset<std::string> paths;
  for (const Line& line : system.lines) paths.insert(describe(line));
  for (const Link& link : system.links) paths.insert(link.name);
  std::unordered_set<std::string_view> seen;
  for (const Interface& interface : system.interfaces) {
    const std::string what = "interface " + interface.name;
    require_no_fault(what, interface_fault(interface));
    validate_flow_series(interface, what, system.periods());
    if (!seen.insert(interface.name).second) throw Error("there is a second " + what);
    if (interface.members.empty()) throw Error({"interface_lines.csv"}, what + " has no lines");
    for (const auto& [name, weight] : interface.members) {
      if (paths.count(name) != 1 || !std::isfinite(weight))
        throw Error(fmt::format("in {}, '{}' must name one line or link, with a finite weight", what, name));
    }
  }
}

// A bus that nothing reaches is more often a slip than an island, so such a one must be listed.
void validate_places(const Case& system) {
  const std::vector<std::string> names = buses(system);
  if (names.size() > most::buses)
    throw Error({"lines.csv"}, "the network has more than 200,000 buses, which is the limit");
  const std::unordered_set<std::string_view> known(names.begin(), names.end());
  for (const Unit& unit : system.units) {
    if (known.contains(unit.bus)) continue;
    throw Error({"units.csv", 0, "bus"}, unit.bus.empty()
                                             ? unit.name + " needs a bus, since the case has lines"
                                             : fmt::format("{} is on an island: no line reaches bus {}; if "
                                                           "that is meant, list it in isolated_buses.csv",
                                                           unit.name, unit.bus));
  }
  for (const auto& entry : system.bus_loads) {
    if (!known.contains(entry.first)) throw Error({"loads.csv", 0, entry.first}, unreached_bus);
  }
}

}  // namespace

std::optional<Fault> line_fault(const Line& line) {
  if (line.from.empty() || line.to.empty())
    return Fault{line.from.empty() ? "from" : "to", "a line needs a bus at each end"};
  if (line.from == line.to) return Fault{"to", "the line begins and ends at the same bus"};
  if (!std::isnormal(line.x)) return Fault{"x", "the reactance must be a number other than 0"};
  if (!std::isfinite(line.offset)) return Fault{"offset", "must be a finite number"};
  if (!(line.emergency_limit.value_or(0) >= 0)) return Fault{"emergency_limit", "must be 0 or more"};
  if (auto fault = amounts_fault({{"overload_price", line.overload_price.value_or(0)}})) return fault;
  return flows_fault(line);
}

std::optional<Fault> link_fault(const Link& link) {
  if (link.name.empty()) return Fault{"name", "a link needs a name"};
  if (link.from.empty() || link.to.empty())
    return Fault{link.from.empty() ? "from" : "to", "a link needs a bus at each end"};
  if (!std::isfinite(link.cost)) return Fault{"cost", "must be a finite number"};
  if (auto fault = amounts_fault({{"efficiency", link.efficiency}})) return fault;
  return flows_fault(link);
}

std::optional<Fault> interface_fault(const Interface& interface) {
  if (interface.name.empty()) return Fault{"name", "an interface needs a name"};
  if (auto fault = amounts_fault({{"overload_price", interface.overload_price.value_or(0)}})) return fault;
  return flows_fault(interface);
}

void validate_network(const Case& system) {
  validate_bus_loads(system);
  for (const Line& line : system.lines) {
    if (const auto fault = line_fault(line))
      throw Error(fmt::format("line {}: {}", describe(line), fault->cause));
    if (!line.series.empty()) validate_flow_series(line, "line " + describe(line), system.periods());
  }
  validate_contingencies(system);
  validate_links(system);
  validate_interfaces(system);
  if (!system.has_network()) return;
  if (system.bus_loads.empty())
    throw Error({"loads.csv"}, fmt::format("the {} need the load of each bus, but this table is missing",
                                           system.lines.empty() ? "links" : "lines"));
  validate_places(system);
  if (system.loss_matrix && std::ranges::max(islands_of(system)) > 0)
    throw Error(
        {"losses.csv"},
        "a loss matrix does not say which island bears the losses; make each island a case of its own");
}

}  // namespace ecodispatch
