#pragma once

#include <filesystem>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"

namespace ecodispatch {

/// Reads a JSON result, a CSV table of outputs, or a solver's solution of an exported model, told apart by
/// content: see docs/verify.md. Throws Error if its units or periods are not those of the case.
[[nodiscard]] Submission read_solution(const std::filesystem::path& path, const Case& system);

}  // namespace ecodispatch
