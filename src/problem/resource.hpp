#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "problem/cycling.hpp"
#include "problem/smooth.hpp"
#include "problem/switching.hpp"

// What a Problem schedules. Every amount is per period, periods count from 0, and every curve is convex.
namespace ecodispatch {

/// What a resource gives to the coupling rows in a period. The pollutants follow the last.
enum class Quantity : std::uint32_t {
  power,
  spinning,  ///< What it could deliver, less what it does.
  regulation_up,
  regulation_down,
  quick_start,
  first_emission,
};

[[nodiscard]] constexpr std::size_t index_of(Quantity quantity) { return static_cast<std::size_t>(quantity); }
[[nodiscard]] constexpr Quantity emission_of(std::size_t pollutant) {
  return static_cast<Quantity>(index_of(Quantity::first_emission) + pollutant);
}
[[nodiscard]] constexpr bool is_emission(Quantity quantity) { return quantity >= Quantity::first_emission; }
[[nodiscard]] constexpr std::size_t pollutant_of(Quantity emission) {
  return index_of(emission) - index_of(Quantity::first_emission);
}

/// Above the output `at`, the slope is higher by `rise`.
struct Kink {
  double at;
  double rise;
  bool operator==(const Kink&) const = default;
};

/// A range of outputs over which one convex curve gives the objective, and one each pollutant.
struct Mode {
  double pmin = 0;
  double pmax = 0;
  Smooth objective{};               ///< With prices and the penalty factor folded in.
  std::vector<Kink> kinks{};        ///< Of the objective, strictly inside the range, in order.
  std::vector<Smooth> emissions{};  ///< By pollutant.

  [[nodiscard]] double objective_at(double power) const;
  /// The slope just above `power`.
  [[nodiscard]] double slope_at(double power) const;
  bool operator==(const Mode&) const = default;
};

/// What a unit does in a period in which it is off.
struct TrajectoryPoint {
  double power = 0;
  std::vector<double> emissions{};  ///< By pollutant.
  double objective = 0;

  [[nodiscard]] double amount(Quantity quantity) const {
    return is_emission(quantity)         ? emissions[pollutant_of(quantity)]
           : quantity == Quantity::power ? power
                                         : 0;
  }
  bool operator==(const TrajectoryPoint&) const = default;
};

/// Start-up and shut-down trajectories (Geng et al. 2017, eqs. 9 to 12). Switching::min_down keeps a start
/// and the stop before it apart.
struct Trajectories {
  std::vector<TrajectoryPoint> before_start{};  ///< The last period off first.
  std::vector<TrajectoryPoint> after_stop{};
  std::vector<TrajectoryPoint> left_over{};  ///< By period: the rest of a stop before the horizon.

  [[nodiscard]] bool empty() const { return before_start.empty() && after_stop.empty(); }
  bool operator==(const Trajectories&) const = default;
};

/// Oh, eqs. 10.12 to 10.17. The state of charge is in MW times periods.
struct Storage {
  double capacity;
  double initial;
  double final;  ///< The least at the end.
  double charge_efficiency;
  double discharge_efficiency;

  /// What an output adds to the state of charge.
  [[nodiscard]] double gain(double power) const {
    return power > 0 ? -power / discharge_efficiency : -power * charge_efficiency;
  }
  /// If so, charging and discharging at once would burn energy, and must be ruled out.
  [[nodiscard]] bool has_losses() const { return charge_efficiency * discharge_efficiency < 1; }
  bool operator==(const Storage&) const = default;
};

/// Reserve from a unit that is off.
struct QuickStart {
  double power = 0;
  std::size_t periods_off = 0;   ///< It counts once it has been off for so many, the present one included.
  std::size_t first_period = 0;  ///< Before it, a stop before the horizon is too recent.
  bool operator==(const QuickStart&) const = default;
};

/// A thermal unit, a renewable (with a `profile`) or a storage unit. As a Mode it is the whole range.
struct Resource : Mode {
  std::string name{};
  /// The stretches between the thresholds of its devices and its economic level, in rising order. Empty if
  /// there is only one.
  std::vector<Mode> modes{};
  double penalty_factor = 1;
  double ramp_up = unlimited;
  double ramp_down = unlimited;
  double start_limit = unlimited;
  double stop_limit = unlimited;
  double stop_reserve_limit = unlimited;
  std::vector<Interval> profile{};  ///< By period, in place of pmin and pmax; may be empty.
  bool holds_reserve = true;
  double regulation_up = 0;
  double regulation_down = 0;
  QuickStart quick_start{};
  bool initially_on = true;
  std::optional<double> initial_power{};
  Switching switching{};  ///< Only where the commitment is to be decided.
  Trajectories trajectories{};
  /// By pollutant: the penalty on what it emits while it runs, over the horizon. Any may be empty.
  std::vector<Staircase> tiers{};
  std::optional<Cycling> cycling{};
  std::optional<Storage> storage{};

