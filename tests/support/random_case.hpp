#pragma once

#include <cstdint>
#include <random>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch::test {

/// The same numbers from every standard library, which std::uniform_real_distribution does not promise.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  std::size_t below(std::size_t count) { return engine_() % count; }
  bool chance(double probability) { return between(0, 1) < probability; }

 private:
  std::mt19937_64 engine_;
};

struct Features {
  std::size_t most_units = 8;
  std::size_t most_periods = 6;
  bool losses = false;
  bool ramps = false;
  bool reserve = false;
  bool caps = false;
};

/// A feasible case, built around a random schedule. Its fleet has linear, quadratic and cubic curves, offers,
/// exponential emissions, ties, fixed units, and units that start and stop.
Case random_case(std::uint64_t seed, const Features& features);

/// How many seeds a property test runs: `usual`, times the environment's ECODISPATCH_SEED_FACTOR.
std::uint64_t seeds(std::uint64_t usual);

}  // namespace ecodispatch::test
