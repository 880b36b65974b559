#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv_lexer.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace ecodispatch {

class CsvReader;

/// From a column's numbers as they are written to our units.
struct Conversion {
  double factor = 1;
  std::function<double()> by_row{};  ///< A further factor, where the row names the pollutant.
  bool is_per_mw = false;            ///< Of CsvReader::set_capacity().
  bool is_share = false;             ///< Its cells may end in %.
  bool is_money = false;             ///< Its cells may have a currency sign.
  double per_hours = 0;              ///< For a total that is stated per so much time.
};

/// What a table of a case is like, beyond the names of its columns.
struct TableRules {
  std::string_view required{};  ///< Columns between spaces, first the one that names a row.
  bool keeps_labels = false;    ///< Whether unknown columns of text become labels().
  bool has_idle_words = false;  ///< Whether they may be left out, as they cannot mean a rule.
  std::function<std::string_view(std::string_view spelling_key)> synonym{};
  /// Sets the conversions, once the columns have their names.
  std::function<void(CsvReader&)> settle_units{};
  std::function<std::optional<std::string>(std::size_t column, std::string_view sign)> currency_objection{};
};

/// A row's numbers against those of all other rows, as counts of columns.
struct SumMatch {
  int sums = 0;       ///< Other than 0.
  int summaries = 0;  ///< Means and extremes.
  int misses = 0;
  std::size_t rows = 0;
};

/// But for the rounding of a printed total.
[[nodiscard]] bool is_sum(double given, double sum);
/// Whether its first word says "total", in one of some languages.
[[nodiscard]] bool begins_with_total(std::string_view label);

/// Reads a CSV table as people save and type it: see docs/files.md. Every failure is an Error with the
/// file, row and column.
class CsvReader {
 public:
  /// The name of a first column that has cells but no heading, as pandas writes its index.
  static constexpr std::string_view index_column = "(index)";

  /// From a heading without its unit to the name of its column, or to nothing.
  using Namer = std::function<std::string(std::string_view)>;

