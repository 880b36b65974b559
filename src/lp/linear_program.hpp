#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ecodispatch {

using Column = int;

struct LinearTerm {
  Column column;
  double coefficient;
};

using Expression = std::vector<LinearTerm>;

/// Appends `factor` times `more`.
void add_to(Expression& sum, const Expression& more, double factor = 1);

/// A minimisation with some integer columns, stored by rows. Limits may be infinite.
struct LinearProgram {
  Column add_column(double low, double high, double column_cost = 0, bool is_integer = false);
  /// Terms in the same column add up.
  void add_row(double low, Expression terms, double high);

  [[nodiscard]] std::size_t columns() const { return cost.size(); }
  [[nodiscard]] std::size_t rows() const { return row_low.size(); }

  std::vector<double> cost, column_low, column_high;
  std::vector<int> integrality;  ///< 1 or 0.
  std::vector<double> row_low, row_high;
  std::vector<int> row_starts = {0};
  std::vector<Column> indices;
  std::vector<double> values;
};

}  // namespace ecodispatch
