#pragma once

#include <optional>
#include <span>
#include <vector>

#include "commit/lagrange/subproblem/convex_value.hpp"
#include "commit/lagrange/subproblem/run_bounds.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

struct SubproblemAnswer {
  /// No plan has a lower value. It is the plan's own value, and without a plan it is the cutoff or more,
  /// unless the search had to drop runs.
  double bound;
  bool has_plan;  ///< Whether one was found with a value under the cutoff.
};

/// One unit's best plan where its output ties its periods, by a forward dynamic program (Frangioni and
/// Gentile 2006; Wuijts, van den Akker and van den Broek 2021). For each run that may still win, it keeps the
/// least value so far as a convex function of the latest output p:
///
///   V_t(p) = v_t(p) + min over q within a ramp of p of  V_t-1(q) + cycling(p - q) - reserve_t *
///   deliverable(q).
///
/// Modes and the pieces of a cycling cost split a run, so that each function stays convex. A function is cut
/// back to where no other is lower, and dropped once RunBounds shows that it cannot beat the cutoff.
class RunSearch {
 public:
  explicit RunSearch(std::size_t periods) : periods_(periods) {}

  /// `bounds` must have solved the same subproblem. `deadline` may be null.
  SubproblemAnswer solve(const UnitModel& model, const UnitPrices& prices, const SwitchValues& switches,
                         RunBounds& bounds, const Decisions& fixed, double cutoff, const Deadline* deadline,
                         Plan& plan);

 private:
  static constexpr int none = -1;
  // Steps of cycling can make the runs multiply, and then the least promising are dropped.
  static constexpr std::size_t most_runs = 300;
  static constexpr std::size_t most_extensions = 3000;  ///< Of all runs, by each mode and piece, in a period.
  static constexpr std::size_t runs_in_a_hurry = 4;     ///< Once the deadline has passed.

  /// A period on, or the first off, in a chain back to the beginning.
  struct Node {
    int parent;
    std::uint32_t period;
    Choice mode = 0;
    Choice step = 0;
    bool is_on = true;
    Interval change{};  ///< From the output before.
    double best_before = 0;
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
    double level = 0;  ///< That of cycling in that period.
  };
  /// The level of cycling at each end of a time off, and what the changes between them cost.
  struct TimeOff {
    double first_level = 0;
    double last_level = 0;
    double cost = 0;
  };

  void load_slopes(const UnitModel& model);
  void search();
  void price_period(std::size_t t);
  void reserve_pieces(std::size_t starts);
  void trace(Plan& plan) const;

  /// From a stop in period `stop`, or one before the horizon, to a start in `start`, or the horizon's end.
  [[nodiscard]] TimeOff time_off(std::optional<std::size_t> stop, std::size_t start) const;
  /// The level of a mode that lies above the economic level; empty where the level is the output.
  [[nodiscard]] std::optional<double> level_of(std::size_t mode) const;

  /// Fills starts_ with the best way to a start in period `t` from each level.
  void find_starts(std::size_t t);
  void forget_stops(std::size_t t);
  /// `before` is the level that it comes from, if that is known.
  void open_run(std::size_t t, Interval range, const Stop& from, std::optional<double> before,
                std::size_t least_last);
  void extend_run(std::size_t t, const Run& run, std::size_t mode, const Cycling::Piece& piece);
  void keep_run(const ConvexValue& value, Node node, std::size_t least_last);
  [[nodiscard]] bool is_beaten(Run& run);
  void drop_worst_runs(std::size_t t);
  /// For a run that ends with `last`, which is null for a stop in the first period.
  void keep_stops(std::size_t period, const ConvexValue& value, std::optional<double> level,
                  const Node* last);
  void keep_stop(Stop stop, const Node* last, double output, Choice step);
  void keep_whole(double value, int node);

  std::size_t periods_;
  const UnitModel* model_ = nullptr;
  const UnitModel* sloped_ = nullptr;  ///< The model or variant whose slopes are loaded.
  const Cycling* cycling_ = nullptr;
  UnitPrices prices_{};
  const SwitchValues* switches_ = nullptr;
  const RunBounds* bounds_ = nullptr;
  const Decisions* fixed_ = nullptr;
  const Deadline* deadline_ = nullptr;
  std::size_t fewest_runs_ = 0;  ///< That are kept in any case.
  double cutoff_ = 0;            ///< Falls to the best whole plan so far.
  double least_dropped_ = 0;
  bool found_ = false;
  int best_node_ = none;

  std::vector<double> slopes_;  ///< Of the cost, then of each curve, by corner.
  std::vector<ConvexValue::Piece> period_pieces_;
  std::vector<ConvexValue> period_values_;  ///< By mode; infinite for one that is ruled out.
  std::vector<Run> runs_, next_runs_;
  std::vector<Stop> stops_, starts_;
  std::vector<Node> nodes_;
  std::vector<ConvexValue::Piece> pieces_, next_pieces_;  ///< Of runs_ and next_runs_.
  std::span<ConvexValue::Piece> free_;                    ///< Of next_pieces_.
  std::vector<ConvexValue::Piece> before_pieces_, stop_pieces_;
};

}  // namespace ecodispatch
