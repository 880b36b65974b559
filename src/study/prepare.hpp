#pragma once

#include <optional>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// A copy of the case with further caps; empty if there are none to add.
[[nodiscard]] std::optional<Case> with_caps(const Case& system, const std::vector<Cap>& caps);

/// Throws Error unless the case is well formed and has a demand.
void validate_study(const Case& system, int threads);

/// The tables that only some studies use.
struct TablesUsed {
  bool status = false;
  bool expansion = false;
};

/// The case's warnings, and one for each table that the study leaves aside.
[[nodiscard]] std::vector<std::string> warnings_for(const Case& system, TablesUsed used = {});

/// The periods [begin, end) of a case's units, loads, losses, lines and reserve rule.
[[nodiscard]] Case periods_of(const Case& system, std::size_t begin, std::size_t end);

}  // namespace ecodispatch
