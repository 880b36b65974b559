#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ecodispatch {

/// The words of MATLAB text. Spaces, comments and continued lines are skipped before each.
class ScriptScanner {
 public:
  ScriptScanner(std::string_view text, const std::string& file, std::size_t line = 1)
      : rest_(text), file_(&file), line_(line) {}

  /// 0 at the end; '\n' for any line end.
  [[nodiscard]] char peek();
  bool take(char c);
  void expect(char c);
  /// A name with its fields, such as mpc.bus; empty if none comes next.
  std::string_view name();
  double number();
  /// Up to the next space or separator of a matrix, with any brackets that it opens.
  std::string_view element();
  /// A quoted text, or a cell array, as it is written.
  std::string_view text_or_cells();
  void skip_line();

  [[nodiscard]] std::size_t line() const { return line_; }
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void refuse_code() const;

 private:
  void skip_comment();

  std::string_view rest_;
  const std::string* file_;
  std::size_t line_;
};

}  // namespace ecodispatch
