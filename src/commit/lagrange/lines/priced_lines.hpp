#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "commit/lagrange/lines/line_metric.hpp"
#include "problem/stated_lines.hpp"

namespace ecodispatch {

/// The flowgates that have a price, each turned into "activity is at least target". No column stores its
/// activity in them: it has a place, and earns the sum of their prices times their coefficients there. The
/// places are those of the Network, and after them one for each overload that has a price.
class PricedLines {
 public:
  static constexpr std::size_t no_place = SIZE_MAX;

  /// The problem must stay in place.
  explicit PricedLines(const Problem& problem);

  [[nodiscard]] std::size_t size() const { return stated_.size(); }
  [[nodiscard]] const StatedLines& stated() const { return stated_; }
  [[nodiscard]] std::size_t periods() const { return periods_.size(); }
  [[nodiscard]] std::span<const std::size_t> in_period(std::size_t t) const { return periods_[t].rows; }
  /// For a period that has rows.
  [[nodiscard]] const LineMetric& metric(std::size_t t) const { return *periods_[t].metric; }

  [[nodiscard]] std::size_t place_of(std::size_t resource) const {
    return places_ > 0 ? problem_->network->places[resource] : no_place;
  }
  /// `no_place` for a hard limit.
  [[nodiscard]] std::size_t overload_place(std::size_t k) const { return rows_[k].overload; }
  [[nodiscard]] double sign(std::size_t k) const { return rows_[k].sign; }
  [[nodiscard]] double target(std::size_t k) const {
    return sign(k) > 0 ? stated_[k].bounds.low : -stated_[k].bounds.high;
  }
  [[nodiscard]] double coefficient(std::size_t k, std::size_t place) const {
    return place < places_ ? sign(k) * rows_[k].by_place[place] : place == rows_[k].overload ? 1 : 0;
  }
  /// By period and place, what a MW earns at these prices. Empty without rows.
  [[nodiscard]] Grid<double> earnings(std::span<const double> prices) const;

  /// A unit weighs its capacity at first. This lowers that to no less than the share `memory`, or raises it,
  /// to the MW by which it is in doubt in each period. Prices that only settled units see can then go far.
  void weigh(const Grid<double>& doubts, double memory);
  /// Adds rows for the worst overloads of these outputs, after the others. False if there are none.
  bool add_overloaded(const Grid<double>& power, int threads);
  /// Drops the rows that have been without a price at `patience` calls in a row, and their prices.
  void drop_slack(std::vector<double>& prices, int patience);

 private:
  struct Row {
    const double* by_place;
    double sign;
    std::size_t overload;
    int idle = 0;
  };
  struct Period {
    std::vector<std::size_t> rows{};
    std::shared_ptr<const LineMetric> metric{};      ///< Null once the rows have changed.
    std::map<std::size_t, std::size_t> overloads{};  ///< Their places, by line. None is ever given up.
  };
  void update_metrics();

  const Problem* problem_;
  std::size_t places_;
  std::size_t width_;
  std::shared_ptr<const Grid<double>> weights_;  ///< By period and unit, of the metrics.
  StatedLines stated_{StatedLines::Sides::overloaded};
  std::vector<Row> rows_;
  std::vector<Period> periods_;
};

}  // namespace ecodispatch
