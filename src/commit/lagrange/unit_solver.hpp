#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/convex_value.hpp"
#include "commit/lagrange/run_bounds.hpp"

namespace ecodispatch {

/// One unit's best plan at given prices, under all its rules: the least cost less revenue.
///
/// Where ramps matter it keeps a convex value function for each run that may still win (Frangioni and Gentile
/// 2006; Wuijts, van den Akker and van den Broek 2021). RunBounds prunes the others.
class UnitSolver {
 public:
  struct Answer {
    double
        bound;  ///< The best value if a plan is found; otherwise `cutoff` or more, and no more than the best.
    bool has_plan;  ///< Whether one has a value under `cutoff`.
  };

  explicit UnitSolver(std::size_t periods) : periods_(periods), bounds_(periods) {}

  /// `fixed` may be empty.
  Answer solve(const UnitModel& model, const UnitPrices& prices, std::span<const Fixed> fixed, double cutoff,
               Plan& plan);
  /// Of running at the best output in each period. Valid until the next call.
  [[nodiscard]] std::span<const double> period_values(const UnitModel& model, const UnitPrices& prices) {
    return bounds_.price_periods(model, prices);
  }

 private:
  static constexpr int none = -1;

  /// A period on, in a chain back to the beginning.
  struct Node {
    int parent;
    std::size_t period;
    double best_before;
    double output = 0;  ///< Only in the last period of a run.
  };
  struct Run {
    ConvexValue value;  ///< So far, by the latest output.
    double least;
    std::size_t least_last;  ///< The first period after which it may stop.
    int node;
  };
  struct Stop {
    std::size_t period;  ///< The first off.
    double value;
    int node;
  };

  [[nodiscard]] bool ramps_are_idle(const Plan& plan) const;
  void price_period(std::size_t t);

  void open_run(std::size_t t, Interval range, double base, std::size_t least_last, int parent);
  /// The value up to a start in period `t`, with its cost, and the node before.
  [[nodiscard]] Stop cheapest_start(std::size_t t) const;
  void forget_stops(std::size_t t);
  void extend_run(std::size_t t, const Run& run);
  void keep_run(std::size_t t, const Stepped& stepped, std::size_t least_last, int parent);
  void keep_stop(std::size_t t, const Stepped& stepped, int parent);
  void keep_whole(double value, int node);
  void prepare_search();
  void search_runs();
  void trace(Plan& plan) const;

  std::size_t periods_;
  RunBounds bounds_;
  const UnitModel* model_ = nullptr;
  UnitPrices prices_{};
  double cutoff_ = 0;  ///< Falls to the best whole plan so far.
  bool found_ = false;
  int best_node_ = none;

  std::vector<double> slopes_;  ///< Of the cost, then of each emission, by piece.
  std::vector<ConvexValue::Piece> period_pieces_;
  ConvexValue period_value_;
  std::vector<Run> runs_, next_runs_;
  std::vector<Stop> stops_;
  std::vector<Node> nodes_;
  std::vector<ConvexValue::Piece> pieces_, next_pieces_;  ///< Of runs_ and next_runs_.
  std::span<ConvexValue::Piece> room_;                    ///< What is free of next_pieces_.
};

}  // namespace ecodispatch
