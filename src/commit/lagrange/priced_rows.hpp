#pragma once

#include <vector>

#include "commit/lagrange/bounded_columns.hpp"
#include "commit/lagrange/fleet.hpp"
#include "commit/lagrange/lines/priced_lines.hpp"

namespace ecodispatch {

/// A plan of one unit, as the rows see it.
struct PlanColumn {
  struct Details {
    Decisions decisions;
    std::vector<double> tier_activity;  ///< By the unit's own rows.
    Vector packed{};                    ///< Its activity in the problem's own rows, once it has been packed.
  };

  double cost = 0;
  double weight = 0;  ///< How many units of its pool follow it.
  int idle = 0;       ///< Iterations without weight.
  Vector activity{};  ///< By priced row. It begins with the outputs.
  /// What the master seldom reads lies apart, and copies of a bundle share it.
  std::shared_ptr<const Details> details{};

  [[nodiscard]] const Decisions& decisions() const { return details->decisions; }
  [[nodiscard]] std::span<const double> tier_activity() const { return details->tier_activity; }
};

/// The rows [begin, end), both multiples of `lanes`.
struct RowRange {
  std::size_t begin;
  std::size_t end;
};

/// A price, or a weight, for each of the PricedRows and each of their lines.
struct PricePoint {
  Vector rows{};
  std::vector<double> lines{};
  bool operator==(const PricePoint&) const = default;
};

/// The prices of period `t`, with the lines' earnings at them.
[[nodiscard]] inline ColumnPrices column_prices(const PricePoint& prices, const Grid<double>& earnings,
                                                std::size_t t) {
  return {prices.rows, earnings.empty() ? std::span<const double>() : earnings.row(t)};
}

/// The rows that have a price: the balances, Problem::rows and the rows of the tree. Each is turned into
/// "activity is at least target", and scaled to about the length of a balance. The lines that have been seen
/// overloaded stand apart.
class PricedRows {
 public:
  /// A row of the tree, and where it stands.
  struct Placed {
    std::shared_ptr<const TreeRow> row;
    std::size_t index;
    int idle = 0;  ///< The times in a row that it has been seen without a price.
  };

  explicit PricedRows(const Fleet& fleet);

  /// Another fleet of the same problem.
  void use(const Fleet& fleet) { fleet_ = &fleet; }

  [[nodiscard]] std::size_t size() const { return target.size(); }
  /// Its awards are the best at the fleet's prices.
  [[nodiscard]] PlanColumn column_of(std::size_t unit, const Plan& plan) const;
  [[nodiscard]] DualPrices multipliers(const PricePoint& prices, const Grid<double>& earnings) const;
  [[nodiscard]] DualPrices multipliers(const PricePoint& prices) const {
    return multipliers(prices, lines_.earnings(prices.lines));
  }
  /// Outside these, the plans of that class of resources have no activity.
  [[nodiscard]] std::span<const RowRange> ranges_of(std::size_t row_class) const {
    return ranges_[row_class];
  }
  [[nodiscard]] const PricedLines& lines() const { return lines_; }

  /// The balances and Problem::rows, which come first.
  [[nodiscard]] std::size_t own_rows() const {
    return fleet_->problem().periods() + fleet_->problem().rows.size();
  }

  /// Adds rows for the worst overloads of these outputs. False if there are none.
  bool add_overloaded_lines(const Grid<double>& power);
  void weigh_lines(const Grid<double>& doubts, double memory) { lines_.weigh(doubts, memory); }
  void drop_slack_lines(PricePoint& prices, int patience) { lines_.drop_slack(prices.lines, patience); }
  void add(std::shared_ptr<const TreeRow> row);
  /// Frees the places of the cuts that have been without a price at `patience` calls in a row.
  void drop_slack_cuts(const Vector& prices, int patience);
  /// Fills in a column's activity in the tree's rows, from that number on.
  void extend(std::size_t unit, PlanColumn& column, std::size_t first_tree_row = 0) const;

  Vector target;
  Vector lowest, highest;               ///< Of the prices. Rows that only pad the size have 0 for both.
  std::vector<BoundedColumns> bounded;  ///< By period.
  std::vector<Placed> tree_rows;
  double fixed_cost = 0;
  double dearest_overloads = 0;  ///< The most that the lines which have a price on overloads can add.

 private:
  /// Each returns its index.
  std::size_t add_row(double amount, Interval prices, double scale);
  std::size_t add_row(const CouplingRow& row);
  /// Of a separable resource's output in period `t`, with its `entries` there.
  std::vector<BoundedColumn> stretches_of(std::size_t unit, std::size_t t,
                                          std::span<const ResourcePrices::Entry> entries);
  /// The same with its awards.
  std::vector<BoundedColumn> columns_of(std::size_t unit, std::size_t t,
                                        std::span<const ResourcePrices::Entry> entries);
  void add_bounded_columns();
  /// A price's range stands for the shortfall of its row, but a cut on that row needs it as a column.
  void add_missing_reserves(std::vector<std::vector<BoundedColumn>>& columns) const;
  /// Likewise.
  void add_overload(std::size_t line);
  /// Gives period `t` a copy of its columns, to be changed.
  std::vector<BoundedColumn>& own_columns(std::size_t t);

  const Fleet* fleet_;
  std::vector<double> scales_;  ///< By row, per unit of its own activity; negative for an upper bound.
  std::vector<std::vector<RowRange>> ranges_;  ///< By class of resources.
  PricedLines lines_;
  std::vector<std::size_t> free_;  ///< The indices of rows that were dropped, falling.
};

}  // namespace ecodispatch
