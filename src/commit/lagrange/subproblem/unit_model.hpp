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

  /// The highest output in the first and last period on, and what is then deliverable. Below pmin for never.
  struct Ends {
    double start_top = 0;
    double stop_top = 0;
    double stop_reach = 0;

    bool operator==(const Ends&) const = default;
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
  /// Of the periods whose curves differ, each of which has only its corners, costs, curves and tiers.
  std::vector<UnitModel> variants{};
  std::vector<std::uint32_t> variant_in{};  ///< By period: from 1, or 0 for this one. Empty without variants.
  /// Those with a variant, or with another range or other ends than the usual.
  std::vector<std::size_t> odd_periods{};
  bool has_steps = false;
  bool is_exact = true;

  Ends usual_ends{};
  bool has_ramps = false;
  bool always_runs = false;
  double cheapest_switch = 0;  ///< Of any start; negative if a start or a stop can pay.

  [[nodiscard]] const Switching& rules() const { return unit->switching; }
  [[nodiscard]] const UnitModel& in(std::size_t t) const {
    return variant_in.empty() || variant_in[t] == 0 ? *this : variants[variant_in[t] - 1];
  }
  [[nodiscard]] Ends ends_in(std::size_t t) const {
    return odd_periods.empty() ? usual_ends : odd_ends_in(t);
  }
  [[nodiscard]] Ends odd_ends_in(std::size_t t) const;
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
[[nodiscard]] PricedOutput best_output(const UnitModel& whole, const UnitPrices& prices, std::size_t t,
                                       Interval range, double extra = 0);

/// What one resource does.
struct Plan : Decisions {
  std::vector<double> power{};  ///< By period; 0 while it is off.
  Grid<double> storage{};       ///< By period and Storage::Column, for a storage unit.

  [[nodiscard]] std::size_t mode_in(std::size_t t) const { return modes.empty() ? 0 : modes[t]; }
};

/// What a unit could deliver in period `t` of its plan.
[[nodiscard]] inline double deliverable_in(const UnitModel& model, std::span<const Choice> on,
                                           std::span<const double> power, std::size_t t) {
  const Resource& unit = *model.unit;
  const double top = unit.range_in(t).high;
  const bool was_on = t == 0 ? unit.initially_on : on[t - 1] != 0;
  const double most =
      was_on ? std::min(top, (t == 0 ? unit.initial_power.value_or(top) : power[t - 1]) + unit.ramp_up)
             : model.ends_in(t).start_top;
  return t + 1 < on.size() && on[t + 1] == 0 ? std::min(most, model.ends_in(t).stop_reach) : most;
}

/// What a plan costs and gives, on its model's tangents.
struct PlanAmounts {
  double cost = 0;
  /// By quantity, then by period. Only those that have a price are sure to be filled in.
  Grid<double> given{};
  std::vector<double> tier_activity{};  ///< By the unit's own rows.

  /// The awards are the best at these prices.
  void measure(const UnitModel& model, const UnitPrices& prices, const Plan& plan);
};

}  // namespace ecodispatch