  explicit CsvReader(const std::filesystem::path& path);
  /// For a text that has been read already.
  CsvReader(std::string text, std::string file);
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }
  /// Gives each column that is one of `known` but for its case, spaces or unit that name. `others` may name
  /// the rest, which it sees without their units; where it gives nothing, the column stays as it is.
  void recognise(const std::vector<std::string>& known, const Namer& others = {});
  /// Before any column is named. Without rules, a unit that is not ours is an error.
  void follow(TableRules rules) { rules_ = std::move(rules); }
  /// For a table of a case. It also finds synonyms and the periods, and leaves out row numbers, labels and
  /// totals. It fails on every column that is left, with the nearest name or else with `cause`.
  void allow_only(const std::vector<std::string>& known, const std::string& cause = {},
                  const Namer& others = {});
  /// As its heading or the row under that states it.
  [[nodiscard]] const std::string& unit(std::size_t column) const { return units_[column]; }
  /// After allow_only().
  [[nodiscard]] Conversion& conversion(std::size_t column) { return conversions_[column]; }
  [[nodiscard]] std::optional<std::size_t> find(std::string_view column) const;
  [[nodiscard]] std::size_t require(std::string_view column) const;

  /// Calls `read` on each row, and then throws the errors of all rows as one. With `may_stop_early`, a row's
  /// missing cells are empty.
  void for_each_row(const std::function<void()>& read, bool may_stop_early = false);
  /// For a table that must have one row.
  void only_row(const std::function<void()>& read);
  /// Fails if the row stopped early. It may have lost a cell anywhere, moving others under wrong names.
  void require_whole_row() const;
  /// Whether the row has no cell, not even an empty one, after this column.
  [[nodiscard]] bool ends_with(std::size_t column) const { return lexer_.width() == positions_[column] + 1; }
  /// Whether any row has this number in that column.
  [[nodiscard]] bool has_number(std::size_t column, double number) const;
  [[nodiscard]] std::size_t bytes() const { return text_.size(); }

  [[nodiscard]] std::string_view text(std::size_t column) const { return cells_[column]; }
  /// After allow_only(), such a cell's text is empty.
  [[nodiscard]] bool has_dash(std::size_t column) const { return is_dash(cell_of(lexer_, column)); }
  /// The row's cells in the columns of labels.
  [[nodiscard]] std::map<std::string, std::string> labels() const;
  /// The date that goes with the row's period; empty if the table has none.
  [[nodiscard]] std::string date() const;
  /// The MW of the row's unit, for columns that are stated per MW.
  void set_capacity(double megawatts) { capacity_ = megawatts; }
  /// For the row, which the column `label` names. Empty once it has been asked too often.
  [[nodiscard]] std::optional<SumMatch> match_with_sums(std::size_t label);
  /// Warns, and keeps the row out of later sums.
  void leave_out_totals(std::size_t label);
  /// A cell that must not be empty.
  [[nodiscard]] std::string word(std::string_view column) const;
  /// A cell that is no number is noted as an error and gives 0, so that the row's other cells are read too.
  [[nodiscard]] double number(std::size_t column) const;
  [[nodiscard]] double number_as_written(std::size_t column) const;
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
  void name_column(std::size_t column, std::string_view name, std::string_view unit);
  void rename_columns(const std::vector<std::string>& known, const Namer& namer);
  void refuse_transposed(const std::vector<std::string>& known) const;
  void refuse_unknown(const std::vector<std::string>& known, const std::string& cause) const;
  void warn_of_units_in_titles();

  /// Those whose spelling key is one of these words.
  [[nodiscard]] std::vector<std::size_t> unknown_columns(std::string_view keys) const;
  /// Whether it counts up from 0 or 1.
  [[nodiscard]] bool counts_rows(std::size_t column) const;
  /// Whether its second cell differs from its first.
  [[nodiscard]] bool changes_at_once(std::size_t column) const;
  void find_periods();
  /// A first column without a proper heading is the table's key, or else the numbers of its rows.
  void find_index(bool takes_names);

  /// It stays in the header until remove_left_out().
  void leave_out(std::size_t column);
  [[nodiscard]] bool is_left_out(std::size_t position) const {
    return position < is_left_out_.size() && is_left_out_[position];
  }
  void remove_left_out();
  /// `is_ours` tells the columns that have known names from those that the user is free to name.
  void leave_out_words(const std::vector<std::string>& known, const std::vector<bool>& is_ours);
  void leave_out_labels(std::size_t column, bool is_filled);
  void leave_out_total_column(const std::vector<bool>& is_ours);
  /// Whether the cell looks like a number or a time, and its date does not say "total".
  [[nodiscard]] bool has_period(const CsvLexer& record, std::size_t period) const;
  /// Whether the row is one of totals, which is then left out.
  bool sums_up_periods(std::size_t period);

  [[nodiscard]] static std::string_view cell_at(const CsvLexer& record, std::size_t position) {
    return position < record.cells().size() ? record.cells()[position] : std::string_view();
  }
  [[nodiscard]] std::string_view cell_of(const CsvLexer& record, std::size_t column) const {
    return cell_at(record, positions_[column]);
  }
  /// The likelier reading, without any error.
  [[nodiscard]] std::optional<double> number_in(std::string_view cell) const;
  [[nodiscard]] double typed_number(std::size_t column, std::string_view cell) const;
  void skip_comment();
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
  std::vector<std::string> units_;      ///< By column.
  std::vector<std::size_t> positions_;  ///< By column, among the record's cells.
  std::unordered_map<std::string, std::size_t> columns_;
  std::vector<std::string_view> cells_;
  std::size_t width_ = 0;          ///< Of the header, with the columns that are left out.
  std::vector<bool> is_left_out_;  ///< By position.
  std::vector<std::pair<std::string, std::size_t>> labels_;  ///< Headings and positions.
  std::vector<std::size_t> date_parts_;  ///< Positions of a date, or of year, month and day.
  std::optional<TableRules> rules_;
  std::vector<Conversion> conversions_;
  bool takes_dashes_ = false;
  double capacity_ = 1;
  std::set<std::size_t> total_rows_;
  int sum_scans_ = 0;
  mutable DecimalMark decimal_mark_ = DecimalMark::unread;
  mutable bool has_decimal_commas_ = false;
  mutable std::vector<Error> errors_;
};

}  // namespace ecodispatch
