#pragma once

#include "dispatch/nonconvex/day/lattice.hpp"
#include "model/deadline.hpp"

// The Lagrangian relaxation of a day's balances: one price a period, and each unit on its cheapest path.
namespace ecodispatch {

/// About the prices that balance each period alone.
[[nodiscard]] OperatingPoint rough_operating_point(const RampedDay& day);

struct PeriodPrices {
  OperatingPoint point{};     ///< With the average of the paths, which nearly balances.
  Grid<double> paths{};       ///< At the best prices.
  double bound = -unlimited;  ///< An estimate only, if there are losses.
};

/// Raises the bound by the volume algorithm (Barahona and Anbil 2000), which steps along an average of the
/// imbalances. The first step is that share of the typical price.
[[nodiscard]] PeriodPrices raise_period_prices(const RampedDay& day, const OperatingPoint& start,
                                               double spacing, double first_step, Deadline& deadline);

}  // namespace ecodispatch
