#pragma once

#include "dispatch/solution.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// Whether it is a ramped day but for one hard cap.
[[nodiscard]] bool is_capped_day(const Problem& problem);

/// As search_day(). At any price of the cap, that function's bound on the charged day less the price of the
/// amount is a bound. The price is moved toward the one that meets the cap. Its schedules fall on either
/// side, so their periods are spliced into the cheapest that keeps the cap.
[[nodiscard]] Solution search_capped_day(const Problem& problem, double known_bound, double gap, int threads,
                                         Deadline& deadline);

}  // namespace ecodispatch
