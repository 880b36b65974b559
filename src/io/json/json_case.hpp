#pragma once

#include <filesystem>

#include "ecodispatch/io/read_case.hpp"

namespace ecodispatch {

/// Reads a case of pglib-uc or UnitCommitment.jl, told apart by their keys. With a demand in `options`, only
/// its first period is kept, without reserves; the caller then sets the load. Throws Error.
[[nodiscard]] Case read_json_case(const std::filesystem::path& path, const ReadOptions& options);

}  // namespace ecodispatch
