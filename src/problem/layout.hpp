#pragma once

#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// Where a Case's decisions stand in a grid of outputs. Its first columns are the outputs of the resources:
/// the units, then the links, then the unserved loads. After those come each unit's awards, and the columns
/// of Storage.
struct Layout {
  explicit Layout(const Case& system);

  [[nodiscard]] std::size_t first_link() const { return products.size(); }

  std::vector<std::string> unserved;  ///< The buses.
  std::size_t first_unserved;
  std::size_t resources;
  /// By unit, those that it may hold: up before down, and the quickest first.
  std::vector<std::vector<std::size_t>> products;
  std::vector<std::size_t> first_columns;  ///< By unit: that of its first award, or else of its storage.
  std::size_t width;
};

/// In periods. Infinite for a product that follows the ramp from the period before.
[[nodiscard]] double response_time(const ReserveProduct& product, double period_hours);

/// The schedule of the case's own units, from grids of a Problem's. `scenarios` is by scenario.
[[nodiscard]] Schedule schedule_from(const Case& system, Grid<double> outputs, Commitment on,
                                     std::vector<Grid<double>> scenarios = {});

/// The actions in a grid of outputs. Series that are 0 throughout are left out, but for the links' flows.
[[nodiscard]] Actions actions_in(const Case& system, const Layout& layout, const Grid<double>& outputs);

/// A grid of so many columns, with the first of `grid` and otherwise `filling`.
template <typename T>
[[nodiscard]] Grid<T> with_width(Grid<T> grid, std::size_t width, T filling) {
  if (grid.units() == width || grid.empty()) return grid;
  Grid<T> other(grid.periods(), width, filling);
  for (std::size_t t = 0; t < grid.periods(); ++t)
    std::copy_n(grid.row(t).begin(), std::min(width, grid.units()), other.row(t).begin());
  return other;
}

}  // namespace ecodispatch
