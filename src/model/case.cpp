#include "ecodispatch/model/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace ecodispatch {

std::vector<std::string> pollutants(const Case& system) {
  std::set<std::string> names;
  for (const Unit& unit : system.units) {
    for (const auto& entry : unit.emissions) names.insert(entry.first);
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> companies(const Case& system) {
  std::vector<std::string> names;
  std::set<std::string_view> seen;
  for (const Unit& unit : system.units) {
    for (const Owner& owner : unit.owners) {
      if (seen.insert(owner.company).second) names.push_back(owner.company);
    }
  }
  return names;
}

std::vector<std::string> buses(const Case& system) {
  std::vector<std::string> names;
  std::set<std::string_view> seen;
  const auto add = [&](const std::string& bus) {
    if (seen.insert(bus).second) names.push_back(bus);
  };
  const auto add_ends = [&](const auto& path) {
    add(path.from);
    add(path.to);
  };
  std::ranges::for_each(system.lines, add_ends);
  std::ranges::for_each(system.links, add_ends);
  std::ranges::for_each(system.listed_buses, add);
  return names;
}

// Geng et al. 2017, eqs. 17 and 18.
std::vector<Cap> all_caps(const Case& system) {
  std::vector<Cap> caps = system.caps;
  for (const auto& [name, area] : system.areas) {
    std::vector<std::string> members;
    for (const Unit& unit : system.units) {
      if (unit.area == name) members.push_back(unit.name);
    }
    for (const auto& [pollutant, base] : area.base_caps) {
      for (std::size_t t = 0; !members.empty() && t < system.periods(); ++t) {
        const double factor = area.aqi.empty() ? 1 : target_factor(area.aqi[t]);
        caps.push_back({pollutant, base * factor * system.period_hours, members, t + 1, t + 1, name});
      }
    }
  }
  return caps;
}

std::string describe(const Line& line) { return line.name.empty() ? line.from + "-" + line.to : line.name; }

std::string describe(const Cap& cap) {
  std::string text = cap.pollutant;
  if (!cap.area.empty()) text += " of area " + cap.area;
  if (cap.area.empty() && !cap.units.empty()) text += fmt::format(" of {}", fmt::join(cap.units, "+"));
  if (cap.last == cap.first) return fmt::format("{} in period {}", text, cap.first);
  if (cap.last) return fmt::format("{} in periods {}-{}", text, cap.first, *cap.last);
  return cap.first > 1 ? fmt::format("{} from period {}", text, cap.first) : text;
}

}  // namespace ecodispatch
