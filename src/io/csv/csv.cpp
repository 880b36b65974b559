// A CsvReader's header and rows.
#include "io/csv/csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/csv/csv_header.hpp"
#include "io/text/measure.hpp"
#include "io/text/text_file.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_errors = 50;

std::string_view without_brackets(std::string_view cell) {
  const Heading heading = split_heading(cell);
  return heading.name.empty() ? heading.unit : cell;
}

/// A header that is written as a comment, as numpy does, keeps its marks.
std::string_view without_comment_marks(std::string_view cell, bool is_first) {
  if (is_first && cell != "#") cell = trim(cell.substr(std::min(cell.find_first_not_of("#/"), cell.size())));
  return cell.size() > 1 && cell.front() == '"' && cell.back() == '"' ? cell.substr(1, cell.size() - 2)
                                                                      : cell;
}

bool is_row_of_units(const std::vector<std::string_view>& cells) {
  const auto is_numeric = [](std::string_view cell) {
    return !cell.empty() && cell.front() >= '0' && cell.front() <= '9' && !cell.starts_with("1/") &&
           !cell.starts_with("10^");
  };
  if (cells.empty() || std::ranges::any_of(cells, is_numeric)) return false;
  if (std::ranges::all_of(cells, [](std::string_view cell) { return cell.empty() || is_dash(cell); }))
    return cells.size() > 1;
  // A lone word such as t may be a name, unless its row has none.
  const bool is_nameless = cells.front().empty() || is_dash(cells.front());
  return std::ranges::any_of(cells, [&](std::string_view cell) {
    const std::string_view unit = without_brackets(cell);
    if (is_one_of(lower_case(unit), "mw kw gw h mwh kwh gwh")) return true;
    if (!is_nameless && unit == cell && cell.find("/M") == std::string_view::npos) return false;
    const std::optional<Measure> measure = parse_measure(unit);
    return measure && !measure->is_blank();
  });
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path)
    : file_(path.string()), text_(read_text(path, &warnings_)) {
  read_header();
}

CsvReader::CsvReader(std::string text, std::string file) : file_(std::move(file)), text_(std::move(text)) {
  read_header();
}

void CsvReader::read_header() {
  const std::optional<CsvLexer> found = find_header(text_);
  if (!found) throw Error({file_}, "the file is empty; it needs a header row");
  lexer_ = *found;
  lexer_.next();
  row_ = header_row_ = lexer_.row();
  if (lexer_.flaw() != nullptr) throw Error(where(), lexer_.flaw());
  is_plain_ = lexer_.delimiter() == ',' ? text_.find('"') == std::string::npos
                                        : lexer_.delimiter() != ';' && text_.find(',') == std::string::npos;
  if (CsvLexer ahead = lexer_; lexer_.cells().front().empty() && ahead.next() && !ahead.is_comment() &&
                               !ahead.cells().empty() && !ahead.cells().front().empty()) {
    header_.emplace_back(index_column);
    positions_.push_back(0);
  }
  for (std::size_t k = 0; k < lexer_.cells().size(); ++k) {
    if (lexer_.cells()[k].empty()) continue;
    header_.emplace_back(lexer_.is_comment() ? without_comment_marks(lexer_.cells()[k], k == 0)
                                             : lexer_.cells()[k]);
    positions_.push_back(k);
  }
  width_ = positions_.back() + 1;
  // A table of outputs has its periods first, and may have a unit of that name.
  if (header_.front() == "period" && std::ranges::count(header_, "period") == 2)
    header_.front() = index_column;
  index_columns();
  read_row_of_units();
  first_row_ = lexer_;
}

void CsvReader::read_row_of_units() {
  units_.resize(header_.size());
  is_known_.resize(header_.size());
  CsvLexer ahead = lexer_;
  if (!ahead.next() || ahead.is_comment() || !is_row_of_units(ahead.cells())) return;
  for (std::size_t column = 0; column < header_.size() && positions_[column] < ahead.cells().size(); ++column)
    if (!is_dash(cell_of(ahead, column))) units_[column] = without_brackets(cell_of(ahead, column));
  lexer_.next();
}

void CsvReader::index_columns() {
  columns_.clear();
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (columns_.emplace(header_[column], column).second) continue;
    fail(column, parse_number(header_[column])
                     ? "the column appears twice; is the table transposed, or without its header?"
                     : "the column appears twice");
  }
}

