#include "model/machine.hpp"

#include <omp.h>

#include <algorithm>

namespace ecodispatch {

int threads_for(std::size_t unit_periods, int requested) {
  constexpr std::size_t least_work = 20'000;
  const int available = requested > 0 ? requested : omp_get_max_threads();
  return static_cast<int>(
      std::clamp<std::size_t>(unit_periods / least_work, 1, static_cast<std::size_t>(available)));
}

}  // namespace ecodispatch
