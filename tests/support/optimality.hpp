#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch::test {

/// The optimality conditions of a least-cost dispatch, by finite differences of the checker's curves.
/// At the result's prices, no unit may gain by shifting its output in a run of periods, as far as its
/// limits and ramps allow. Returns the largest such gain per MW. The case must have no reserve.
double largest_gain_from_moving(const Case& system, const Result& result);

}  // namespace ecodispatch::test
