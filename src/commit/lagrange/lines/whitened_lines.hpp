#pragma once

#include <vector>

#include "commit/lagrange/priced_rows.hpp"

namespace ecodispatch {

/// The lines as the Master sees them during one solve: in the coordinates of their LineMetrics, as further
/// rows without limits on their prices. Those stand in layers, with the first row of every period, then the
/// second, so that a plan's loops run over periods. The balances' prices meanwhile include what the lines add
/// on average.
class WhitenedLines {
 public:
  /// Its rows begin at `first`. The lines must stay in place.
  void reset(const PricedLines& lines, std::size_t first);
  [[nodiscard]] bool empty() const { return layers_ == 0; }
  [[nodiscard]] RowRange rows() const { return {first_, end()}; }
  [[nodiscard]] std::size_t end() const { return first_ + layers_ * stride_; }

  /// The rows of a plan that are its outputs.
  [[nodiscard]] std::array<RowRange, 1> periods() const { return {RowRange{0, stride_}}; }

  /// Adds the lines' part of centre + step * missing to the raw prices.
  void begin_at(std::span<const double> centre, double step, std::span<const double> missing,
                std::span<const double> missing_balances, Vector& raw);
  /// Holds the lines' own prices within their limits.
  void project(Vector& raw, Vector& prices);
  /// Where that has held prices at an overload's, it gives the overload's column the level. Only the column
  /// counts in a cut, and moves between the two would crawl.
  void hand_over_overloads(double step, std::span<BoundedColumns> bounded) const;
  /// The prices of the rows and lines that these stand for.
  void restore(const Vector& prices, PricePoint& point);
  /// The most MW that a row or a line is missed by, times the step.
  [[nodiscard]] double largest_move(const Vector& prices, const Vector& centre);

  /// A copy of a column of period `t`, with entries in place of its place.
  [[nodiscard]] BoundedColumn expand(const BoundedColumn& column, std::size_t t);

  /// The limits on the lines' prices as columns, each with the level that project() has given it.
  [[nodiscard]] std::vector<std::pair<BoundedColumn, double>> limits(double step) const;

  /// Prepares the plans of a place. Returns the number by which the next functions know it.
  std::size_t add_place(std::size_t place);
  /// A plan's activity with that in these rows.
  [[nodiscard]] Vector expand(std::size_t place, Vector activity) const;
  /// By period, what these rows pay for a MW there. Valid until the next call.
  [[nodiscard]] const double* earnings(std::size_t place, const Vector& prices);
  /// The squared distance between two plans' outputs, in these rows.
  [[nodiscard]] double distance(std::size_t place, const double* from, const double* to) const;
  /// As move_prices().
  void move(std::size_t place, const double* from, const double* to, double reach, Vector& raw,
            Vector& prices);

 private:
  [[nodiscard]] std::size_t index(std::size_t t, std::size_t layer) const {
    return first_ + layer * stride_ + t;
  }
  std::span<double> gather(std::size_t t, const Vector& prices);
  std::span<double> whitened(std::size_t t, std::size_t place, double in_balance);
  [[nodiscard]] const double* factors_of(std::size_t place) const {
    return &factors_[place * (layers_ + 1) * stride_];
  }

  const PricedLines* lines_ = nullptr;
  std::size_t first_ = 0;
  std::size_t layers_ = 0;
  std::size_t stride_ = 0;
  std::vector<LineProjection> projections_;  ///< By period.
  Vector centre_;                            ///< The lines' part of it.
  Vector factors_;  ///< By place: its coefficients by layer and period, and then the sums of their squares.
  Vector by_period_;
  std::vector<double> by_layer_;
};

}  // namespace ecodispatch
