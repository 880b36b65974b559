#pragma once

#include <string>
#include <vector>

namespace ecodispatch {

/// A file's bytes as UTF-8, without a byte-order mark. A guess at a code page adds to `warnings`, if given.
/// Throws Error, naming `file`, for what is not text.
[[nodiscard]] std::string decode_text(std::string bytes, const std::string& file,
                                      std::vector<std::string>* warnings);

inline constexpr const char* workbook_advice =
    "this form of workbook is not read here; save a case as .xlsx, and any other table as CSV UTF-8";

}  // namespace ecodispatch