  [[nodiscard]] std::span<const Mode> all_modes() const {
    return modes.empty() ? std::span<const Mode>(static_cast<const Mode*>(this), 1) : modes;
  }
  /// On a border, the upper one.
  [[nodiscard]] const Mode& mode_at(double power) const;
  [[nodiscard]] double objective_at_pmax() const { return all_modes().back().objective_at(pmax); }
  [[nodiscard]] Interval range_in(std::size_t t) const {
    return profile.empty() ? Interval{pmin, pmax} : profile[t];
  }
  [[nodiscard]] bool regulates(Quantity direction) const {
    return (direction == Quantity::regulation_up ? regulation_up : regulation_down) > 0;
  }
  /// The regulation that it holds at an output.
  [[nodiscard]] double regulation(Quantity direction, double power) const {
    return direction == Quantity::regulation_up ? std::min(regulation_up, pmax - power)
                                                : std::min(regulation_down, power - pmin);
  }
  /// What the unit does in period `t` if it is off there; null for nothing. `is_on` takes a period.
  template <typename IsOn>
  [[nodiscard]] const TrajectoryPoint* trajectory_at(std::size_t t, std::size_t periods, IsOn is_on) const;
  /// The quick-start reserve that it holds in period `t`.
  template <typename IsOn>
  [[nodiscard]] double quick_start_at(std::size_t t, IsOn is_on) const;

  /// Contains its emission of a pollutant in any period, on or off.
  [[nodiscard]] Interval emission_range(std::size_t pollutant) const;
  /// Contains what any period adds to the objective, on or off, with a start or a stop.
  [[nodiscard]] Interval objective_range() const;

  [[nodiscard]] bool has_ramps() const { return std::min(ramp_up, ramp_down) < pmax - pmin; }
  /// Whether its range can differ from [pmin, pmax] in a period in which it runs.
  [[nodiscard]] bool has_narrow_periods() const {
    return std::min(start_limit, stop_limit) < pmax || initial_power.has_value() || !profile.empty();
  }
  /// Whether ramps, or limits on a start or a stop, tie its periods together.
  [[nodiscard]] bool limits_tie_periods() const;
  /// Whether it has Decisions beyond its commitment.
  [[nodiscard]] bool has_choices() const {
    return !modes.empty() || !tiers.empty() || (cycling && !cycling->is_convex());
  }
  bool operator==(const Resource&) const = default;
};

template <typename IsOn>
const TrajectoryPoint* Resource::trajectory_at(std::size_t t, std::size_t periods, IsOn is_on) const {
  const auto& [before_start, after_stop, left_over] = trajectories;
  for (std::size_t k = 0; k < before_start.size() && t + 1 + k < periods; ++k) {
    if (is_on(t + 1 + k)) return &before_start[k];
  }
  for (std::size_t k = 0; k < after_stop.size() && k <= t; ++k) {
    if (k == t ? initially_on : is_on(t - k - 1)) return &after_stop[k];
  }
  return t < left_over.size() ? &left_over[t] : nullptr;
}

template <typename IsOn>
double Resource::quick_start_at(std::size_t t, IsOn is_on) const {
  if (quick_start.power == 0 || t < quick_start.first_period || is_on(t)) return 0;
  for (std::size_t back = 1; back < quick_start.periods_off && back <= t + 1; ++back) {
    if (back > t ? initially_on : is_on(t - back)) return 0;
  }
  return quick_start.power;
}

}  // namespace ecodispatch
