#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dispatch/period/period_solver.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// The dispatch of one period under its own rules: balance, reserve, lines, and the limits of that period
/// alone. Most are answered by the lambda kernel; the exact method takes over where that answer breaks a
/// rule.
class PeriodCost {
 public:
  struct Value {
    double cost = unlimited;   ///< Infinite if no dispatch was found.
    double bound = unlimited;  ///< Infinite if there is proved to be none.
  };

  explicit PeriodCost(const Problem& problem);

  void set_period(std::size_t t);
  /// A unit that is on runs within `range`, and can deliver its top as reserve.
  void set_unit(std::size_t unit, std::optional<Interval> range) { ranges_[unit] = range; }
  /// The unit's range in this period, apart from ramps, starts and stops.
  [[nodiscard]] Interval full_range(std::size_t unit) const;

  [[nodiscard]] Value solve();
  /// After a solve with a cost.
  [[nodiscard]] std::span<const double> power() const { return power_.row(0); }

 private:
  [[nodiscard]] bool obeys_other_rules();
  [[nodiscard]] Value solve_with_all_rules();
  void pose_single();

  const Problem& problem_;
  Problem single_;  ///< The current period, as a problem of its own.
  Pieces pieces_;
  CurveTable curves_;
  PeriodSolver solver_;
  std::size_t period_ = 0;
  double reserve_ = 0;
  bool has_caps_ = false;
  bool has_rows_ = false;  ///< Whether single_ has those of this period. Few periods need them.
  std::vector<std::optional<Interval>> ranges_;
  Grid<double> power_;
  Interval losses_;  ///< Contains those of any dispatch.
  bool delivery_rises_;
};

}  // namespace ecodispatch
