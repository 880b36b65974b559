#pragma once

#include <filesystem>

#include "model/live_state.hpp"

// A Dispatcher's state as JSON. A new kind of thing, such as lines, is a new member beside "units", which
// older files lack. The version rises only if a member changes its meaning.
namespace ecodispatch {

/// Whole or not at all. Throws Error.
void write_live_state(const std::filesystem::path& path, const LiveState& state);

/// Throws Error unless the file is well formed. It knows nothing of the case.
[[nodiscard]] LiveState read_live_state(const std::filesystem::path& path);

}  // namespace ecodispatch
