#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/expand_options.hpp"
#include "ecodispatch/model/expansion.hpp"
#include "ecodispatch/study/commit.hpp"

namespace ecodispatch {

/// Finds what to build to meet an emission target at least total cost. Throws Error for bad input.
[[nodiscard]] Expansion expand(const Case& system, const ExpandOptions& options);

}  // namespace ecodispatch
