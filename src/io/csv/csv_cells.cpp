// A CsvReader's cells.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/csv/csv.hpp"
#include "model/limits.hpp"

namespace ecodispatch {

// A number such as 1,234 reads both ways, and takes the side of those in its file that read only one way.
CsvReader::DecimalMark CsvReader::decimal_mark() const {
  if (decimal_mark_ != DecimalMark::unread) return decimal_mark_;
  bool points = false;
  bool commas = false;
  for (CsvLexer ahead = first_row_; ahead.next();) {
    for (const std::string_view cell : ahead.cells()) {
      if (ahead.is_comment() || cell.find_first_of(".,") == std::string_view::npos) continue;
      const TypedNumber number = parse_typed_number(cell);
      points |= number.by_point && !number.by_comma;
      commas |= number.by_comma && !number.by_point;
    }
  }
  has_decimal_commas_ = commas;
  if (points == commas) return decimal_mark_ = DecimalMark::unknown;
  return decimal_mark_ = points ? DecimalMark::point : DecimalMark::comma;
}

double CsvReader::number(std::size_t column) const {
  const std::string_view cell = cells_[column];
  if (cell.empty()) return note_error(column, "a number is needed, but the cell is empty");
  std::optional<double> value =
      is_plain_ || cell.find('.') == std::string_view::npos ? parse_number(cell) : std::nullopt;
  if (!value) {
    const auto [by_point, by_comma] = parse_typed_number(cell);
    value = by_point ? by_point : by_comma;
    if (by_point && by_comma && *by_point != *by_comma && !is_plain_) {
      const DecimalMark mark = decimal_mark();
      // Without any sign of decimal commas, a point is a point.
      const bool is_usual =
          lexer_.delimiter() != ';' && !has_decimal_commas_ && cell.find(',') == std::string_view::npos;
      if (mark == DecimalMark::comma) value = by_comma;
      if (mark == DecimalMark::unknown && !is_usual) {
        return note_error(
            column,
            fmt::format(
                "'{0}' may be {1} or {2}, and the file's other numbers do not tell; write {1}, or {0}0", cell,
                std::abs(*by_point) > std::abs(*by_comma) ? *by_point : *by_comma,
                std::abs(*by_point) > std::abs(*by_comma) ? *by_comma : *by_point));
      }
    }
  }
  if (!value || std::isnan(*value))
    return note_error(column, fmt::format("'{}' is not a number{}", cell,
                                          cell.ends_with('%') ? "; write a fraction, such as 0.85" : ""));
  if (!(std::abs(*value) <= most::magnitude))
    return note_error(column, fmt::format("'{}' is out of range; leave a cell empty for no limit", cell));
  return *value;
}

std::optional<double> CsvReader::optional_number(std::optional<std::size_t> column) const {
  if (!column || cells_[*column].empty()) return std::nullopt;
  return number(*column);
}

std::string CsvReader::word(std::string_view column) const {
  const std::size_t index = require(column);
  if (cells_[index].empty()) fail(index, "this required cell is empty");
  return std::string(cells_[index]);
}

std::size_t CsvReader::whole_number(std::size_t column) const {
  const double value = number(column);
  if (value < 0 || value != std::floor(value))
    fail(column, fmt::format("'{}' is not a whole number of 0 or more", cells_[column]));
  return static_cast<std::size_t>(value);
}

double CsvReader::truth(std::size_t column) const {
  const std::string_view cell = cells_[column];
  if (cell == "0" || cell == "1") return cell == "1" ? 1 : 0;
  const std::string word = fmt::format(" {} ", lower_case(cell));
  if (std::string_view(" yes y true on ").find(word) != std::string_view::npos) return 1;
  return std::string_view(" no n false off ").find(word) != std::string_view::npos ? 0 : number(column);
}

bool CsvReader::flag(std::size_t column) const {
  const double value = truth(column);
  if (value != 0 && value != 1) note_error(column, fmt::format("'{}' is neither 0 nor 1", cells_[column]));
  return value == 1;
}

bool CsvReader::has_number(std::size_t column, double number) const {
  for (CsvLexer ahead = first_row_; ahead.next();) {
    if (!ahead.is_comment() && positions_[column] < ahead.cells().size() &&
        parse_number(ahead.cells()[positions_[column]]) == number)
      return true;
  }
  return false;
}

}  // namespace ecodispatch
