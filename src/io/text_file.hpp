#pragma once

#include <filesystem>
#include <string>

namespace ecodispatch {

/// The whole of a UTF-8 file, without its byte-order mark. Throws Error for any other encoding.
[[nodiscard]] std::string read_text(const std::filesystem::path& path);

}  // namespace ecodispatch
