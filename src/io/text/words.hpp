#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Names as people type them.
namespace ecodispatch {

/// Of spaces, tabs and no-break spaces.
[[nodiscard]] std::string_view trim(std::string_view text);
[[nodiscard]] std::string lower_case(std::string_view text);

/// Of a list of words between spaces.
[[nodiscard]] bool is_one_of(std::string_view word, std::string_view list);
[[nodiscard]] std::vector<std::string_view> words_of(std::string_view list);

/// What people put in a cell for nothing, and spreadsheets for no money.
[[nodiscard]] bool is_dash(std::string_view cell);

/// What two spellings of a name share: lower case, without spaces, underscores and hyphens.
[[nodiscard]] std::string spelling_key(std::string_view name);

/// The known name that is at most a slip or two away, if there is one.
[[nodiscard]] std::optional<std::string> nearest_name(std::string_view name,
                                                      std::span<const std::string> known);
/// "; did you mean X?", or nothing.
[[nodiscard]] std::string suggestion(std::string_view name, std::span<const std::string> known);

/// A heading such as "P_max [MW]" or "Demand (MW)".
struct Heading {
  std::string_view name;
  std::string_view unit{};
};

[[nodiscard]] Heading split_heading(std::string_view heading);

}  // namespace ecodispatch
