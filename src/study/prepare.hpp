#pragma once

#include <optional>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/commit_options.hpp"

namespace ecodispatch {

/// A copy of the case with further caps; empty if there are none to add.
[[nodiscard]] std::optional<Case> with_caps(const Case& system, const std::vector<Cap>& caps);

/// The options, with the case's goal if they name none.
template <typename Options>
[[nodiscard]] Options with_goal(const Case& system, Options options) {
  if (options.minimize.empty()) options.minimize = system.minimize;
  return options;
}

/// Throws Error unless the case is well formed and has a demand.
void validate_study(const Case& system, int threads);

/// Throws Error for a gap or a time limit that makes no sense.
void validate_search(const CommitOptions& options);

/// The tables that only some studies use.
struct TablesUsed {
  bool status = false;
  bool expansion = false;
};

/// The case's warnings, and one for each table that the study leaves aside.
[[nodiscard]] std::vector<std::string> warnings_for(const Case& system, TablesUsed used = {});

}  // namespace ecodispatch
