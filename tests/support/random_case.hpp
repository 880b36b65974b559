#pragma once

#include <cstdint>

#include "ecodispatch/model/case.hpp"
#include "model/random.hpp"

namespace ecodispatch::test {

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
