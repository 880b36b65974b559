// Rows and columns of totals, which are known by their sums.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/csv/csv.hpp"

namespace ecodispatch {
namespace {

struct ColumnSummary {
  double sum = 0;
  double count = 0;
  double least = std::numeric_limits<double>::infinity();
  double most = -std::numeric_limits<double>::infinity();

  void add(double value) {
    sum += value;
    ++count;
    least = std::min(least, value);
    most = std::max(most, value);
  }
};

}  // namespace

bool is_sum(double given, double sum) {
  return std::abs(given - sum) <= std::min(0.51, 1e-3 * std::abs(sum)) + 1e-9 * std::abs(sum);
}

bool begins_with_total(std::string_view label) {
  const std::string lower = lower_case(label);
  const std::size_t first = std::min(lower.find_first_not_of("*([- "), lower.size());
  return is_one_of(lower.substr(first, lower.find_first_of(" :.([*_-=", first) - first),
                   "total totals sum subtotal grand grandtotal overall summe gesamt insgesamt totaal totale "
                   "totalt totaux somme suma soma summa razem celkem toplam yhteensä Итого итого ИТОГО Всего "
                   "合计 总计 合計 합계 Σ ∑");
}

std::optional<double> CsvReader::number_in(std::string_view cell) const {
  if (const std::optional<double> plain = is_plain_ ? parse_number(cell) : std::nullopt) return plain;
  const TypedNumber number = parse_typed_number(cell);
  if (!number.by_point || !number.by_comma) return number.by_point ? number.by_point : number.by_comma;
  return *number.by_point != *number.by_comma && decimal_mark() == DecimalMark::comma ? number.by_comma
                                                                                      : number.by_point;
}

bool CsvReader::has_period(const CsvLexer& record, std::size_t period) const {
  const std::string_view cell = cell_of(record, period);
  return !cell.empty() && cell.front() >= '0' && cell.front() <= '9' &&
         (date_parts_.empty() || !begins_with_total(cell_at(record, date_parts_.front())));
}

std::optional<SumMatch> CsvReader::match_with_sums(std::size_t label) {
  constexpr int most_scans = 8;  // Each reads the whole table.
  if (++sum_scans_ > most_scans) return std::nullopt;
  const bool by_period = header_[label] == "period";
  std::vector<ColumnSummary> columns(header_.size());
  SumMatch match;
  for (CsvLexer ahead = first_row_; ahead.next();) {
    if (ahead.is_comment() || ahead.row() == row_ ||
        (by_period ? !has_period(ahead, label) : total_rows_.contains(ahead.row())))
      continue;
    ++match.rows;
    for (std::size_t column = 0; column < columns.size() && positions_[column] < ahead.cells().size();
         ++column) {
      if (const auto value = number_in(cell_of(ahead, column))) columns[column].add(*value);
    }
  }
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const std::optional<double> given = column == label ? std::nullopt : number_in(cells_[column]);
    if (!given) continue;
    const ColumnSummary& all = columns[column];
    if (is_sum(*given, all.sum)) {
      match.sums += all.sum != 0 ? 1 : 0;
    } else if (all.count > 0 &&
               (is_sum(*given, all.sum / all.count) || *given == all.least || *given == all.most)) {
      ++match.summaries;
    } else {
      ++match.misses;
    }
  }
  return match;
}

void CsvReader::leave_out_totals(std::size_t label) {
  total_rows_.insert(row_);
  warn(header_[label], "the row is taken for the table's totals, and left out");
}

bool CsvReader::sums_up_periods(std::size_t period) {
  if (has_period(lexer_, period)) return false;
  // An empty period beside one that equals the others is more likely a slip than a mean.
  const bool has_label = !cells_[period].empty() || !date().empty();
  const std::optional<SumMatch> match = match_with_sums(period);
  if (match && match->misses == 0 && match->sums + (has_label ? match->summaries : 0) > 0 &&
      (match->rows > 1 || begins_with_total(cells_[period]))) {
    leave_out_totals(period);
    return true;
  }
  if (begins_with_total(cells_[period]))
    fail(period,
         "this looks like a row of totals, but the other rows do not sum to it; mend it, or delete it");
  return false;
}

void CsvReader::leave_out_total_column(const std::vector<bool>& is_ours) {
  if (!rules_->required.starts_with("period") || rules_->required.find(' ') != std::string_view::npos) return;
  std::vector<std::size_t> parts;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (header_[column] != "period" && !is_left_out(positions_[column])) parts.push_back(column);
  }
  if (parts.size() < 3) return;
  const auto is_named = [&](std::size_t column) {
    return begins_with_total(header_[column]) ||
           is_one_of(lower_case(header_[column]), "system all demand load");
  };
  const auto named = std::ranges::find_if(parts, is_named);
  const std::size_t total = named != parts.end() ? *named : parts.back();
  if (is_ours[total]) return;
  std::size_t rows = 0;
  for (CsvLexer ahead = first_row_; ahead.next(); ++rows) {
    if (ahead.is_comment()) continue;
    if (ahead.width() < width_) return;
    double sum = 0;
    for (const std::size_t column : parts)
      sum += column == total ? 0 : number_in(cell_of(ahead, column)).value_or(0);
    if (is_sum(number_in(cell_of(ahead, total)).value_or(0), sum)) continue;
    if (is_known_[total] && begins_with_total(header_[total]))
      warn(header_[total], "the other columns do not sum to this one, so it counts beside them");
    return;
  }
  if (rows == 0) return;
  if (is_known_[total] && !is_named(total))
    return warn(
        header_[total],
        "the column is the sum of the others, and counts beside them; if it is their total, delete it");
  warn(header_[total], "the column is taken for the total of the others, and left out");
  leave_out(total);
}

}  // namespace ecodispatch
