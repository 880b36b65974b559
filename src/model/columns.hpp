#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace ecodispatch {

/// A column of a table: `of(item)` for each item.
template <typename Cell, typename Items, typename Of>
[[nodiscard]] std::vector<Cell> column_of(const Items& items, Of of) {
  std::vector<Cell> cells;
  cells.reserve(items.size());
  for (const auto& item : items) cells.emplace_back(std::invoke(of, item));
  return cells;
}

template <typename Items, typename Of>
[[nodiscard]] std::vector<std::optional<double>> numbers_of(const Items& items, Of of) {
  return column_of<std::optional<double>>(items, of);
}

}  // namespace ecodispatch
