#pragma once

#include "dispatch/nonconvex/day/price_curves.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

struct PeriodEffort {
  double gap = 0;   ///< That all periods together may leave, as an amount.
  double arcs = 0;  ///< A period may take so many, summed over the nodes of its search.
  int threads = 1;
};

/// The bound of the price curves with the true losses: each period is searched by branch and bound, with each
/// unit credited its curve.
[[nodiscard]] double bound_by_exact_periods(const RampedDay& day, const PriceCurves& curves,
                                            const PeriodEffort& effort, Deadline& deadline);

}  // namespace ecodispatch
