#pragma once

#include <vector>

#include "commit/lagrange/bundle.hpp"

namespace ecodispatch {

/// A pool's plans in one period, summed by their weights.
struct MixedPeriod {
  double on = 0;
  double starts = 0;
  double stops = 0;  ///< This is their first period off.
  double power = 0;  ///< Of those that are on.
  double deliverable = 0;
};

/// By period and pool.
[[nodiscard]] Grid<MixedPeriod> mixed_plans(const Bundle& bundle, const Fleet& fleet);

}  // namespace ecodispatch
