#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace ecodispatch {

/// In which periods a model lets the system's rules be missed. By default in none.
struct Relaxation {
  /// A rule holds in the periods before `hard`, may be missed at 1 per MW before `soft`, and is then dropped.
  struct Periods {
    std::size_t hard = SIZE_MAX;
    std::size_t soft = 0;

    [[nodiscard]] bool states(std::size_t t) const { return t < std::max(hard, soft); }
    [[nodiscard]] bool may_miss(std::size_t t) const { return t >= hard; }
  };

  Periods balance{};
  Periods reserve{};
  Periods lines{};

  /// The last period in which something may be missed.
  [[nodiscard]] std::size_t last_soft() const {
    return std::max({balance.soft, reserve.soft, lines.soft}) - 1;
  }
};

}  // namespace ecodispatch
