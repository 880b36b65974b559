#pragma once

#include <span>

#include "commit/lagrange/priced_rows.hpp"

// Vector loops over some blocks of the priced rows.
namespace ecodispatch {

using Ranges = std::span<const RowRange>;

[[nodiscard]] double inner(const double* a, const double* b, Ranges ranges);
void subtract(double factor, const double* values, Ranges ranges, double* from);

/// The squared distance between two columns, over the rows whose prices move when the raw prices go from
/// `raw` by `reach` times the difference.
[[nodiscard]] double moving_distance(const double* from, const double* to, const double* raw,
                                     const double* lowest, const double* highest, double reach,
                                     Ranges ranges);
/// Makes that move.
void move_prices(const double* from, const double* to, const double* lowest, const double* highest,
                 double reach, Ranges ranges, double* raw, double* prices);

}  // namespace ecodispatch
