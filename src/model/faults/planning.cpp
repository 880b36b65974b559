#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {

std::optional<Fault> climate_fault(const WindClimate& climate) {
  if (!(climate.weibull_scale > 0)) return Fault{"weibull_scale", "must be above 0"};
  if (!(climate.weibull_shape > 0)) return Fault{"weibull_shape", "must be above 0"};
  if (!(0 <= climate.cut_in && climate.cut_in < climate.rated_speed &&
        climate.rated_speed <= climate.cut_out))
    return Fault{"rated_speed", "must be above cut_in, which is 0 or more, and at most cut_out"};
  return std::nullopt;
}

std::optional<Fault> wind_unit_fault(const Unit& unit, const Case& system) {
  if (unit.wind_site.empty()) return std::nullopt;
  const auto site = system.wind_sites.find(unit.wind_site);
  if (site == system.wind_sites.end())
    return Fault{"wind_site",
                 fmt::format("neither wind.csv nor wind_sites.csv has a site '{}'", unit.wind_site)};
  if (unit.pmin != 0) return Fault{"pmin", "must be 0 for a wind unit"};
  Unit placed = unit;
  set_availability(placed, site->second);
  if (const auto fault = renewable_fault(placed)) return Fault{"wind_site", fault->cause};
  return std::nullopt;
}

std::optional<Fault> candidate_fault(const Technology& candidate, const Case& system) {
  const Unit& unit = candidate.unit;
  if (auto fault = unit_fault(unit)) return fault;
  if (!(unit.pmax > 0)) return Fault{"pmax", "must be above 0"};
  if (!(unit.capital_per_mw > 0)) return Fault{"capital_per_mw", "must be above 0 for a candidate"};
  if (system.has_network() && std::ranges::count(buses(system), unit.bus) == 0)
    return Fault{"bus", fmt::format("no line reaches a bus '{}'", unit.bus)};
  return wind_unit_fault(unit, system);
}

std::optional<Fault> sample_fault(const Sample& sample, std::size_t last_before, std::size_t periods) {
  if (sample.first != last_before + 1)
    return Fault{"first",
                 fmt::format("must be {}: the samples follow one another from period 1", last_before + 1)};
  if (sample.last < sample.first || sample.last > periods)
    return Fault{"last", fmt::format("must be from {} to {}", sample.first, periods)};
  if (!(sample.weight > 0 && sample.weight < unlimited)) return Fault{"weight", "must be above 0"};
  return std::nullopt;
}

std::optional<Fault> reserve_rule_fault(const ReserveRule& rule, const Case& system) {
  for (const auto& [column, value] : {std::pair("per_demand", rule.per_demand),
                                      std::pair("per_wind", rule.per_wind), std::pair("price", rule.price)}) {
    if (!(value >= 0 && value < unlimited)) return Fault{column, "must be 0 or more"};
  }
  if (rule.allow_shortfall && system.loss_matrix)
    return Fault{"allow_shortfall", "cannot be combined with a B matrix"};
  return std::nullopt;
}

void validate_planning(const Case& system) {
  for (const auto& [name, site] : system.wind_sites) {
    if (site.climate) require_no_fault("wind site " + name, climate_fault(*site.climate));
    if (site.output.size() != system.periods())
      throw Error(fmt::format("the output of wind site {} must have {} periods", name, system.periods()));
  }
  std::set<std::string_view> names;
  for (const Technology& candidate : system.candidates) {
    require_no_fault("candidate " + candidate.unit.name, candidate_fault(candidate, system));
    if (!names.insert(candidate.unit.name).second)
      throw Error(fmt::format("two candidates are named '{}'", candidate.unit.name));
  }
  std::size_t last = 0;
  for (const Sample& sample : system.samples)
    require_no_fault("a sample", sample_fault(sample, std::exchange(last, sample.last), system.periods()));
  if (last != 0 && last != system.periods())
    throw Error(fmt::format("the samples must end with period {}", system.periods()));
  if (system.reserve_rule)
    require_no_fault("the reserve rule", reserve_rule_fault(*system.reserve_rule, system));
}

}  // namespace ecodispatch
