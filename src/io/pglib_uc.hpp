#pragma once

#include <filesystem>
#include <optional>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// Reads a case of the IEEE PES benchmark library pglib-uc. With `demand`, it is cut to one period of that.
[[nodiscard]] Case read_pglib_uc(const std::filesystem::path& path, std::optional<double> demand);

}  // namespace ecodispatch
