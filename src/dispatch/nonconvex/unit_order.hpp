#pragma once

#include <vector>

#include "dispatch/nonconvex/period_search.hpp"

namespace ecodispatch {

/// Chains of units whose outputs fall along the chain in some optimum. Two units that differ only in their
/// constant and linear costs can swap outputs, and it costs no more if the cheaper gives more. Losses tell
/// all units apart.
struct UnitOrder {
  static constexpr std::size_t none = SIZE_MAX;

  std::vector<std::size_t> above;  ///< By unit, the next that gives no less.
  std::vector<std::size_t> below;

  explicit UnitOrder(const PeriodModel& model);
};

}  // namespace ecodispatch
