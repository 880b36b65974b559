// A CsvReader's header and rows.
#include "io/csv/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "io/csv/csv_header.hpp"
#include "io/text/text_file.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_errors = 50;

std::string_view without_brackets(std::string_view cell) {
  const Heading heading = split_heading(cell);
  return heading.name.empty() ? heading.unit : cell;
}

/// A name is empty where two share its key.
std::unordered_map<std::string, std::string_view> by_spelling_key(const std::vector<std::string>& names) {
  std::unordered_map<std::string, std::string_view> by_key;
  for (const std::string& name : names) {
    const auto entry = by_key.try_emplace(spelling_key(name), name).first;
    if (entry->second != name) entry->second = {};
  }
  return by_key;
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
    header_.emplace_back(lexer_.cells()[k]);
    positions_.push_back(k);
  }
  index_columns();
  read_row_of_units();
  first_row_ = lexer_;
}

void CsvReader::read_row_of_units() {
  units_.resize(header_.size());
  is_known_.resize(header_.size());
  CsvLexer ahead = lexer_;
  if (!ahead.next() || ahead.is_comment()) return;
  const auto is_unit = [](std::string_view cell) {
    return std::string_view(" mw kw gw h ").find(fmt::format(" {} ", lower_case(without_brackets(cell)))) !=
           std::string_view::npos;
  };
  const auto is_numeric = [](std::string_view cell) {
    return !cell.empty() && cell.front() >= '0' && cell.front() <= '9' && !cell.starts_with("1/");
  };
  if (std::ranges::none_of(ahead.cells(), is_unit) || std::ranges::any_of(ahead.cells(), is_numeric)) return;
  for (std::size_t column = 0; column < header_.size() && positions_[column] < ahead.cells().size(); ++column)
    units_[column] = without_brackets(ahead.cells()[positions_[column]]);
  lexer_.next();
}

void CsvReader::index_columns() {
  columns_.clear();
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!columns_.emplace(header_[column], column).second) fail(column, "the column appears twice");
  }
}

void CsvReader::rename_columns(const std::vector<std::string>& known,
                               const std::function<std::string(std::string_view)>& others) {
  const std::unordered_set<std::string_view> exact(known.begin(), known.end());
  std::unordered_map<std::string, std::string_view> by_key;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    const std::string given = header_[column];
    Heading heading = exact.contains(given) || given == index_column ? Heading{given} : split_heading(given);
    std::string name(heading.name);
    if (!exact.contains(name)) {
      if (by_key.empty()) by_key = by_spelling_key(known);
      const auto found = by_key.find(spelling_key(name));
      if (found != by_key.end() && !found->second.empty()) {
        name = found->second;
      } else {
        name = others && given != index_column ? others(heading.name) : "";
      }
    }
    if (name.empty()) continue;
    if (const auto objection = unit_objection(name, heading.unit.empty() ? units_[column] : heading.unit))
      note_error(column, *objection);
    header_[column] = name;
    is_known_[column] = true;
  }
}

void CsvReader::recognise(const std::vector<std::string>& known,
                          const std::function<std::string(std::string_view)>& others) {
  rename_columns(known, others);
  throw_errors();
  index_columns();
}

void CsvReader::allow_only(const std::vector<std::string>& known, const std::string& cause,
                           const std::function<std::string(std::string_view)>& others) {
  rename_columns(known, others);
  for (std::size_t column = 0; column < header_.size() && errors_.size() < most_errors; ++column) {
    if (is_known_[column]) continue;
    const std::string nearest = suggestion(split_heading(header_[column]).name, known);
    if (header_[column] == index_column) {
      errors_.emplace_back(where("1"),
                           "the column has no name; name it, or save the table without its index");
    } else if (!cause.empty()) {
      note_error(column, cause + nearest);
    } else {
      note_error(column, "unknown column" + (nearest.empty()
                                                 ? fmt::format("; this table has {}", fmt::join(known, ", "))
                                                 : nearest));
    }
  }
  throw_errors();
  index_columns();
}

std::optional<std::size_t> CsvReader::find(std::string_view column) const {
  const auto found = columns_.find(std::string(column));
  return found == columns_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t CsvReader::require(std::string_view column) const {
  if (const auto index = find(column)) return *index;
  throw Error({file_, header_row_, std::string(column)}, "this required column is missing");
}

bool CsvReader::take_row(bool may_stop_early) {
  const std::vector<std::string_view>& cells = lexer_.cells();
  if (lexer_.flaw() != nullptr) throw Error(where(), lexer_.flaw());
  if (lexer_.is_comment()) {
    const std::string_view first = cells.front();
    if (header_.size() < 2 || cells.size() < 2 || lexer_.width() <= positions_.back()) return false;
    if (first.size() > 1 && first[1] >= '0' && first[1] <= '9')
      throw Error(
          where(header_[0]),
          fmt::format(
              "'{}' may be a name or a comment; put a name in quotes, and a space after a comment's #",
              first));
    if (!first.starts_with("# ")) warn({}, "the row is taken for a comment");
    return false;
  }
  cells_.assign(header_.size(), {});
  for (std::size_t k = 0, column = 0; k < cells.size(); ++k) {
    if (column < header_.size() && positions_[column] == k) {
      cells_[column++] = cells[k];
    } else if (!cells[k].empty()) {
      const char* hint = lexer_.delimiter() == ',' ? "; a number with a comma in it needs quotes" : "";
      throw Error(where(std::to_string(k + 1)),
                  column < header_.size() ? "the column has no name"
                                          : fmt::format("the row has {} cells, but the header has {}{}",
                                                        cells.size(), positions_.back() + 1, hint));
    }
  }
  if (!may_stop_early) require_whole_row();
  return true;
}

void CsvReader::require_whole_row() const {
  if (const auto missing = std::ranges::lower_bound(positions_, lexer_.width()); missing != positions_.end())
    fail(missing - positions_.begin(),
         fmt::format("the row has {} cells, but the header has {}", lexer_.width(), positions_.back() + 1));
}

void CsvReader::for_each_row(const std::function<void()>& read, bool may_stop_early) {
  while (errors_.size() < most_errors && lexer_.next()) {
    row_ = lexer_.row();
    const std::size_t before = errors_.size();
    try {
      if (take_row(may_stop_early)) read();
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
  const bool is_repeat = !errors_.empty() && errors_.back().where().row == row_ &&
                         errors_.back().where().column == header_[column];
  if (!is_repeat && errors_.size() < most_errors) errors_.emplace_back(where(header_[column]), cause);
  return 0;
}

void CsvReader::fail(std::size_t column, const std::string& cause) const {
  throw Error(where(header_[column]), cause);
}

}  // namespace ecodispatch
