// Lines, interfaces and contingencies. Without lines, all buses are one.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/ucjl/reading.hpp"
#include "io/unreached_buses.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch::ucjl {
namespace {

constexpr std::string_view penalty_key = "Flow limit penalty ($/MW)";

std::string_view lines_key(const JsonPlace& top) {
  return key_among(top, {"Transmission lines", "Branches"});
}

/// The format says 1e8 MW for no limit.
void set_limit(const Series& given, double& limit, std::vector<double>& by_period) {
  if (given.varies()) {
    by_period = given.values;
  } else if (std::abs(given[0]) < most::megawatts) {
    limit = given[0];
  }
}

double overload_price(const JsonPlace& record, const Reading& reading) {
  return reading.per_hour(reading.constant(record, penalty_key, 5000));
}

/// Before version 0.5 only the susceptance counts. Since then it follows from the impedance.
double reactance_of(const JsonPlace& record) {
  const double x = number_or(record, "Reactance (p.u.)", 0);
  const double r = number_or(record, "Resistance (p.u.)", 0);
  if (x != 0) return (r * r + x * x) / x;
  const JsonPlace susceptance = record[key_among(record, {"Susceptance (S)", "Susceptance (p.u.)"})];
  if (susceptance.number() == 0) susceptance.fail("must not be 0");
  return 1 / susceptance.number();
}

Line line_of(const JsonPlace& record, Reading& reading) {
  reading.warn_of_other_keys(
      record, {"Source bus", "Target bus", "Reactance (ohms)", "Susceptance (S)", "Susceptance (p.u.)",
               "Reactance (p.u.)", "Resistance (p.u.)", "Normal flow limit (MW)", "Normal flow limit (MVA)",
               "Emergency flow limit (MW)", "Emergency flow limit (MVA)", penalty_key, "Phase shift (rad)",
               "Investment cost ($)", "Max number of parallel circuits"});
  refuse_investment(record);
  if (number_or(record, "Phase shift (rad)", 0) != 0) refuse(record["Phase shift (rad)"], "a phase shift");
  Line line{.name = std::string(record.key())};
  line.from = reading.bus(record["Source bus"]);
  line.to = reading.bus(record["Target bus"]);
  line.x = reactance_of(record);
  const std::string_view limit = key_among(record, {"Normal flow limit (MW)", "Normal flow limit (MVA)"});
  set_limit(reading.series(record, limit, unlimited), line.limit, line.series.limit);
  if (line.is_limited()) line.overload_price = overload_price(record, reading);
  if (const auto fault = line_fault(line)) record.fail(fmt::format("{}: {}", fault->column, fault->cause));
  return line;
}

Interface interface_of(const JsonPlace& record, const std::unordered_set<std::string_view>& lines,
                       Reading& reading) {
  constexpr std::string_view lower = "Net flow lower limit (MW)";
  constexpr std::string_view upper = "Net flow upper limit (MW)";
  reading.warn_of_other_keys(record, {"Branches", lower, upper, penalty_key});
  Interface interface;
  interface.name = record.key();
  interface.overload_price = overload_price(record, reading);
  for_each_in(record, "Branches", [&](const JsonPlace& weight) {
    if (!lines.contains(weight.key())) weight.fail("there is no branch of this name");
    interface.members.push_back({std::string(weight.key()), weight.number()});
  });
  if (interface.members.empty()) record.fail("needs at least one member in Branches");
  set_limit(reading.series(record, lower, -unlimited), interface.min_flow, interface.series.min_flow);
  set_limit(reading.series(record, upper, unlimited), interface.max_flow, interface.series.max_flow);
  if (const auto fault = interface_fault(interface))
    record.fail(fmt::format("{}: {}", fault->column, fault->cause));
  return interface;
}

/// By period, more than any line can carry, whichever others are out: all that the buses can take. With a
/// negative reactance, flows can circle and have no such bound.
std::vector<double> flow_bounds(const Case& system, std::optional<double> other_demand) {
  const bool can_circle = std::ranges::any_of(system.lines, [](const Line& line) { return line.x < 0; });
  std::vector<double> bounds(system.periods(), can_circle ? unlimited : 0);
  for (std::size_t t = 0; t < bounds.size(); ++t) {
    const double demand = system.load.demand[t];
    const double scale = other_demand && demand != 0 ? *other_demand / demand : 1;
    for (const auto& entry : system.bus_loads) bounds[t] += std::max(0.0, scale * entry.second[t]);
    for (const Unit& unit : system.units) bounds[t] += std::max(0.0, -unit.range_in(t).min);
  }
  return bounds;
}

/// The first two lines whose emergency limit a flow could reach. One outage cannot spare both.
std::vector<std::string> lines_at_risk(const JsonPlace& top, const std::vector<double>& bounds,
                                       const Reading& reading) {
  const double highest = std::min(std::ranges::max(bounds), most::megawatts);
  std::vector<std::string> names;
  for_each_in(top, lines_key(top), [&](const JsonPlace& record) {
    const Series limit = reading.series(
        record, key_among(record, {"Emergency flow limit (MW)", "Emergency flow limit (MVA)"}), unlimited);
    bool is_at_risk = !limit.varies() && limit[0] < highest;
    for (std::size_t t = 0; limit.varies() && t < bounds.size(); ++t)
      is_at_risk |= limit[t] < std::min(bounds[t], most::megawatts);
    if (is_at_risk && names.size() < 2) names.emplace_back(record.key());
  });
  return names;
}

void refuse_if_it_matters(const JsonPlace& contingency, const std::unordered_set<std::string_view>& lines,
                          const std::vector<std::string>& at_risk) {
  const std::string_view units = key_among(contingency, {"Affected generators", "Affected units"});
  if (contingency.has(units) && !contingency[units].elements().empty())
    refuse(contingency[units], "a contingency that takes out a generator");
  const std::string_view key = key_among(contingency, {"Affected lines", "Affected branches"});
  if (!contingency.has(key)) return;
  const JsonPlace affected = contingency[key];
  for (const JsonPlace& line : affected.elements()) {
    if (!lines.contains(line.text())) line.fail(fmt::format("there is no line '{}'", line.text()));
    for (const std::string& other : at_risk) {
      if (other == line.text()) continue;
      contingency.fail(fmt::format(
          "contingencies cannot be modelled, and this one may matter, since {} has an emergency flow limit; "
          "take out Contingencies to solve without them",
          other));
    }
  }
}

}  // namespace

void read_network(const JsonPlace& top, Reading& reading, std::optional<double> other_demand) {
  Case& system = reading.system();
  if (top.has("Transmission lines") && top.has("Branches"))
    top["Branches"].fail("the file also has Transmission lines; keep one");
  std::unordered_set<std::string_view> lines;
  for_each_in(top, lines_key(top), [&](const JsonPlace& record) {
    if (lines.size() == most::lines) record.fail("the limit is 500,000 lines");
    system.lines.push_back(line_of(record, reading));
    lines.insert(record.key());
  });
  if (!lines.empty()) list_unreached_buses(system);
  for_each_in(top, "Interfaces", [&](const JsonPlace& record) {
    system.interfaces.push_back(interface_of(record, lines, reading));
  });
  if (!top.has("Contingencies")) return;
  const std::vector<std::string> at_risk = lines_at_risk(top, flow_bounds(system, other_demand), reading);
  for_each_in(top, "Contingencies",
              [&](const JsonPlace& record) { refuse_if_it_matters(record, lines, at_risk); });
}

}  // namespace ecodispatch::ucjl
