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

double CsvReader::typed_number(std::size_t column, std::string_view cell) const {
  const auto [by_point, by_comma, currency] = parse_typed_number(cell);
  if (!by_point && !by_comma)
    return note_error(column, fmt::format("'{}' is not a number{}", cells_[column],
                                          cell.ends_with('%') ? "; this column does not hold shares" : ""));
  if (!currency.empty() && !conversions_.empty()) {
    if (!conversions_[column].is_money)
      return note_error(column, fmt::format("'{}' is money, which this column does not hold", cell));
    if (const auto objection = rules_->currency_objection(column, currency))
      return note_error(column, *objection);
  }
  if (!by_point || !by_comma || *by_point == *by_comma || is_plain_) return by_point ? *by_point : *by_comma;
  const DecimalMark mark = decimal_mark();
  // Without any sign of decimal commas, a point is a point.
  const bool is_usual =
      lexer_.delimiter() != ';' && !has_decimal_commas_ && cell.find(',') == std::string_view::npos;
  if (mark != DecimalMark::unknown || is_usual || std::isnan(*by_point))
    return mark == DecimalMark::comma ? *by_comma : *by_point;
  return note_error(
      column,
      fmt::format("'{0}' may be {1} or {2}, and the file's other numbers do not tell; write {1}, or {0}0",
                  cell, std::abs(*by_point) > std::abs(*by_comma) ? *by_point : *by_comma,
                  std::abs(*by_point) > std::abs(*by_comma) ? *by_comma : *by_point));
}

double CsvReader::number_as_written(std::size_t column) const {
  std::string_view cell = cells_[column];
  if (cell.empty())
    return note_error(column, has_dash(column) ? "a number is needed, and a dash may mean 0 or a gap"
                                               : "a number is needed, but the cell is empty");
  if (cell.back() == '%' && !conversions_.empty() && conversions_[column].is_share)
    cell = trim(cell.substr(0, cell.size() - 1));
  const std::optional<double> plain =
      is_plain_ || cell.find('.') == std::string_view::npos ? parse_number(cell) : std::nullopt;
  const double value = plain ? *plain : typed_number(column, cell);
  if (std::isnan(value)) return note_error(column, fmt::format("'{}' is not a number", cell));
  if (!(std::abs(value) <= most::magnitude))
    return note_error(column, fmt::format("'{}' is out of range; leave a cell empty for no limit", cell));
  return value;
}

double CsvReader::number(std::size_t column) const {
  const double written = number_as_written(column);
  if (conversions_.empty() || cells_[column].empty()) return written;
  const Conversion& conversion = conversions_[column];
  double factor = cells_[column].back() == '%' ? 0.01 : conversion.factor;
  if (conversion.by_row) factor *= conversion.by_row();
  if (conversion.is_per_mw) factor *= capacity_;
  if (factor == 1) return written;
  // By a whole number where there is one, so that 600,000 kW are 600 MW to the last bit.
  const double ratio = factor < 1 ? 1 / factor : factor;
  const bool is_whole = factor > 0 && std::abs(ratio - std::round(ratio)) < 1e-12 * ratio;
  const double value = !is_whole    ? written * factor
                       : factor < 1 ? written / std::round(ratio)
                                    : written * std::round(ratio);
  if (!(std::abs(value) <= most::magnitude))
    return note_error(column, fmt::format("'{}' is out of range, once it is converted", cells_[column]));
  return value;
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
