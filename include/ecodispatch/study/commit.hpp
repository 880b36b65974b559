#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/commit_options.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

/// Decides which units run, and dispatches them exactly. Prices are those of the commitment held.
/// Throws Error for bad input, or for a case that the method cannot model.
[[nodiscard]] Result commit(const Case& system, const CommitOptions& options = {});

/// Commits the case twice, each time within the time limit: as it is, and for cost alone.
[[nodiscard]] Comparison compare_with_economic(const Case& system, const CommitOptions& options = {});

}  // namespace ecodispatch
