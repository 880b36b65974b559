#pragma once

#include <omp.h>

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

// VECTORISED compiles a function once per instruction set; the loader picks one for the processor.
// That needs glibc's ifunc, and crashes under ThreadSanitizer.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

namespace ecodispatch {

/// Vector loops sum in this many accumulators, so every instruction set gives the same bits.
inline constexpr std::size_t lanes = 8;

/// Starts on a cache line, so that no vector load straddles two.
using Vector = std::vector<double, boost::alignment::aligned_allocator<double, lanes * sizeof(double)>>;

[[nodiscard]] constexpr std::size_t padded(std::size_t size) { return (size + lanes - 1) / lanes * lanes; }

/// The threads worth using on so many unit-periods, at most `requested` (0: one per core).
[[nodiscard]] inline int threads_for(std::size_t unit_periods, int requested) {
  constexpr std::size_t least_work = 20'000;
  const int available = requested > 0 ? requested : omp_get_max_threads();
  return static_cast<int>(
      std::clamp<std::size_t>(unit_periods / least_work, 1, static_cast<std::size_t>(available)));
}

}  // namespace ecodispatch
