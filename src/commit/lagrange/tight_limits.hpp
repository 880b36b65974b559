#pragma once

#include "commit/methods.hpp"
#include "problem/prices.hpp"

namespace ecodispatch {

/// A first schedule under hard limits that lie near the least possible emissions. Dives aim at the cheapest
/// schedule on a limit, and whole units then miss it, with no incumbent to improve from. So this is a penalty
/// method: it lowers the limits a little, prices their excess far above `near`, and improves that problem's
/// schedules until one obeys the true limits. Does nothing if no hard limit has a price.
void find_schedule_within_limits(Search& search, const Multipliers& near, const LagrangeOptions& options);

}  // namespace ecodispatch
