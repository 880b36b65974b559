#include "model/column_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "model/columns.hpp"

namespace ecodispatch {

std::vector<std::string> buses_with_unserved_load(const Case& system) {
  const ShortfallPrices& prices = system.shortfall_prices;
  std::vector<std::string> names;
  if (system.bus_loads.empty() && prices.unserved) names.emplace_back("system");
  for (const auto& [bus, load] : system.bus_loads) {
    if ((prices.unserved || prices.unserved_at.contains(bus)) &&
        std::ranges::any_of(load, [](double amount) { return amount > 0; }))
      names.push_back(bus);
  }
  return names;
}

std::vector<std::string> safe_names(const Case& system) {
  std::vector<std::string> given = column_of<std::string>(system.units, &Unit::name);
  for (const Link& link : system.links) given.push_back(link.name);
  for (const std::string& bus : buses_with_unserved_load(system)) given.push_back("unserved at " + bus);
  constexpr std::size_t longest = 40;
  const auto is_unsafe = [](char c) {
    return !((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9'));
  };
  std::vector<std::string> names;
  std::unordered_set<std::string> taken;
  for (const std::string& own : given) {
    std::string& name = names.emplace_back(own.substr(0, longest));
    std::ranges::replace_if(name, is_unsafe, '_');
    if (name == own) taken.insert(name);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    while (names[i] != given[i] && !taken.insert(names[i]).second) names[i] += fmt::format("_u{}", i + 1);
  }
  return names;
}

std::string shape_column(const Case& system) {
  return fmt::format("{}{}_units_{}_periods", shape_prefix, system.units.size(), system.periods());
}

}  // namespace ecodispatch
