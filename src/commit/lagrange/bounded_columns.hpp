#pragma once

#include <memory>
#include <span>
#include <vector>

#include "model/machine.hpp"
#include "problem/interval.hpp"

// What needs no plans, since its periods are independent and convex: renewables, links, unserved load and
// shortfalls.
namespace ecodispatch {

/// What the columns of one period are paid.
struct ColumnPrices {
  const Vector& rows;
  std::span<const double> by_place{};  ///< As in PricedLines::earnings(); empty without lines.
};

/// A stretch of output in one period at one cost, or what a priced row is missed by. Where the stretch may
/// hold reserve, it is a choice among several columns, whose levels sum to the width of each: a MW is either
/// given, and may then serve one product down, or held back, and may then serve one product up.
struct BoundedColumn {
  struct Entry {
    std::size_t row;
    double coefficient;
    bool operator==(const Entry&) const = default;
  };

  static constexpr std::size_t no_output = SIZE_MAX;

  std::size_t unit;  ///< The first of those whose output it sums, or `no_output`.
  Interval range;
  double cost;
  std::vector<Entry> entries;
  std::size_t options = 1;       ///< The columns of the choice that it begins.
  std::size_t place = SIZE_MAX;  ///< Among the PricedLines, if it has one.

  [[nodiscard]] double revenue(const ColumnPrices& prices) const {
    double sum = place < prices.by_place.size() ? prices.by_place[place] : 0;
    for (const auto& [row, coefficient] : entries) sum += prices.rows[row] * coefficient;
    return sum;
  }
  [[nodiscard]] double reduced_cost(const ColumnPrices& prices) const { return cost - revenue(prices); }
};

/// One column on its own, or the options of one choice.
using ColumnChoice = std::span<const BoundedColumn>;

/// Its least cost less revenue.
[[nodiscard]] inline double least_value(ColumnChoice choice, const ColumnPrices& prices) {
  double cost = choice[0].reduced_cost(prices);
  if (choice.size() == 1) return cost * (cost > 0 ? choice[0].range.low : choice[0].range.high);
  for (const BoundedColumn& option : choice.subspan(1)) cost = std::min(cost, option.reduced_cost(prices));
  return cost * choice[0].range.high;
}

/// The inner product of their activities.
[[nodiscard]] double common_activity(const BoundedColumn& a, const BoundedColumn& b);
/// How far every price can move before these levels are no longer the best; below 0 if they are not.
[[nodiscard]] double slack_of(ColumnChoice choice, const double* levels, const ColumnPrices& prices);

/// The bounded columns of one period. Copies share the columns until one changes them.
struct BoundedColumns {
  std::shared_ptr<const std::vector<BoundedColumn>> columns;
  std::vector<double> levels;

  /// Calls visit(choice, the index of its first column).
  template <typename Visit>
  void for_each_choice(Visit visit) const {
    const ColumnChoice all = *columns;
    for (std::size_t k = 0; k < all.size(); k += all[k].options) visit(all.subspan(k, all[k].options), k);
  }
};

}  // namespace ecodispatch
