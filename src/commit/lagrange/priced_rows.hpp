#pragma once

#include <vector>

#include "commit/lagrange/fleet.hpp"

namespace ecodispatch {

/// A plan of one unit, as the rows see it.
struct PlanColumn {
  struct Details {
    Decisions decisions;
    std::vector<double> tier_activity;  ///< By the unit's own rows.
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

/// A stretch of the separable resources' output in one period at one cost.
struct BoundedColumn {
  struct Entry {
    std::size_t row;
    double coefficient;
  };

  std::size_t period;
  std::size_t unit;  ///< The first of those that it sums.
  Interval range;
  double cost;
  std::vector<Entry> entries;
  double level = 0;
};

/// The rows [begin, end), both multiples of `lanes`.
struct RowRange {
  std::size_t begin;
  std::size_t end;
};

/// The rows that have a price: the balances, Problem::rows, and the lines that have been seen overloaded.
/// Each is turned into "activity is at least target", and scaled to about the length of a balance.
class PricedRows {
 public:
  explicit PricedRows(const Fleet& fleet);

  [[nodiscard]] std::size_t size() const { return target.size(); }
  /// Its awards are the best at the fleet's prices.
  [[nodiscard]] PlanColumn column_of(std::size_t unit, const Plan& plan) const;
  [[nodiscard]] Multipliers multipliers(const Vector& prices) const;
  /// Outside these, the plans of that class of resources have no activity.
  [[nodiscard]] std::span<const RowRange> ranges_of(std::size_t row_class) const {
    return ranges_[row_class];
  }
  [[nodiscard]] const StatedLines& lines() const { return lines_; }

  /// Adds rows for the worst overloads of these outputs. False if there are none.
  bool add_overloaded_lines(const Grid<double>& power);
  /// Fills in the rows that were added since the column was made.
  void extend(std::size_t unit, PlanColumn& column) const;

  Vector target;
  Vector lowest, highest;  ///< Of the prices. Rows that only pad the size have 0 for both.
  std::vector<BoundedColumn> bounded;
  double fixed_cost = 0;

 private:
  [[nodiscard]] std::size_t first_line() const { return scales_.size() - lines_.size(); }
  void add_row(double amount, Interval prices, double scale);
  void add_row(const CouplingRow& row);
  void add_bounded_columns(std::size_t unit, std::size_t t, std::span<const ResourcePrices::Entry> entries);

  const Fleet* fleet_;
  std::vector<double> scales_;  ///< By row, per unit of its own activity; negative for an upper bound.
  std::vector<std::vector<RowRange>> ranges_;  ///< By class of resources.
  StatedLines lines_{StatedLines::Sides::overloaded};
};

}  // namespace ecodispatch
