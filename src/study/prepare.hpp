#pragma once

#include <optional>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// A copy of the case with further caps; empty if there are none to add.
[[nodiscard]] std::optional<Case> with_caps(const Case& system, const std::vector<Cap>& caps);

/// Throws Error unless the case is well formed and has a demand.
void validate_study(const Case& system, int threads);

/// The case's warnings, for a study that does not keep to status.csv.
[[nodiscard]] std::vector<std::string> warnings_with_open_commitment(const Case& system);

}  // namespace ecodispatch
