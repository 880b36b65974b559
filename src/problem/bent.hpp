#pragma once

#include <map>
#include <vector>

#include "problem/curves.hpp"

namespace ecodispatch {

/// A smooth curve whose slope also jumps at some outputs.
struct Bent {
  Smooth smooth{};
  std::map<double, double> rises{};

  void add(const Bent& other, double weight) {
    smooth.add(other.smooth, weight);
    for (const auto& [power, rise] : other.rises) rises[power] += weight * rise;
  }
};

/// `objective` must have a rise, which may be 0, wherever an emission has.
[[nodiscard]] inline Mode mode_from(Interval range, Bent objective, std::vector<Bent> emissions) {
  Mode mode{range.low, range.high, std::move(objective.smooth)};
  mode.kinks.reserve(objective.rises.size());
  for (const auto& [power, rise] : objective.rises) {
    Kink& kink = mode.kinks.emplace_back(Kink{power, rise});
    for (std::size_t p = 0; p < emissions.size(); ++p) {
      if (!emissions[p].rises.contains(power)) continue;
      kink.emission_rises.resize(emissions.size());
      kink.emission_rises[p] = emissions[p].rises[power];
    }
  }
  for (Bent& emission : emissions) mode.emissions.push_back(std::move(emission.smooth));
  return mode;
}

}  // namespace ecodispatch
