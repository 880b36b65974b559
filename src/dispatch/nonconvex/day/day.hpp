#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dispatch/nonconvex/period_models.hpp"

namespace ecodispatch {

/// One unit in one period.
struct UnitPeriod {
  std::span<const Arc> arcs{};  ///< They may reach beyond the range.
  Interval range{};
  double ramp_up = unlimited;  ///< From the period before.
  double ramp_down = unlimited;
  bool is_on = true;

  [[nodiscard]] bool is_fixed() const { return range.low >= range.high; }
  /// The cheapest arc at an output; null in a prohibited zone.
  [[nodiscard]] const Arc* arc_at(double power) const;
  [[nodiscard]] double objective_at(double power) const;
};

/// Periods that nothing but ramps ties together, or a window of them:
///
///   minimise    sum_it f_it(p_it)
///   subject to  sum_i p_it - losses(p_t) = requirement_t,
///               -ramp_down_it <= p_it - p_i,t-1 <= ramp_up_it,   p_it in its range and on an arc.
///
/// It refers to the arcs and the losses of its maker.
struct RampedDay {
  Grid<UnitPeriod> slots{};
  std::vector<double> requirement{};
  const std::optional<Losses>* losses = nullptr;
  /// A diagonal under B. Curves that were tuned on more than that would not hold up under the true losses.
  std::vector<double> loss_bends{};
  std::vector<double> origins{};  ///< By unit: an output that every lattice has as a node.

  [[nodiscard]] std::size_t periods() const { return slots.periods(); }
  [[nodiscard]] std::size_t units() const { return slots.units(); }
  [[nodiscard]] bool has_losses() const { return losses->has_value(); }
  /// Of all ranges.
  [[nodiscard]] double total_width() const;
  /// What a period's outputs leave of its requirement.
  [[nodiscard]] double shortfall(std::size_t t, std::span<const double> power) const;
  [[nodiscard]] double objective_at(const Grid<double>& power) const;
  [[nodiscard]] double objective_in(std::size_t t, std::span<const double> power) const;
  /// Whether the ramps allow `power` in period `t` after `before`.
  [[nodiscard]] bool can_follow(std::size_t t, std::span<const double> before,
                                std::span<const double> power) const;
  [[nodiscard]] bool is_kept_by(const Grid<double>& power) const;

  /// Narrows each range to what the ramps allow, with its ends on arcs. False if one is left empty.
  [[nodiscard]] bool narrow();
  /// The periods [begin, end) with all other outputs, and those of units that are not `free`, as in `power`.
  [[nodiscard]] std::optional<RampedDay> window(std::size_t begin, std::size_t end,
                                                const std::vector<bool>& free,
                                                const Grid<double>& power) const;
};

/// Whether ramps tie its periods, and a RampedDay can hold all but its rows.
[[nodiscard]] bool ties_only_by_ramps_and_rows(const Problem& problem);

/// Both must stay in place. Empty if some unit has no path.
[[nodiscard]] std::optional<RampedDay> ramped_day_of(const Problem& problem, const PeriodModels& models);

}  // namespace ecodispatch