std::optional<std::size_t> CsvReader::find(std::string_view column) const {
  const auto found = columns_.find(std::string(column));
  return found == columns_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t CsvReader::require(std::string_view column) const {
  if (const auto index = find(column)) return *index;
  throw Error({file_, header_row_, std::string(column)}, "this required column is missing");
}

void CsvReader::skip_comment() {
  const std::vector<std::string_view>& cells = lexer_.cells();
  const std::string_view first = cells.front();
  if (width_ < 2 || cells.size() < 2 || lexer_.width() < width_) return;
  if (first.size() > 1 && first[1] >= '0' && first[1] <= '9')
    throw Error(
        where(header_[0]),
        fmt::format("'{}' may be a name or a comment; put a name in quotes, and a space after a comment's #",
                    first));
  const auto is_number = [&](std::string_view cell) { return number_in(cell).has_value(); };
  if (!first.starts_with("# ") || std::ranges::any_of(cells, is_number))
    warn({}, fmt::format("the row is taken for a comment; if '{}' is a name, put it in quotes", first));
}

bool CsvReader::take_row(bool may_stop_early) {
  const std::vector<std::string_view>& cells = lexer_.cells();
  if (lexer_.flaw() != nullptr) throw Error(where(), lexer_.flaw());
  if (lexer_.is_comment()) {
    skip_comment();
    return false;
  }
  cells_.assign(header_.size(), {});
  for (std::size_t k = 0, column = 0; k < cells.size(); ++k) {
    if (column < header_.size() && positions_[column] == k) {
      if (!takes_dashes_ || !is_dash(cells[k]) || header_[column] == "name") cells_[column] = cells[k];
      ++column;
    } else if (!cells[k].empty() && !is_left_out(k)) {
      const char* hint = lexer_.delimiter() == ',' ? "; a number with a comma in it needs quotes" : "";
      throw Error(where(std::to_string(k + 1)),
                  k < width_ ? "the column has no name"
                             : fmt::format("the row has {} cells, but the header has {}{}", cells.size(),
                                           width_, hint));
    }
  }
  if (!may_stop_early) require_whole_row();
  return true;
}

void CsvReader::require_whole_row() const {
  if (lexer_.width() >= width_) return;
  const std::size_t missing = std::ranges::lower_bound(positions_, lexer_.width()) - positions_.begin();
  fail(std::min(missing, header_.size() - 1),
       fmt::format("the row has {} cells, but the header has {}", lexer_.width(), width_));
}

void CsvReader::for_each_row(const std::function<void()>& read, bool may_stop_early) {
  const bool has_periods = rules_ && is_one_of("period", rules_->required) && find("period");
  const std::size_t period = has_periods ? require("period") : 0;
  while (errors_.size() < most_errors && lexer_.next()) {
    row_ = lexer_.row();
    const std::size_t before = errors_.size();
    try {
      if (take_row(may_stop_early) && !(has_periods && sums_up_periods(period))) read();
    } catch (const Error& error) {
      if (errors_.size() == before)
        errors_.push_back(error);            // Otherwise it may be about a number that is not there.
      if (error.where().row != row_) break;  // It is not this row's fault.
    }
  }
  throw_errors();
}

void CsvReader::only_row(const std::function<void()>& read) {
  std::size_t rows = 0;
  for_each_row([&] { ++rows == 1 ? read() : throw Error(where(), "the table must have only one row"); });
  if (rows == 0) throw Error(where(), "the table needs one row");
}

void CsvReader::throw_errors() const {
  if (errors_.empty()) return;
  if (errors_.size() >= most_errors)
    errors_.emplace_back(Location{file_}, "the rest of the file was not read");
  throw Error(errors_);
}

double CsvReader::note_error(std::size_t column, const std::string& cause) const {
  const bool is_repeat = std::ranges::any_of(errors_, [&](const Error& error) {
    return error.where().row == row_ && error.where().column == header_[column];
  });
  if (!is_repeat && errors_.size() < most_errors) errors_.emplace_back(where(header_[column]), cause);
  return 0;
}

void CsvReader::fail(std::size_t column, const std::string& cause) const {
  throw Error(where(header_[column]), cause);
}

}  // namespace ecodispatch
