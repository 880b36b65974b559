#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/columns.hpp"

namespace ecodispatch {

/// A text table, built one column at a time.
class Table {
 public:
  /// Left-aligned.
  void add_text(std::string heading, std::vector<std::string> cells);
  /// Right-aligned, with `decimals` places or as many more as the largest needs for five digits.
  /// An empty value shows as a dash.
  void add_numbers(std::string heading, const std::vector<std::optional<double>>& values, int decimals);
  /// Right-aligned.
  void add_formatted(std::string heading, std::vector<std::string> cells);

  /// With `total`, a rule sets the last row apart.
  void write(std::ostream& out, bool total = false) const;

 private:
  struct Column {
    std::vector<std::string> cells;  ///< The heading first.
    bool left_aligned;
  };

  std::vector<Column> columns_;
};

/// 1234567.891 as "1,234,567.89", with at least `decimals` places and at least `digits` significant digits.
[[nodiscard]] std::string grouped(double value, int decimals, int digits = 0);
/// A name from a case must not move the cursor or colour the terminal.
[[nodiscard]] std::string printable(std::string text);
/// "1 unit", "22 units".
[[nodiscard]] std::string counted(std::size_t count, std::string_view noun);
/// A paragraph, wrapped, after a blank line.
void write_paragraph(std::ostream& out, std::string_view text);
/// A case's note, if it has one.
void write_note(std::ostream& out, const std::string& note);
/// One line of a summary.
void write_figure(std::ostream& out, const std::string& name, double value, std::string_view remark = {});

}  // namespace ecodispatch
