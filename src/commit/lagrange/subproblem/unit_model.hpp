#pragma once

#include <span>
#include <vector>

#include "problem/prices.hpp"

namespace ecodispatch {

/// A resource with each curve replaced by tangents, which lie under it and meet at shared corners. A bound
/// for this model therefore holds for the true curves.
struct UnitModel {
  /// What a running unit gives of a quantity that some row counts.
  struct Curve {
    Quantity quantity;
    std::vector<double> amounts;  ///< By corner.
  };
  /// A plan chooses a tier and pays its rate on all that it emits. That the plans which choose a tier stay
  /// within it, on average, is a row of the unit's own: scale * (upper end - emitted) >= 0.
  struct Tiers {
    std::size_t pollutant;
    std::span<const Stair> stairs;  ///< Those that can be reached. Each but the last has a row.
    std::vector<double> amounts;    ///< By corner.
    std::size_t first_row;
    double scale;    ///< Makes a row as long as the unit's part of the balances.
    Interval reach;  ///< Of what it can emit over the horizon.
  };
  /// An output as a corner and the way to the next.
  struct Position {
    std::size_t corner;
    double offset;
    double width;

    [[nodiscard]] double in(std::span<const double> by_corner) const {
      return width == 0 ? by_corner[corner]
                        : by_corner[corner] + (by_corner[corner + 1] - by_corner[corner]) * offset / width;
    }
  };

  const Resource* unit = nullptr;
  /// MW, rising, mode after mode. The start and stop limits are among them.
  std::vector<double> corners{};
  std::vector<std::size_t> mode_starts{};  ///< In `corners`, with its size at the end.
  std::vector<double> costs{};             ///< By corner.
  std::vector<Curve> curves{};
  std::vector<Tiers> tiers{};
  std::size_t tier_rows = 0;
  std::vector<Cycling::Piece> changes{};  ///< Without cycling, one that is free.
  bool has_steps = false;
  bool is_exact = true;

  /// The highest output in the first and last period on, and what is then deliverable. Below pmin for never.
  double start_top = 0;
  double stop_top = 0;
  double stop_reach = 0;
  bool has_ramps = false;
  bool always_runs = false;
  double cheapest_switch = 0;  ///< Of any start; negative if a start or a stop can pay.

  [[nodiscard]] const Switching& rules() const { return unit->switching; }
  [[nodiscard]] std::size_t modes() const { return mode_starts.size() - 1; }
  [[nodiscard]] Position position_of(double power, std::size_t mode = 0) const;
};

/// Tangents miss a curve by at most the share `tolerance` of its size. `counted` are the quantities beyond
/// power and spinning reserve that have a price.
[[nodiscard]] UnitModel model_of(const Resource& unit, std::size_t periods, std::span<const Quantity> counted,
                                 double tolerance);

struct PricedOutput {
  double power;
  double value;  ///< Cost less revenue.
  Choice mode = 0;
};

/// The best output of period `t` within `range`. What is deliverable earns nothing here, but each MW earns
/// `extra`.
[[nodiscard]] PricedOutput best_output(const UnitModel& model, const UnitPrices& prices, std::size_t t,
                                       Interval range, double extra = 0);

/// What one resource does.
struct Plan : Decisions {
  std::vector<double> power{};  ///< By period; 0 while it is off.

  [[nodiscard]] std::size_t mode_in(std::size_t t) const { return modes.empty() ? 0 : modes[t]; }
};

/// What a unit could deliver in period `t` of its plan.
[[nodiscard]] inline double deliverable_in(const UnitModel& model, const Plan& plan, std::size_t t) {
  const Resource& unit = *model.unit;
  double most = model.start_top;
  if (t > 0 && plan.on[t - 1] != 0) most = std::min(unit.pmax, plan.power[t - 1] + unit.ramp_up);
  if (t == 0 && unit.initially_on)
    most = std::min(unit.pmax, unit.initial_power.value_or(unit.pmax) + unit.ramp_up);
  return t + 1 < plan.on.size() && plan.on[t + 1] == 0 ? std::min(most, model.stop_reach) : most;
}

/// What a plan costs and gives, on its model's tangents.
struct PlanAmounts {
  double cost = 0;
  /// By quantity, then by period. Only power, spinning reserve and the model's curves are filled in.
  Grid<double> given{};
  std::vector<double> tier_activity{};  ///< By the unit's own rows.

  void measure(const UnitModel& model, const Plan& plan);
};

}  // namespace ecodispatch
