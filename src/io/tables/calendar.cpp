#include "io/tables/calendar.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/limits.hpp"

namespace ecodispatch {

std::string period_alias(std::string_view heading) {
  const std::string key = spelling_key(heading);
  return key == "hour" || key == "time" || key == "timestamp" || key == "datetime" ? "period" : "";
}

PeriodColumn::PeriodColumn(const CsvReader& table, std::size_t column, Calendar& calendar)
    : PeriodColumn(table, column, calendar, table.has_number(column, 0) ? 0 : 1) {}

std::size_t PeriodColumn::period_of(const Timestamp& stamp) {
  if (!calendar_.start) calendar_.start = stamp;
  Timestamp& start = *calendar_.start;
  const double step = 3600 * calendar_.period_hours;
  constexpr double day = 86'400;
  // Of a date's two readings, the one nearer to the row's turn counts.
  double seconds = NAN;
  for (const auto reading : {&Timestamp::day_first, &Timestamp::month_first}) {
    if (!(stamp.*reading) || !(start.*reading)) continue;
    const double expected = step * static_cast<double>(rows_);
    auto since = static_cast<double>(*(stamp.*reading) - *(start.*reading));
    const double earliest = rows_ == 0 ? 0 : expected - step + 0.5;  // A time alone is the next such time.
    if (!stamp.has_date || !start.has_date) since += day * std::ceil((earliest - since) / day);
    if (!(std::abs(seconds - expected) <= std::abs(since - expected))) seconds = since;
  }
  const double period = std::round(seconds / step);
  if (rows_ == 1 && seconds > 0 && std::abs(seconds - step) > 0.5) {
    table_.fail(column_, fmt::format("the rows are {0:g} minutes apart, but a period has {1:g}; add the "
                                     "missing rows, or give --period-minutes {0:g}",
                                     seconds / 60, step / 60));
  }
  if (!(period >= 0 && period <= static_cast<double>(most::periods) &&
        std::abs(seconds - period * step) <= 0.5))
    table_.fail(column_,
                fmt::format("{} is not the beginning of one of the case's periods", table_.text(column_)));
  return static_cast<std::size_t>(period);
}

std::optional<Timestamp> PeriodColumn::start_of_range(std::string_view cell) const {
  const double step = 3600 * calendar_.period_hours;
  for (const std::string_view mark : {" - ", "\u2013", " to ", "-"}) {
    const std::size_t at = cell.find(mark);
    if (at == std::string_view::npos || cell.find(':') > at) continue;
    const std::optional<Timestamp> start = parse_timestamp(trim(cell.substr(0, at)));
    const std::optional<Timestamp> end = parse_timestamp(trim(cell.substr(at + mark.size())));
    if (!start || !end) continue;
    const auto seconds = [](const Timestamp& stamp) {
      return stamp.day_first ? *stamp.day_first : *stamp.month_first;
    };
    constexpr std::int64_t day = 86'400;
    const auto length = static_cast<double>(((seconds(*end) - seconds(*start) - 1) % day + day) % day + 1);
    // An hour more or less is a change of clocks, after the first row.
    if (std::abs(length - step) < 0.5 || (rows_ > 0 && mark != "-" && std::abs(length - step) == 3600))
      return start;
    if (mark == "-") break;  // As in 12:00-05:00, an offset from UTC.
    table_.fail(
        column_,
        fmt::format("the row covers {0:g} minutes, but a period has {1:g}; give --period-minutes {0:g}",
                    length / 60, step / 60));
  }
  return std::nullopt;
}

Timestamp PeriodColumn::on_date(const std::string& date, std::int64_t seconds) const {
  std::optional<Timestamp> stamp = parse_timestamp(date);
  if (!stamp || !stamp->has_date)
    table_.fail(column_, fmt::format("'{}' is not a date such as 2024-03-01", date));
  for (std::optional<std::int64_t>* reading : {&stamp->day_first, &stamp->month_first}) {
    if (*reading) **reading += seconds;
  }
  return *stamp;
}

std::size_t PeriodColumn::period() {
  const std::string_view cell = table_.text(column_);
  const std::string date = table_.date();
  if (cell.find_first_not_of("0123456789") != std::string_view::npos) {
    std::optional<Timestamp> stamp = start_of_range(cell);
    if (!stamp) stamp = parse_timestamp(cell);
    if (stamp) return period_of(stamp->has_date || date.empty() ? *stamp : on_date(date, *stamp->day_first));
  }
  const std::size_t number = table_.whole_number(column_);
  if (number < first_) table_.fail(column_, "periods count from 1");
  if (date.empty()) return number - first_;
  if (!counts_past_a_day_)
    counts_past_a_day_ =
        table_.has_number(column_, std::round(24 / calendar_.period_hours) + static_cast<double>(first_));
  if (*counts_past_a_day_ || number > most::periods) return number - first_;
  return period_of(
      on_date(date, std::llround(3600 * calendar_.period_hours * static_cast<double>(number - first_))));
}

std::size_t PeriodColumn::next() {
  if (rows_ == most::periods)
    throw Error({table_.where().file}, "the table has more than 1,000,000 periods, which is the limit");
  if (has_failed_) return rows_++;
  has_failed_ = true;
  std::size_t given = 0;
  try {
    given = period();
  } catch (const Error&) {
    ++rows_;
    throw;
  }
  if (given != rows_++) {
    table_.fail(column_, !parse_number(table_.text(column_)) || !table_.date().empty()
                             ? fmt::format("{} is period {} of the case, but this row is for period {}; "
                                           "across a change of clocks, give offsets such as +01:00",
                                           table_.text(column_), given + 1, rows_)
                             : fmt::format("period {} is expected here, not {}: periods count up from {}",
                                           rows_ - 1 + first_, table_.text(column_), first_));
  }
  has_failed_ = false;
  return given;
}

}  // namespace ecodispatch
