#include "commit/lagrange/bounded_columns.hpp"

#include "ecodispatch/model/unit.hpp"

namespace ecodispatch {

double common_activity(const BoundedColumn& a, const BoundedColumn& b) {
  double sum = 0;
  for (const BoundedColumn::Entry& one : a.entries) {
    for (const BoundedColumn::Entry& other : b.entries)
      sum += one.row == other.row ? one.coefficient * other.coefficient : 0;
  }
  return sum;
}

double slack_of(ColumnChoice choice, const double* levels, const ColumnPrices& prices) {
  double length = 1e-12;
  Interval costs{unlimited,
                 -unlimited};  // The least of those that could rise, and the most of those that could fall.
  std::size_t in_use = 0;
  for (std::size_t k = 0; k < choice.size(); ++k) {
    const double cost = choice[k].reduced_cost(prices);
    for (const BoundedColumn::Entry& entry : choice[k].entries) length += std::abs(entry.coefficient);
    length += choice[k].place != SIZE_MAX ? 1 : 0;
    const bool is_used = levels[k] > choice[k].range.low;
    in_use += is_used ? 1 : 0;
    if (choice.size() == 1 ? levels[k] < choice[k].range.high : !is_used)
      costs.low = std::min(costs.low, cost);
    if (is_used) costs.high = std::max(costs.high, cost);
  }
  if (choice.size() == 1) return std::min(costs.low, -costs.high) / length;
  return in_use > 1 ? -1 : (costs.low - costs.high) / length;
}

}  // namespace ecodispatch
