#pragma once

#include <deque>
#include <vector>

#include "commit/lagrange/lines/whitened_lines.hpp"
#include "model/random.hpp"

namespace ecodispatch {

/// Identical units under the same fixings, with the plans that have been found for them.
struct Pool {
  std::vector<std::size_t> units;
  std::size_t row_class = 0;  ///< As in ResourcePrices.
  std::vector<PlanColumn> columns{};
  double value = 0;         ///< Of one unit's best plan, at the prices last tried.
  double centre_value = 0;  ///< The same at the centre.
  int quiet = 0;            ///< Passes since it last had a new plan.
  bool rests = false;       ///< At the prices last tried.
  /// The prices of its own rows, which no other pool sees: at the centre, as the master has them, and before
  /// they are held at 0 or more.
  std::vector<double> tier_centre{}, tier_prices{}, tier_raw{};
  Decisions fixed{};

  [[nodiscard]] double count() const { return static_cast<double>(units.size()); }
};

/// A column's cost less its revenue.
[[nodiscard]] double reduced_cost(const PlanColumn& column, const Vector& prices,
                                  std::span<const RowRange> ranges, std::span<const double> tier_prices);

/// The master problem of the proximal bundle method (Kiwiel 1990; Frangioni 2002), with a model for each
/// pool:
///
///   maximise  sum_i count_i min_k (cost_ik - y . activity_ik) + y . target - |y - centre|^2 / (2 step)
///
/// over the prices y within their ranges. Its dual mixes each pool's plans with weights that sum to its
/// count, and gives y = centre + step * (target - mixed activity), held within those ranges. So it is solved
/// by moving weight between two plans at a time, as in sequential minimal optimisation (Platt 1998).
///
/// For the prices of lines the distance is that of their LineMetric, and they are held within their limits
/// after each sweep.
class Master {
 public:
  static constexpr int most_sweeps = 50;
  /// In a larger fleet each move is a smaller part of a row, and half as many sweeps suffice.
  static constexpr std::size_t many_pools = 30;
  /// Between two sweeps over all pools come several over those that have just moved.
  static constexpr int sweeps_per_whole = 5;

  static constexpr int most_wakings = 4;

  /// Beyond so many, the active-set method's factor would cost more than the iterations that it saves.
  static constexpr std::size_t most_moves = 200;

  struct Accuracy {
    double tolerance;  ///< What all the pools together may still be able to gain.
    /// Whether an ActiveSet takes over where the sweeps fall far short of that.
    bool is_strict;
    bool is_stuck =
        false;  ///< The same with lines, where it costs more than it saves unless the dual stalls.
  };

  void solve(std::vector<Pool>& pools, PricedRows& rows, const PricePoint& centre, double step,
             Accuracy accuracy, Random& random);

  [[nodiscard]] const PricePoint& prices() const { return trial_; }
  /// The MW by which the mixed plans miss a row or a line, or leave one unused that has a price.
  [[nodiscard]] double largest_miss() const { return largest_miss_; }
  /// The mixed plans' cost less revenue, with the targets' worth: no less than the dual at these prices.
  [[nodiscard]] double value() const { return value_; }

 private:
  /// A pool with several plans. Its moves need only the rows in which those differ.
  struct Choosing {
    Pool* pool;
    std::size_t first;  ///< Of its ranges in differing_.
    std::size_t count;
    std::size_t place;  ///< As the WhitenedLines know it.
  };
  /// Bounded columns that stay where they are until some price has moved by `slack`.
  struct Resting {
    ColumnChoice choice;
    double* levels;
    double slack;
    std::size_t period;
  };

  void add_choosing(Pool& pool, const PricedRows& rows);
  /// Returns what they lacked.
  double sweep(const PricedRows& rows, bool is_whole, Random& random);
  /// Returns what is still lacking after at most so many sweeps, as far as they tell.
  double sweep_until(double tolerance, int most, const PricedRows& rows, Random& random);
  /// About how many the active-set method would begin with.
  [[nodiscard]] std::size_t moves() const;
  /// By the active-set method, over the pools and the bounded columns that are awake.
  void finish(const PricedRows& rows, double tolerance);
  void solve_exactly(double tolerance);
  void rest_bounded_columns(PricedRows& rows, const PricePoint& centre);
  void wake(Resting resting);
  /// False if none had to.
  bool wake_bounded_columns(const PricedRows& rows);
  /// Each returns what the pool or column lacked of its best before the move.
  double improve(const Choosing& choosing, bool is_thorough);
  double improve(const BoundedColumn& column, double& level);
  double improve(ColumnChoice choice, double* levels);
  /// Moves the prices as if the column's level had risen by `change`.
  void move_prices_by(const BoundedColumn& column, double change);
  /// The mixed plans' cost. Sets missing_ and missing_lines_.
  double add_up(const std::vector<Pool>& pools, const PricedRows& rows);
  void add_up_lines(const std::vector<Pool>& pools, const PricedRows& rows);
  void begin_at(const PricedRows& rows, const PricePoint& centre);
  double value_of(const std::vector<Pool>& pools, const PricedRows& rows);

  double step_ = 0;
  double value_ = 0;
  Vector missing_;  ///< target - activity
  Vector raw_;      ///< The prices before their ranges hold them.
  Vector prices_;
  Vector lowest_, highest_;
  std::vector<double> missing_lines_;
  WhitenedLines lines_;
  PricePoint trial_;
  PricePoint rested_at_;
  double largest_miss_ = 0;
  std::deque<std::vector<BoundedColumn>> expanded_;  ///< The choices that are awake, with the lines' rows.
  std::vector<RowRange> differing_;
  std::vector<Choosing> choosing_, moving_;
  std::vector<Resting> resting_, awake_, stirring_;
};

}  // namespace ecodispatch
