#pragma once

#include <optional>
#include <vector>

#include "commit/lagrange/master.hpp"

namespace ecodispatch {

/// Steps are in units of the first, at which missing all the demand would double the prices.
struct BundleOptions {
  double shortest_step = 0.05;
  double longest_step = 1e6;
  double vast_step = 1e10;
  double step_after_fixing = 10;  ///< The least: new fixings can move the prices far.
  int null_steps_before_shrinking = 3;
  double shrink_factor = 0.6;        ///< Of the step, once the model has predicted too much that often.
  double sharp_shrink_factor = 0.3;  ///< After a fall of ten times the predicted increase.
  double master_accuracy = 0.05;     ///< As a share of the last predicted increase.
  int most_idle = 5;           ///< The iterations without weight after which a large fleet drops a plan.
  int line_patience = 5;       ///< The serious steps without a price after which a line is dropped.
  double line_memory = 0.5;    ///< What a serious step leaves of a unit's weight in the lines' metric.
  int stuck_after = 12;        ///< Idle steps.
  int screening_interval = 3;  ///< In iterations, while no new overload is found.
  int long_quiet = 3;          ///< The iterations without a new plan after which a pool may rest.
  double far_move = 0.3;       ///< A price that has moved by this share wakes every pool.
};

/// Maximises the Lagrangian dual
///
///   L(y) = y . target + sum_i min over the plans x of resource i of (cost(x) - y . activity(x))
///
/// by a proximal bundle method (Lemarechal, Pellegrino, Renaud and Sagastizabal 1996). Each iteration solves
/// the Master for trial prices, solves the subproblems there, and moves the centre if the dual has risen. A
/// copy can be given further fixings and go its own way.
class Bundle {
 public:
  /// Begins at merit-order prices.
  explicit Bundle(Fleet& fleet, const BundleOptions& options = {});

  /// Tries new prices. False, without that, if they predict less than the share `tolerance` of the dual.
  /// Unless `is_thorough`, pools that have long been quiet rest, and their known plans stand in for their
  /// best.
  bool iterate(double tolerance, bool is_thorough = true);
  /// No schedule within the fixings has a lower objective; infinite if there is none. Empty if a pool rested
  /// at the centre.
  [[nodiscard]] std::optional<double> bound() const {
    return centre_is_exact_ ? std::optional(centre_value_) : std::nullopt;
  }
  /// The dual at the centre as far as it is known. It proves nothing.
  [[nodiscard]] double estimate() const { return centre_value_; }
  [[nodiscard]] double predicted_increase() const { return std::max(predicted_increase_, 0.0); }
  /// What further iterations are likely to raise the estimate to.
  [[nodiscard]] double predicted_value() const { return centre_value_ + predicted_increase(); }
  [[nodiscard]] double step() const { return step_ / first_step_; }
  /// In a large fleet each unit is a small part of a row.
  [[nodiscard]] bool is_large() const { return pools_.size() >= 100; }
  /// From now on it solves the Master to its tolerance, which makes an iteration several times dearer. That
  /// pays for a fine gap, and where many rows are nearly parallel.
  void be_strict() { is_strict_ = true; }
  /// For mixed plans that miss a row by so little that only a vast price shows it.
  void take_vast_steps() { step_ = options_.vast_step * first_step_; }
  [[nodiscard]] DualPrices prices() const;
  [[nodiscard]] const PricePoint& centre() const { return centre_; }
  [[nodiscard]] const std::vector<Pool>& pools() const { return pools_; }
  [[nodiscard]] const PricedRows& rows() const { return rows_; }
  /// The outputs of the mixed plans. A pool's first unit has those of all.
  [[nodiscard]] Grid<double> mixed_power() const;

  /// Moves `count` units of a pool, which may be all, to one with other fixings. Plans that break those are
  /// dropped.
  void refix(std::size_t pool, std::size_t count, Decisions fixed);
  /// Call after a round of refix().
  void resume();

  /// They begin without a price.
  void add_rows(std::span<const std::shared_ptr<const TreeRow>> rows);
  /// Drops the cuts that have been without a price at `patience` calls in a row.
  void drop_slack_cuts(int patience) { rows_.drop_slack_cuts(centre_.rows, patience); }

  /// Another fleet of the same problem and tolerance, as another thread needs.
  void use(Fleet& fleet) {
    fleet_ = &fleet;
    rows_.use(fleet);
  }
  /// Keeps its plans in a form that copies share. Nothing but its values may be read until unpack().
  void pack();
  void unpack(Fleet& fleet);
  /// At most, as if it shared nothing.
  [[nodiscard]] std::size_t packed_bytes() const;

 private:
  /// Prices, with what they earn at each place.
  struct Trial {
    PricePoint prices;
    Grid<double> earnings;
  };

  /// Also gives them to the fleet.
  Trial announce(const PricePoint& prices);
  [[nodiscard]] double best_known(const Pool& pool, const Trial& trial) const;
  [[nodiscard]] bool is_far_from_solved(const Trial& trial) const;
  /// Gives the pool its best plan at the prices that were announced.
  void solve_subproblem(Pool& pool, const Trial& trial, UnitSolver& solver, Plan& plan) const;
  /// Moves the centre to `prices` if the dual is higher there. Returns by how much.
  double try_prices(const PricePoint& prices, bool is_thorough);
  [[nodiscard]] double dual_at(const Trial& trial, double Pool::*value) const;
  /// The MW by which the mixed plans miss a row, or leave one unused that has a price.
  [[nodiscard]] double largest_miss() const;
  void adapt_step(double increase);
  void lengthen_step();
  void extend_columns(std::size_t first_tree_row);
  bool add_overloaded_lines();
  void drop_idle_plans();
  /// By period and resource, how far the known plans' outputs lie apart. A pool's first unit has that of all.
  [[nodiscard]] Grid<double> spreads() const;
  void adapt_lines(bool is_serious);

  Fleet* fleet_;
  BundleOptions options_;
  PricedRows rows_;
  std::vector<Pool> pools_;
  Master master_;
  Random random_{1};
  PricePoint centre_;
  double centre_value_ = -unlimited;
  bool centre_is_exact_ = false;
  std::shared_ptr<const Trial> solved_at_;  ///< The last prices that every pool saw.
  double usual_price_ = 0;
  double first_step_ = 0;
  double step_ = 0;
  double predicted_increase_ = 0;
  int null_steps_ = 0;
  int idle_steps_ = 0;  ///< In a row, that gained under a hundredth of what they predicted.
  int until_screening_ = 0;
  bool is_strict_ = false;
  std::vector<std::size_t> refixed_;
};

}  // namespace ecodispatch
