#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <string_view>
#include <vector>

namespace ecodispatch {

/// The same numbers from every standard library, which std::uniform_real_distribution does not promise.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  /// One of many streams from the same seed.
  Random(std::uint64_t seed, std::string_view stream) : Random(seed) {
    for (const char c : stream) engine_.seed(engine_() + static_cast<std::uint8_t>(c));
  }

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  std::size_t below(std::size_t count) { return engine_() % count; }
  /// From `low` to `high`, both included.
  double whole(int low, int high) { return low + static_cast<double>(below(high - low + 1)); }
  bool chance(double probability) { return between(0, 1) < probability; }

  template <typename T>
  void shuffle(std::vector<T>& items) {
    for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace ecodispatch
