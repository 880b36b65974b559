#pragma once

#include <array>
#include <vector>

#include "commit/lagrange/tree/mixed_plans.hpp"

// The rows that are rounded to cuts: weighted sums of the rows of one period.
namespace ecodispatch {

/// The sums that are worth rounding, each as weights by priced row for all periods at once: the balance with
/// and without each kind of reserve, each reserve alone, and the rows at their prices.
[[nodiscard]] std::vector<PricePoint> base_row_weights(const Bundle& bundle, const Problem& problem);
/// The same for the dearest lines on their own, each at its price. A multiple of the balance takes most units
/// out of it. A unit behind a line that cannot carry all its output gives a cut such as output <= limit * on.
[[nodiscard]] std::vector<PricePoint> line_row_weights(const Bundle& bundle, const Problem& problem);

/// What one unit of a pool, or a bounded column, gives to a base row.
struct BaseTerm {
  using ByLag = std::array<double, RunWeights::lags>;

  // The most that it can give in each state. The states of a start and a stop exclude one another.
  double off = 0;
  double running = 0;
  ByLag started{};
  ByLag stopping{};

  // While it is on, it gives no more than least + excess, where the excess is 0 or more:
  // excess_at_zero + per_power * power + per_deliverable * deliverable.
  double least = 0;
  double excess_at_zero = 0;
  double per_power = 0;
  double per_deliverable = 0;

  bool is_always_on = false;

  /// The mixed plans, summed over the pool.
  struct Point {
    double count = 1;
    double on = 0;
    ByLag started{};
    ByLag stopping{};
    double excess = 0;
  } point{};
};

/// At the fleet's prices, which are the base row's weights.
[[nodiscard]] BaseTerm base_term(const Fleet& fleet, const Pool& pool, const Grid<MixedPeriod>& mixed,
                                 std::size_t index, std::size_t t);
/// Its excess is what the columns give, and so its `per_power` is 1.
[[nodiscard]] BaseTerm base_term(ColumnChoice choice, const double* levels, const ColumnPrices& weights);

/// Calls visit(index, period, row) for each priced row that a base row may have beside the lines.
template <typename Visit>
void for_each_base_row(const Problem& problem, Visit visit) {
  for (std::size_t t = 0; t < problem.periods(); ++t) visit(t, t, static_cast<const CouplingRow*>(nullptr));
  for (std::size_t r = 0; r < problem.rows.size(); ++r) {
    const CouplingRow& row = problem.rows[r];
    if (is_reserve(row.kind) || (row.kind == RowKind::island && row.is_hard()))
      visit(problem.periods() + r, row.period, &row);
  }
}

}  // namespace ecodispatch
