#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "problem/curves.hpp"
#include "problem/cycling.hpp"
#include "problem/quantity.hpp"
#include "problem/storage.hpp"
#include "problem/switching.hpp"

// Every amount is per period, periods count from 0, and every curve is convex.
namespace ecodispatch {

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

/// Reserve from a unit that is off.
struct QuickStart {
  double power = 0;
  std::size_t periods_off = 0;   ///< It counts once it has been off for so many, the present one included.
  std::size_t first_period = 0;  ///< Before it, a stop before the horizon is too recent.
  bool operator==(const QuickStart&) const = default;
};

/// A reserve product that a resource may hold. Its awards in one direction stay within its distance from the
/// end of its range, and those of this and all quicker products within `most`.
struct Eligibility {
  std::size_t product;
  bool is_up;
  bool follows_ramp;  ///< Such awards together stay within its spinning reserve.
  double most;

  /// Its margin at an output.
  [[nodiscard]] double at(double power, Interval range) const {
    return std::min(most, is_up ? range.high - power : power - range.low);
  }
  [[nodiscard]] double bend_in(Interval range) const { return is_up ? range.high - most : range.low + most; }
  bool operator==(const Eligibility&) const = default;
};

enum class Role : std::uint8_t {
  thermal,  ///< Below 0 MW, a load that bids.
  renewable,
  storage,
  link,      ///< Its output is its flow.
  unserved,  ///< The load that a bus goes without.
};

/// What of a Resource is the same in every period.
struct ResourceRules : Curves {
  std::string name{};
  Role role = Role::thermal;
  double yield = 1;  ///< What one MW of its output adds to the balance. A link only loses.
  double penalty_factor = 1;

  double ramp_up = unlimited;
  double ramp_down = unlimited;
  double start_limit = unlimited;
  double period_1_start_limit = unlimited;
  double stop_limit = unlimited;
  double stop_reserve_limit = unlimited;

  double regulation_up = 0;
  double regulation_down = 0;
  QuickStart quick_start{};
  std::vector<Eligibility> products{};  ///< Up before down, and the quickest first.
  std::size_t first_column = 0;         ///< As in Layout.

  bool initially_on = true;
  std::optional<double> initial_power{};
  Trajectories trajectories{};
  std::vector<double> start_emissions{};  ///< By pollutant, per unit of a start's fuel; empty for none.
  /// By pollutant: the penalty on what it emits while it runs, over the horizon. Any may be empty.
  std::vector<Staircase> tiers{};
  std::optional<Cycling> cycling{};
  std::optional<Storage> storage{};

  bool operator==(const ResourceRules&) const = default;
};

/// What a Problem schedules. Its own range holds that of every period. Each series is by period, or empty.
struct Resource : ResourceRules {
  Switching switching{};            ///< Its times and costs only where the commitment is to be decided.
  std::vector<Interval> profile{};  ///< In place of pmin and pmax.
  /// In place of its own where not null, with the same modes and emissions.
  std::vector<std::shared_ptr<const Curves>> curves{};
  std::vector<double> inflow{};
  std::vector<Interval> levels{};  ///< Of the state of charge.

  [[nodiscard]] Resource part(std::size_t begin, std::size_t end) const;
  /// Calls change(mode) on every mode of every period.
  void change_modes(const std::function<void(Mode&)>& change);

  /// Of the reserves that are not products.
  [[nodiscard]] bool holds_reserve() const { return role == Role::thermal; }
  [[nodiscard]] const Curves& curves_in(std::size_t t) const {
    return curves.empty() || !curves[t] ? static_cast<const Curves&>(*this) : *curves[t];
  }
  [[nodiscard]] Interval range_in(std::size_t t) const {
    return profile.empty() ? Interval{pmin, pmax} : profile[t];
  }
  [[nodiscard]] Interval level_in(std::size_t t) const {
    return levels.empty() ? Interval{storage->least, storage->capacity} : levels[t];
  }
  [[nodiscard]] double start_limit_in(std::size_t t) const {
    return t == 0 ? period_1_start_limit : start_limit;
  }
  /// One of its limits for a last period on, if that is `t`. None holds before an outage.
  [[nodiscard]] double before_stop(std::size_t t, double limit) const {
    return switching.is_out(t + 1) ? unlimited : limit;
  }
  [[nodiscard]] std::size_t column_of(Storage::Column column) const {
    return first_column + products.size() + column;
  }
  /// Of an award, or of its state of charge.
  [[nodiscard]] std::size_t column_of(Quantity quantity) const {
    if (is_award(quantity)) return first_column + place_of(number_of(quantity));
    return column_of(quantity == Quantity::stored ? Storage::stored : Storage::opening);
  }
  [[nodiscard]] double start_emission(Quantity quantity) const {
    return !start_emissions.empty() && is_emission(quantity) ? start_emissions[pollutant_of(quantity)] : 0;
  }
  /// Its place in `products`, or their number if it may not hold it.
  [[nodiscard]] std::size_t place_of(std::size_t product) const {
    return std::ranges::find(products, product, &Eligibility::product) - products.begin();
  }
  [[nodiscard]] bool regulates(Quantity direction) const {
    return (direction == Quantity::regulation_up && regulation_up > 0) ||
           (direction == Quantity::regulation_down && regulation_down > 0);
  }
  /// Regulation and a margin are each the lesser of a most and the distance to one end of the range.
  [[nodiscard]] Eligibility limit_of(Quantity quantity) const {
    if (is_margin(quantity)) return products[place_of(number_of(quantity))];
    return {0, quantity == Quantity::regulation_up, false,
            quantity == Quantity::regulation_up ? regulation_up : regulation_down};
  }
  /// The regulation or the margin that it has at an output in period `t`.
  [[nodiscard]] double held(Quantity quantity, std::size_t t, double power) const {
    return limit_of(quantity).at(power, range_in(t));
  }
  /// The output at which that bends.
  [[nodiscard]] double bend_of(Quantity quantity, std::size_t t) const {
    return limit_of(quantity).bend_in(range_in(t));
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
    return std::min({start_limit, period_1_start_limit, stop_limit}) < pmax || initial_power.has_value() ||
           !profile.empty();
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
  if (switching.is_out(t)) return nullptr;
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
  if (quick_start.power == 0 || t < quick_start.first_period || is_on(t) || switching.is_out(t)) return 0;
  for (std::size_t back = 1; back < quick_start.periods_off && back <= t + 1; ++back) {
    if (back > t ? initially_on : is_on(t - back)) return 0;
  }
  return quick_start.power;
}

}  // namespace ecodispatch
