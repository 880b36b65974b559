#pragma once

#include <algorithm>
#include <vector>

#include "ecodispatch/model/schedule.hpp"

// The periods [begin, end) of something that is by period, or empty.
namespace ecodispatch {

template <typename T>
[[nodiscard]] Grid<T> slice(const Grid<T>& grid, std::size_t begin, std::size_t end) {
  if (grid.empty()) return grid;
  Grid<T> part(end - begin, grid.units(), {});
  for (std::size_t t = begin; t < end; ++t) std::ranges::copy(grid.row(t), part.row(t - begin).begin());
  return part;
}

template <typename T>
[[nodiscard]] std::vector<T> slice(const std::vector<T>& series, std::size_t begin, std::size_t end) {
  return series.empty() ? series : std::vector<T>(series.data() + begin, series.data() + end);
}

}  // namespace ecodispatch
