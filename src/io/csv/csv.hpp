#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv_lexer.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {

/// Reads a CSV table as people save and type it: see docs/case-format.md. Every failure is an Error with the
/// file, row and column.
class CsvReader {
 public:
  /// The name of a first column that has cells but no heading, as pandas writes its index.
  static constexpr std::string_view index_column = "(index)";

  explicit CsvReader(const std::filesystem::path& path);
  /// For a text that has been read already.
  CsvReader(std::string text, std::string file);
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }
  /// Gives each column that is one of `known` but for its case, spaces or unit that name. `others` may name
  /// the rest, which it sees without their units; where it gives nothing, the column stays as it is.
  void recognise(const std::vector<std::string>& known,
                 const std::function<std::string(std::string_view)>& others = {});
  /// The same, but fails on every column that is left, with the nearest name or else with `cause`.
  void allow_only(const std::vector<std::string>& known, const std::string& cause = {},
                  const std::function<std::string(std::string_view)>& others = {});
  [[nodiscard]] std::optional<std::size_t> find(std::string_view column) const;
  [[nodiscard]] std::size_t require(std::string_view column) const;

  /// Calls `read` on each row, and then throws the errors of all rows as one. With `may_stop_early`, a row's
  /// missing cells are empty.
  void for_each_row(const std::function<void()>& read, bool may_stop_early = false);
  /// For a table that must have one row.
  void only_row(const std::function<void()>& read);
  /// Fails if the row stopped early. It may have lost a cell anywhere, moving others under wrong names.
  void require_whole_row() const;
  /// Whether any row has this number in that column.
  [[nodiscard]] bool has_number(std::size_t column, double number) const;
  [[nodiscard]] std::size_t bytes() const { return text_.size(); }

  [[nodiscard]] std::string_view text(std::size_t column) const { return cells_[column]; }
  /// A cell that must not be empty.
  [[nodiscard]] std::string word(std::string_view column) const;
  /// A cell that is no number is noted as an error and gives 0, so that the row's other cells are read too.
  [[nodiscard]] double number(std::size_t column) const;
  /// Of a column that must be there.
  [[nodiscard]] double number(std::string_view column) const { return number(require(column)); }
  /// Empty for an empty cell or an absent column.
  [[nodiscard]] std::optional<double> optional_number(std::optional<std::size_t> column) const;
  [[nodiscard]] double number_or(std::string_view column, double usual) const {
    return optional_number(find(column)).value_or(usual);
  }
  [[nodiscard]] std::size_t whole_number(std::size_t column) const;
  /// 1 or 0 for yes and no and their like, and otherwise the number.
  [[nodiscard]] double truth(std::size_t column) const;
  [[nodiscard]] bool flag(std::size_t column) const;

  [[nodiscard]] Location where(std::string_view column = {}) const {
    return {file_, row_, std::string(column)};
  }
  [[noreturn]] void fail(std::size_t column, const std::string& cause) const;
  void warn(std::string_view column, const std::string& cause) {
    warnings_.emplace_back(Error(where(column), cause).what());
  }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  enum class DecimalMark { unread, point, comma, unknown };

  void read_header();
  void read_row_of_units();
  void rename_columns(const std::vector<std::string>& known,
                      const std::function<std::string(std::string_view)>& others);
  void index_columns();
  /// False for a comment.
  bool take_row(bool may_stop_early);
  [[nodiscard]] DecimalMark decimal_mark() const;
  double note_error(std::size_t column, const std::string& cause) const;
  void throw_errors() const;

  std::string file_;
  std::vector<std::string> warnings_;
  std::string text_;
  CsvLexer first_row_{{}, ','};
  CsvLexer lexer_{{}, ','};
  std::size_t row_ = 0;
  std::size_t header_row_ = 0;
  bool is_plain_ = false;  ///< Whether no cell can hold a comma.
  std::vector<std::string> header_;
  std::vector<bool> is_known_;
  std::vector<std::string> units_;      ///< By column, from a row under the header.
  std::vector<std::size_t> positions_;  ///< By column, among the record's cells.
  std::unordered_map<std::string, std::size_t> columns_;
  std::vector<std::string_view> cells_;
  mutable DecimalMark decimal_mark_ = DecimalMark::unread;
  mutable bool has_decimal_commas_ = false;
  mutable std::vector<Error> errors_;
};

}  // namespace ecodispatch
