#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace ecodispatch {

/// Cuts CSV text into records, whatever its line ends. A copy goes on from the same place.
class CsvLexer {
 public:
  /// `text` must stay in place.
  CsvLexer(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// Moves to the next record that has anything in it; false at the end. A comment is a record of one line.
  bool next();

  /// Without those at the end that are empty. They are valid until the next call.
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// With them.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t row() const { return row_; }
  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] bool is_comment() const { return is_comment_; }
  /// What is wrong with the record; null if nothing is.
  [[nodiscard]] const char* flaw() const { return flaw_; }

 private:
  [[nodiscard]] bool ends_cell(char c) const { return c == delimiter_ || c == '\n' || c == '\r'; }
  void skip_spaces();
  std::string_view read_cell();
  std::string_view read_quoted_cell();

  std::string_view text_;
  char delimiter_;
  std::size_t at_ = 0;
  std::size_t line_ = 1;
  std::size_t row_ = 0;
  std::size_t width_ = 0;
  bool is_comment_ = false;
  const char* flaw_ = nullptr;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unquoted_;
};

/// Whether a spreadsheet would take this text for a formula.
[[nodiscard]] inline bool looks_like_formula(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  return !text.empty() && std::string_view("=+-@\t\r").find(text.front()) != std::string_view::npos;
}

}  // namespace ecodispatch
