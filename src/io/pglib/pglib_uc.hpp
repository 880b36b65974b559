#pragma once

#include <filesystem>
#include <optional>

#include "ecodispatch/model/case.hpp"
#include "io/json/json_file.hpp"

namespace ecodispatch {

/// Reads a case of the IEEE PES benchmark library pglib-uc. With `demand`, it is cut to one period of that.
[[nodiscard]] Case read_pglib_uc(const JsonPlace& top, std::optional<double> demand);

/// Whether that format can hold the case's costs and rules exactly.
[[nodiscard]] bool fits_pglib_uc(const Case& system);
/// For a case that fits. Its note goes under a further key, `note`.
void write_pglib_uc(const std::filesystem::path& path, const Case& system);

}  // namespace ecodispatch
