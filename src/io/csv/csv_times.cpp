// The columns that say which row is which: periods, dates and row numbers.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/csv/csv.hpp"

namespace ecodispatch {

bool CsvReader::counts_rows(std::size_t column) const {
  std::optional<double> last;
  for (CsvLexer ahead = first_row_; ahead.next();) {
    if (ahead.is_comment()) continue;
    const std::optional<double> number = parse_number(cell_of(ahead, column));
    if (!number && last) continue;  // A row of totals has none.
    if (!number || (last ? *number != *last + 1 : *number != 0 && *number != 1)) return false;
    last = number;
  }
  return last.has_value();
}

std::vector<std::size_t> CsvReader::unknown_columns(std::string_view keys) const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!is_known_[column] && is_one_of(spelling_key(split_heading(header_[column]).name), keys))
      columns.push_back(column);
  }
  return columns;
}

void CsvReader::find_periods() {
  std::vector<std::size_t> times =
      unknown_columns("hour time timestamp datetime snapshot timestep hourending mtu");
  if (const auto own = std::ranges::find(header_, "period"); own != header_.end())
    times.insert(times.begin(), own - header_.begin());
  if (times.empty()) {  // A bus may have one of these names.
    times = unknown_columns("t h hr he hours periods step interval");
    times.resize(std::min<std::size_t>(times.size(), 1));
  }
  if (times.size() == 2) {  // Beside a time, a count of the rows says nothing more.
    const auto count = std::ranges::find_if(times, [&](std::size_t column) { return counts_rows(column); });
    if (count != times.end()) {
      leave_out(*count);
      times.erase(count);
    }
  }
  std::vector<std::size_t> dates = unknown_columns("date");
  if (dates.size() == 1 &&
      (times.empty() || (times.size() == 1 && changes_at_once(dates[0]) && counts_rows(times[0])))) {
    if (!times.empty()) leave_out(times[0]);
    times = std::exchange(dates, {});
  } else if (dates.size() != 1) {
    dates.clear();
    for (const char* part : {"year", "month", "day"}) {
      if (const std::vector<std::size_t> found = unknown_columns(part); found.size() == 1)
        dates.push_back(found[0]);
    }
    if (dates.size() != 3 || times.empty()) dates.clear();
  }
  for (const std::size_t column : dates) {
    date_parts_.push_back(positions_[column]);
    leave_out(column);
  }
  for (const std::size_t column : times) {
    const std::string given = header_[column];
    name_column(column, "period", split_heading(given).unit);
  }
}

bool CsvReader::changes_at_once(std::size_t column) const {
  std::optional<std::string> first;
  for (CsvLexer ahead = first_row_; ahead.next();) {
    if (ahead.is_comment()) continue;
    if (first) return *first != cell_of(ahead, column);
    first = cell_of(ahead, column);
  }
  return false;
}

void CsvReader::find_index(bool takes_names) {
  const std::string key = spelling_key(header_[0]);
  const bool is_nameless = header_[0] == index_column || key == "#" || key == "unnamed:0";
  if (is_known_[0] || !(is_nameless || is_one_of(key, "no no. nr nr. index row id number"))) return;
  const auto is_absent = [&](std::string_view name) {
    for (std::size_t column = 0; column < header_.size(); ++column) {
      if (header_[column] == name && !is_left_out(positions_[column])) return false;
    }
    return true;
  };
  const std::string_view own = rules_->required.substr(0, rules_->required.find(' '));
  if (is_one_of(own, "period name unit site region scenario area pollutant") && is_absent(own))
    return name_column(0, own, {});
  if (key == "#" || counts_rows(0)) return leave_out(0);
  if (takes_names && is_absent("name")) name_column(0, "name", {});
}

std::string CsvReader::date() const {
  std::string date;
  for (const std::size_t position : date_parts_)
    date.append(date.empty() ? "" : "-").append(cell_at(lexer_, position));
  return date;
}

}  // namespace ecodispatch
