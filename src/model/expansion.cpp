#include "ecodispatch/model/expansion.hpp"

#include <fmt/format.h>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {

Case expanded_case(const Case& system, const Mix& added) {
  if (added.size() != system.candidates.size())
    throw Error(fmt::format("a mix needs a count for each of the {} candidates", system.candidates.size()));
  Case expanded = system;
  expanded.candidates.clear();
  expanded.status = {};
  for (std::size_t k = 0; k < added.size(); ++k) {
    for (std::size_t count = 1; count <= added[k]; ++count) {
      Unit& unit = expanded.units.emplace_back(system.candidates[k].unit);
      unit.name = fmt::format("{} (new {})", unit.name, count);
      if (!unit.wind_site.empty()) set_availability(unit, system.wind_sites.at(unit.wind_site));
    }
  }
  return expanded;
}

}  // namespace ecodispatch
