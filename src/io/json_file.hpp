#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

namespace ecodispatch {

/// Throws Error, naming `file` and the row, unless the text is JSON in which no object repeats a key.
[[nodiscard]] nlohmann::json parse_json(std::string_view text, const std::string& file);

}  // namespace ecodispatch
