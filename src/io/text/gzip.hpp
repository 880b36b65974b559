#pragma once

#include <string>
#include <string_view>

namespace ecodispatch {

[[nodiscard]] inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// What a gzip file holds. Throws Error, naming `file`, if it is damaged or holds more than a file may.
[[nodiscard]] std::string gunzip(std::string_view bytes, const std::string& file);

}  // namespace ecodispatch
