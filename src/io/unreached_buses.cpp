#include "io/unreached_buses.hpp"

#include <string_view>
#include <unordered_set>

namespace ecodispatch {

void list_unreached_buses(Case& system) {
  const std::vector<std::string> reached = buses(system);
  std::unordered_set<std::string_view> known(reached.begin(), reached.end());
  const auto list = [&](const std::string& bus) {
    if (known.insert(bus).second) system.listed_buses.push_back(bus);
  };
  for (const Unit& unit : system.units) list(unit.bus);
  for (const auto& entry : system.bus_loads) list(entry.first);
}

}  // namespace ecodispatch
