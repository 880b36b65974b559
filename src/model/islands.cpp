#include "model/islands.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <unordered_map>

namespace ecodispatch {

std::vector<std::size_t> islands_of(const Case& system) {
  std::unordered_map<std::string, std::size_t> index;
  for (const std::string& bus : buses(system)) index.emplace(bus, index.size());
  boost::disjoint_sets_with_storage<> joined(index.size());
  for (const Line& line : system.lines) joined.union_set(index.at(line.from), index.at(line.to));
  std::unordered_map<std::size_t, std::size_t> numbers;
  std::vector<std::size_t> islands(index.size());
  for (std::size_t bus = 0; bus < islands.size(); ++bus)
    islands[bus] = numbers.try_emplace(joined.find_set(bus), numbers.size()).first->second;
  return islands;
}

}  // namespace ecodispatch
