// Lines, interfaces and contingencies. Without lines, all buses are one.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "io/ucjl/reading.hpp"
#include "io/unreached_buses.hpp"
#include "model/contingencies.hpp"
#include "model/faults/faults.hpp"
#include "model/limits.hpp"

namespace ecodispatch::ucjl {
namespace {

using LineNumbers = std::unordered_map<std::string_view, std::size_t>;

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
  const std::string_view emergency =
      key_among(record, {"Emergency flow limit (MW)", "Emergency flow limit (MVA)"});
  set_limit(reading.series(record, emergency, unlimited), line.emergency_limit.emplace(unlimited),
            line.emergency_limits);
  if (line.is_limited() || line.emergency_limit < unlimited || !line.emergency_limits.empty())
    line.overload_price = overload_price(record, reading);
  if (const auto fault = line_fault(line)) record.fail(fmt::format("{}: {}", fault->column, fault->cause));
  return line;
}

Interface interface_of(const JsonPlace& record, const LineNumbers& lines, Reading& reading) {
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

Contingency contingency_of(const JsonPlace& record, const LineNumbers& lines) {
  const std::string_view units = key_among(record, {"Affected generators", "Affected units"});
  if (record.has(units) && !record[units].elements().empty())
    refuse(record[units], "a contingency that takes out a generator");
  Contingency contingency{std::string(record.key())};
  const std::string_view key = key_among(record, {"Affected lines", "Affected branches"});
  if (!record.has(key)) return contingency;
  const JsonPlace affected = record[key];
  for (const JsonPlace& line : affected.elements()) {
    if (!lines.contains(line.text())) line.fail(fmt::format("there is no line '{}'", line.text()));
    if (std::ranges::count(contingency.lines, lines.at(line.text())) == 0)
      contingency.lines.push_back(lines.at(line.text()));
    if (contingency.lines.size() > most::lines_lost_together) affected.fail("the limit is 100 lines");
  }
  return contingency;
}

/// The format allows those that split the network, which no outputs could survive unchanged.
void read_outages(const JsonPlace& top, const LineNumbers& lines, Case& system) {
  const NetworkCuts cuts(system.lines);
  std::vector<std::string> splitting;
  for_each_in(top, "Contingencies", [&](const JsonPlace& record) {
    Contingency contingency = contingency_of(record, lines);
    if (cuts.is_split_by(contingency.lines)) {
      splitting.push_back(contingency.name);
    } else if (!contingency.lines.empty()) {
      system.contingencies.push_back(std::move(contingency));
    }
  });
  warn_of_splits(splitting, system);
}

}  // namespace

void read_network(const JsonPlace& top, Reading& reading) {
  Case& system = reading.system();
  if (top.has("Transmission lines") && top.has("Branches"))
    top["Branches"].fail("the file also has Transmission lines; keep one");
  LineNumbers lines;
  for_each_in(top, lines_key(top), [&](const JsonPlace& record) {
    if (lines.size() == most::lines) record.fail("the limit is 500,000 lines");
    system.lines.push_back(line_of(record, reading));
    lines.emplace(record.key(), lines.size());
  });
  if (!lines.empty()) list_unreached_buses(system);
  for_each_in(top, "Interfaces", [&](const JsonPlace& record) {
    system.interfaces.push_back(interface_of(record, lines, reading));
  });
  read_outages(top, lines, system);
}

}  // namespace ecodispatch::ucjl
