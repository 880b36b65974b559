#pragma once

#include "dispatch/nonconvex/day/polish.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// So many windows start from the same schedule, on any number of threads.
inline constexpr std::size_t windows_per_batch = 8;

/// A step of large neighbourhood search (Shaw 1998). In each of a batch of random windows a few units are
/// scheduled afresh over a few periods, by price curves of that window alone that start from `prices`. To
/// leave a local optimum, one of them may be barred from the output that it has. `batch` seeds the draws.
void improve_windows(const RampedDay& day, const std::vector<double>& prices, std::size_t batch, int threads,
                     const Deadline& deadline, DaySchedule& schedule);

/// The cheapest schedule that takes each period from one of two, and changes over where the ramps allow.
[[nodiscard]] DaySchedule splice_days(const RampedDay& day, const DaySchedule& first,
                                      const DaySchedule& second);

}  // namespace ecodispatch
