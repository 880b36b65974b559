#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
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

using Lanes = std::array<double, lanes>;

[[gnu::always_inline]] inline double total(const Lanes& sums) {
  std::array<double, lanes / 2> half{};
#pragma omp simd
  for (std::size_t lane = 0; lane < half.size(); ++lane) half[lane] = sums[lane] + sums[lane + half.size()];
  return (half[0] + half[2]) + (half[1] + half[3]);
}

/// Allocates on a cache line, so that no vector load straddles two.
template <typename T>
struct LineAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming)
  static constexpr std::size_t line = lanes * sizeof(double);

  // The aligned operator new is several times slower, which shows in solves of a few microseconds.
  // The byte before the first element says how far into the block it lies.
  T* allocate(std::size_t count) {
    auto* block = static_cast<std::uint8_t*>(::operator new(count * sizeof(T) + line));
    const std::size_t offset = line - std::bit_cast<std::uintptr_t>(block) % line;
    block[offset - 1] = static_cast<std::uint8_t>(offset);
    return static_cast<T*>(static_cast<void*>(block + offset));
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    auto* start = static_cast<std::uint8_t*>(static_cast<void*>(memory));
    ::operator delete(start - start[-1]);
  }
  bool operator==(const LineAllocator&) const = default;
};

using Vector = std::vector<double, LineAllocator<double>>;

[[nodiscard]] constexpr std::size_t padded(std::size_t size) { return (size + lanes - 1) / lanes * lanes; }

/// The threads worth using on so many unit-periods, at most `requested` (0: one per core).
[[nodiscard]] int threads_for(std::size_t unit_periods, int requested);

}  // namespace ecodispatch
