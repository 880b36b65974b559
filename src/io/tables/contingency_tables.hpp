#pragma once

#include "io/tables/tables.hpp"
#include "model/limits.hpp"

// contingencies.csv and emergency_limits.csv, which need the lines and their other limits.
namespace ecodispatch {

/// An empty cell leaves a line's `limit`, so it takes a number to say that it has no emergency limit.
inline constexpr double no_emergency_limit = most::megawatts;

[[nodiscard]] inline double emergency_limit_from(double cell) {
  return cell < no_emergency_limit ? cell : unlimited;
}

void read_contingencies(CsvReader& table, Case& system);
void read_emergency_limits(CsvReader& table, Calendar& calendar, Case& system);

}  // namespace ecodispatch
