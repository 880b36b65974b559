#pragma once

#include <cstddef>
#include <cstdint>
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

[[nodiscard]] double value_of(const Expression& sum, std::span<const double> x);

/// What a row or column stands for, from which a file's names are made.
struct Label {
  static constexpr std::size_t none = SIZE_MAX;

  const char* kind;  ///< Letters alone, or with a last # that stands for the item, counted from 1.
  std::size_t unit = none;
  std::size_t period = none;
  std::size_t scenario = none;
  std::size_t item = none;  ///< The line, or the place among the coupling rows.
};

/// A minimisation with some integer columns, stored by rows. Limits may be infinite.
struct LinearProgram {
  Column add_column(Label label, double low, double high, double column_cost = 0, bool is_integer = false);
  /// Terms in the same column add up.
  void add_row(Label label, double low, Expression terms, double high);

  [[nodiscard]] std::size_t columns() const { return cost.size(); }
  [[nodiscard]] std::size_t rows() const { return row_low.size(); }

  [[nodiscard]] Expression terms_of(std::size_t row) const;

  std::vector<Label> column_labels, row_labels;
  std::vector<double> cost, column_low, column_high;
  std::vector<int> integrality;  ///< 1 or 0.
  std::vector<double> row_low, row_high;
  std::vector<int> row_starts = {0};
  std::vector<Column> indices;
  std::vector<double> values;
  double cost_unit = 1;  ///< What 1 of its objective stands for.
};

}  // namespace ecodispatch
