// The parameters and buses of an instance, and the order of its sections. Each version renamed or added keys,
// and changed the meaning of none, so the keys decide what is read, and "Version" is not needed.
#include "io/ucjl/instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/text/words.hpp"
#include "io/ucjl/reading.hpp"
#include "model/limits.hpp"

namespace ecodispatch::ucjl {
namespace {

double step_minutes(const JsonPlace& parameters, const ReadOptions& options) {
  const double minutes = number_or(parameters, "Time step (min)", 60);
  if (!(minutes >= 1 && std::fmod(60, minutes) == 0))
    parameters["Time step (min)"].fail("must be a divisor of 60");
  if (options.period_minutes != ReadOptions{}.period_minutes && options.period_minutes != minutes)
    parameters.fail(fmt::format(
        "the costs and ramps are for time steps of {:g} minutes, so a period cannot have {:g}; leave "
        "--period-minutes out",
        minutes, options.period_minutes));
  return minutes;
}

std::size_t step_count(const JsonPlace& parameters, double minutes) {
  const std::string_view key = key_among(parameters, {"Time horizon (h)", "Time (h)", "Time horizon (min)"});
  const bool is_in_minutes = key.ends_with("(min)");
  if (!is_in_minutes && parameters.has("Time horizon (min)"))
    parameters["Time horizon (min)"].fail("the horizon is also given in hours; keep one");
  const double steps = parameters[key].number() * (is_in_minutes ? 1 : 60) / minutes;
  if (!(steps > 0.5 && steps <= most::periods && std::abs(steps - std::round(steps)) < 1e-6))
    parameters[key].fail("must be a whole number of time steps, from 1 to 1,000,000");
  return static_cast<std::size_t>(std::round(steps));
}

void read_penalty(const JsonPlace& parameters, Reading& reading) {
  constexpr std::string_view key = "Power balance penalty ($/MW)";
  const double penalty = reading.constant(parameters, key, 1000);
  if (penalty < 0) parameters[key].fail("must be 0 or more");
  reading.system().shortfall_prices.unserved = reading.per_hour(penalty);
  reading.warn_of_other_keys(
      parameters, {key, "Version", "Time (h)", "Time horizon (h)", "Time horizon (min)", "Time step (min)",
                   "Reserve shortfall penalty ($/MW)", "Flexiramp penalty ($/MW)", "Scenario name",
                   "Scenario weight", "Investment cost weight", "Base MVA"});
}

/// Text at the top level credits the data. A section that is not read may change the optimum.
void read_other_sections(const JsonPlace& top, Reading& reading) {
  constexpr std::array<std::string_view, 10> known = {
      "Parameters",         "Buses",    "Generators", "Storage units", "Price-sensitive loads",
      "Transmission lines", "Branches", "Reserves",   "Interfaces",    "Contingencies"};
  for (const JsonPlace& section : top.members()) {
    if (section.is_null() || std::ranges::find(known, section.key()) != known.end()) continue;
    if (section.key() == "SOURCE") {
      reading.system().note = section.text();
    } else if (section.key() == "Shunt devices") {
      for (const JsonPlace& shunt : section.members()) {
        if (number_or(shunt, "Conductance (p.u.)", 0) != 0) refuse(shunt, "a shunt that takes real power");
      }
    } else if (section.key() == "Virtual transactions") {
      if (!section.members().empty()) refuse(section, "virtual transactions");
    } else if (section.key() != "LICENSE") {
      reading.warn(section, "section " + std::string(section.key()), "this key is not used");
    }
  }
}

void read_buses(const JsonPlace& section, Reading& reading) {
  Case& system = reading.system();
  const std::vector<JsonPlace> records = section.members();
  if (records.empty() || records.size() > most::buses) section.fail("must have from 1 to 200,000 buses");
  for (const JsonPlace& record : records) {
    reading.warn_of_other_keys(record, {"Load (MW)"});
    reading.add_bus(record.key());
    const Series load = reading.series(record, "Load (MW)");
    if (!load.varies() && load[0] == 0) continue;
    const auto& values = system.bus_loads[std::string(record.key())] = reading.spelled_out(load, record);
    std::ranges::transform(system.load.demand, values, system.load.demand.begin(), std::plus{});
  }
  if (system.bus_loads.empty()) system.bus_loads[std::string(records.front().key())] = system.load.demand;
}

void read_units(const JsonPlace& top, Reading& reading) {
  for_each_in(top, "Generators", [&](const JsonPlace& record) {
    const std::string type = record.has("Type") ? lower_case(record["Type"].text()) : "thermal";
    if (type != "thermal" && type != "profiled") record["Type"].fail("must be Thermal or Profiled");
    reading.add_unit(type == "thermal" ? thermal_unit(record, reading) : profiled_unit(record, reading),
                     record);
  });
  for_each_in(top, "Storage units",
              [&](const JsonPlace& record) { reading.add_unit(storage_unit(record, reading), record); });
  for_each_in(top, "Price-sensitive loads", [&](const JsonPlace& record) {
    reading.add_unit(price_sensitive_load(record, reading), record);
  });
  if (reading.system().units.empty()) top.fail("the instance has no generators");
}

}  // namespace

Case read_instance(const JsonPlace& top, std::size_t bytes, const ReadOptions& options) {
  const JsonPlace parameters = top["Parameters"];
  const double minutes = step_minutes(parameters, options);
  const std::size_t steps = step_count(parameters, minutes);
  Reading reading(steps, options.demand ? 1 : steps, minutes / 60, bytes);
  read_penalty(parameters, reading);
  read_other_sections(top, reading);
  read_buses(top["Buses"], reading);
  read_units(top, reading);
  if (!options.demand) read_reserves(top, reading);
  read_network(top, reading);
  return std::move(reading.system());
}

}  // namespace ecodispatch::ucjl
