#pragma once

#include <optional>
#include <string_view>

namespace ecodispatch {

/// Empty unless all of the text is a number as programs write it. One that no double can hold is infinite.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// What a number is, if the decimal mark is a point and if it is a comma. The other mark, a space or an
/// apostrophe may part thousands; the minus may be Unicode's, and the exponent Fortran's. A currency sign may
/// stand before or after it.
struct TypedNumber {
  std::optional<double> by_point{};
  std::optional<double> by_comma{};
  std::string_view currency{};
};

[[nodiscard]] TypedNumber parse_typed_number(std::string_view text);

}  // namespace ecodispatch
