#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "io/csv/csv.hpp"
#include "io/text/timestamp.hpp"

namespace ecodispatch {

/// What the tables of one case have said of their periods.
struct Calendar {
  double period_hours = 1;
  bool first_period_only = false;  ///< Later rows are skipped, with a warning.
  bool counts_from_zero = false;   ///< In the demand.
  std::optional<Timestamp> start{};
};

/// A table's column of periods: numbers from 1 or from 0, timestamps a period apart, ranges of them,
/// or any of these within the day of a column of dates.
class PeriodColumn {
 public:
  PeriodColumn(const CsvReader& table, std::size_t column, Calendar& calendar);
  /// For a column whose numbers are known to count from `first`.
  PeriodColumn(const CsvReader& table, std::size_t column, Calendar& calendar, std::size_t first)
      : table_(table), column_(column), calendar_(calendar), first_(first) {}

  [[nodiscard]] bool counts_from_zero() const { return first_ == 0; }
  /// The present row's period, from 0. The first timestamp of a case is period 0.
  [[nodiscard]] std::size_t period();
  /// In a table with a row per period: fails unless the row is the next, and returns it. Only the first row
  /// that is out of turn fails, since all after it would.
  std::size_t next();
  [[nodiscard]] std::size_t rows() const { return rows_; }

 private:
  /// The beginning of a range such as 05:00 - 06:00, which must be a period long.
  [[nodiscard]] std::optional<Timestamp> start_of_range(std::string_view cell) const;
  [[nodiscard]] Timestamp on_date(const std::string& date, std::int64_t seconds) const;
  /// Of a time without a date, the next that comes.
  [[nodiscard]] std::size_t period_of(const Timestamp& stamp);

  const CsvReader& table_;
  std::size_t column_;
  Calendar& calendar_;
  std::size_t first_;
  std::size_t rows_ = 0;
  bool has_failed_ = false;
  std::optional<bool> counts_past_a_day_;  ///< Then the dates only label the rows.
};

/// "period" for the other headings of a column of periods, such as hour; otherwise empty.
[[nodiscard]] std::string period_alias(std::string_view heading);

}  // namespace ecodispatch
