#pragma once

#include "commit/lagrange/bundle.hpp"
#include "commit/methods.hpp"

namespace ecodispatch {

/// The prices at the root's centre, and what each unit gives up at them by following the best schedule and
/// not its own best plan (Gribik, Hogan and Pope 2007).
[[nodiscard]] HullPrices hull_prices(const Bundle& root, Fleet& fleet, const Candidate& best);

}  // namespace ecodispatch
