#pragma once

#include "commit/solve.hpp"
#include "ecodispatch/model/goal.hpp"

namespace ecodispatch {

struct RolledHorizon {
  std::vector<CommitMethod> methods{};
  Candidate schedule{};  ///< Of the whole horizon, without an objective or a bound.
  std::optional<Failure> failure{};
  /// The periods, from 1, of the window that failed. Empty if its failure is that of the whole horizon.
  std::optional<std::pair<std::size_t, std::size_t>> failed_window{};
};

/// Commits a window at a time, each from the state in which the one before left the resources. A row or a
/// tier that reaches beyond a window gives it a share of what is left, by the demand that
/// renewables leave.
[[nodiscard]] RolledHorizon commit_rolling(const Case& system, const CommitOptions& options,
                                           std::vector<TraceTable>* trace);

}  // namespace ecodispatch
