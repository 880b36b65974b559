#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ecodispatch {

/// A rising function of an amount of 0 or more: above each stair's `from`, up to and with the next one's, it
/// is intercept + slope * amount. The first stair begins with 0.
struct Stair {
  double from;
  double intercept;
  double slope;

  [[nodiscard]] double at(double amount) const { return intercept + slope * amount; }
  bool operator==(const Stair&) const = default;
};

using Staircase = std::vector<Stair>;

/// The stair that holds an amount.
[[nodiscard]] std::size_t stair_of(std::span<const Stair> stairs, double amount);
/// The stairs that an amount of at most `most` can reach.
[[nodiscard]] std::span<const Stair> stairs_up_to(std::span<const Stair> stairs, double most);
/// Whether two neighbours meet without a jump, and the upper is no flatter.
[[nodiscard]] bool join_convexly(const Stair& lower, const Stair& upper);

}  // namespace ecodispatch
