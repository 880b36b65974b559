#include "model/column_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

namespace ecodispatch {

std::vector<std::string> safe_names(const Case& system) {
  constexpr std::size_t longest = 40;
  const auto is_unsafe = [](char c) {
    return !((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9'));
  };
  std::vector<std::string> names;
  std::unordered_set<std::string> taken;
  for (const Unit& unit : system.units) {
    std::string& name = names.emplace_back(unit.name.substr(0, longest));
    std::ranges::replace_if(name, is_unsafe, '_');
    if (name == unit.name) taken.insert(name);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    while (names[i] != system.units[i].name && !taken.insert(names[i]).second)
      names[i] += fmt::format("_u{}", i + 1);
  }
  return names;
}

std::string shape_column(const Case& system) {
  return fmt::format("{}{}_units_{}_periods", shape_prefix, system.units.size(), system.periods());
}

}  // namespace ecodispatch
