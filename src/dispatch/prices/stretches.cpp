#include "dispatch/prices/stretches.hpp"

#include <algorithm>

namespace ecodispatch {

std::vector<Stretch> stretches(std::span<const Limit> limits, std::size_t periods) {
  std::vector<std::size_t> cuts = {0, periods};
  for (const Limit& limit : limits) cuts.insert(cuts.end(), {limit.begin, limit.end});
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());

  std::vector<Stretch> all;
  for (std::size_t k = 1; k < cuts.size(); ++k) all.push_back({cuts[k - 1], cuts[k]});
  for (std::size_t k = 0; k < limits.size(); ++k) {
    const Limit& limit = limits[k];
    auto stretch = std::ranges::lower_bound(all, limit.begin, {}, &Stretch::begin);
    for (; stretch != all.end() && stretch->begin < limit.end; ++stretch) stretch->limits.push_back(k);
  }
  return all;
}

}  // namespace ecodispatch
