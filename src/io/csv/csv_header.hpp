#pragma once

#include <optional>
#include <string_view>

#include "io/csv/csv_lexer.hpp"

namespace ecodispatch {

/// Finds a table's separator, and its header among any titles and comments above it. The next record of the
/// result is the header. Empty if the text has no record.
[[nodiscard]] std::optional<CsvLexer> find_header(std::string_view text);

}  // namespace ecodispatch
