#pragma once

#include <cstdint>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch::test {

struct CommitFeatures {
  std::size_t most_units = 3;
  std::size_t most_unit_periods = 9;
  bool ramps = false;  ///< With start and stop limits.
  bool losses = false;
  bool lines = false;
  bool caps = false;       ///< Of single periods.
  bool long_caps = false;  ///< Over several.
};

/// A small case that may or may not be feasible. It has identical units, every kind of start cost, minimum
/// times and initial states in fractions of a period, renewables, reserve, and now and then half-hour
/// periods.
Case random_commitment(std::uint64_t seed, const CommitFeatures& features);

/// The least objective over every commitment, each dispatched on its own; infinite if there is none.
double enumerated_cost(Case system);

}  // namespace ecodispatch::test
