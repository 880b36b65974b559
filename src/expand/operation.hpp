#pragma once

#include <optional>

#include "commit/solve.hpp"
#include "ecodispatch/model/expand_options.hpp"
#include "ecodispatch/model/expansion.hpp"
#include "ecodispatch/model/goal.hpp"

namespace ecodispatch {

/// A fleet committed over every sample, and checked.
struct Operation {
  std::optional<MixCost> cost{};  ///< Empty if some sample has no schedule.
  bool is_exact = true;           ///< Whether each commitment, or its absence, is proved.
  std::size_t failed_period = 0;  ///< The first of the sample, or of the case, that fails; from 0.
  std::vector<Totals> units{};
};

/// The share of its capital that a fleet costs.
[[nodiscard]] double capital_share(const ExpandOptions& options);

/// `listener` can cut its searches short. Throws Error if the method cannot model the case.
[[nodiscard]] Operation operate(const Case& system, const Goal& goal, const ExpandOptions& options,
                                const Deadline::Listener& listener = {});

/// Why the fleet cannot run.
[[nodiscard]] Failure explain_operation(const Case& system, const Goal& goal, const ExpandOptions& options,
                                        const Operation& failed);

}  // namespace ecodispatch
