#pragma once

#include <array>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ecodispatch/model/air.hpp"
#include "ecodispatch/model/emitting.hpp"

namespace ecodispatch {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The value of period `t`, from 0, of a series that may be empty.
[[nodiscard]] inline double in_period(const std::vector<double>& series, std::size_t t, double usual) {
  return series.empty() ? usual : series[t];
}

/// One corner of a piecewise-linear curve.
struct CurvePoint {
  double power = 0;
  double amount = 0;
};

/// An amount per hour at output P: the sum of polynomial[k] * P^k, plus exp_scale * exp(exp_rate * P), plus
/// the line through `points`.
struct Curve {
  std::array<double, 4> polynomial{};
  double exp_scale = 0;
  double exp_rate = 0;
  std::vector<CurvePoint> points{};  ///< Only for fuel and emissions.
};

/// One corner of a piecewise-linear offer: the money per hour at that output.
struct OfferPoint {
  double power = 0;
  double cost = 0;
};

/// A pollutant per hour: `curve`, plus `per_fuel` times the unit's fuel.
struct Emission {
  Curve curve{};
  double per_fuel = 0;
  double standard = unlimited;  ///< Per hour: what the levels of the penalty tiers are shares of.
  double per_start_fuel = 0;    ///< Per unit of the fuel that a start burns.
};

/// A start after at least so many hours off costs so much.
struct StartTier {
  double hours_off = 0;
  double cost = 0;
  std::optional<double> fuel{};  ///< In place of Unit::start_fuel.
};

/// MW
struct OutputRange {
  double min = 0;
  double max = 0;
};

/// Adds |scale * sin(rate * (origin - P))| to the cost per hour: the ripple from opening steam valves in
/// turn.
struct ValvePoints {
  double scale = 0;
  double rate = 0;                 ///< Radians per MW.
  std::optional<double> origin{};  ///< By default the unit's pmin, or the start of a cost segment.
};

/// The cost per hour on a range of outputs, in place of the unit's. On a shared border the cheaper applies.
struct CostSegment {
  OutputRange range{};
  std::array<double, 4> polynomial{};
  ValvePoints valves{};
};

struct Owner {
  std::string company{};
  double share = 1;
};

/// By period, in place of the unit's own values: see docs/series.md. Any may be empty.
struct UnitSeries {
  std::vector<double> pmin{};
  std::vector<double> pmax{};                 ///< Below pmin, the unit is out.
  std::vector<std::optional<bool>> status{};  ///< Where it is forced on or off.
  std::vector<double> fuel_price{};
  std::vector<double> cost_1{};
  std::vector<std::vector<OfferPoint>> offer{};  ///< An empty one leaves the unit's own.
  std::vector<double> inflow{};                  ///< MW into a storage unit, which it may spill.
  std::vector<double> min_energy{};              ///< MWh at the end of the period.
  std::vector<double> max_energy{};              ///< Likewise, in place of storage_energy.
};

/// A generating unit. The members are the columns of units.csv: see docs/case-format.md.
struct Unit {
  std::string name{};
  double pmin = 0;
  double pmax = 0;

  /// The running cost is cost + fuel_price * fuel + offer.
  Curve cost{};
  Curve fuel{};
  double fuel_price = 0;
  std::vector<OfferPoint> offer{};
  std::map<std::string, Emission> emissions{};
  double penalty_factor = 1;

  double min_up = 0;
  double min_down = 0;
  double ramp_up = unlimited;
  double ramp_down = unlimited;
  double start_limit = unlimited;
  double stop_limit = unlimited;
  /// The most that counts as deliverable, for reserve, in the last period on. By default stop_limit.
  std::optional<double> stop_reserve_limit{};
  bool must_run = false;

  /// Makes the unit a renewable: one range per period, within pmin and pmax. It holds no reserve, has no
  /// ramps, starts or minimum times, and commit keeps it on.
  std::vector<OutputRange> availability{};

  /// Marks wind, which counts toward the reserve rule. Its availability is the site's output times pmax.
  std::string wind_site{};
  double capital_per_mw = 0;

  double start_cost = 0;
  double stop_cost = 0;
  std::optional<double> cold_start_cost{};
  double cold_after = 0;
  std::vector<StartTier>
      start_tiers{};  ///< In rising order of hours; the last that is reached replaces start_cost.
  std::optional<double> cold_start_fuel{};
  double cooling_hours = 0;
  std::optional<double> banking_fuel{};

  double initial_hours = unlimited;  ///< On (+) or off (-) for so long before period 1.
  std::optional<double> initial_power{};

  std::vector<Device> devices{};
  std::vector<TrajectoryStep> start_trajectory{};  ///< Ends as the first period on begins.
  std::vector<TrajectoryStep> stop_trajectory{};   ///< Begins with the first period off.
  std::optional<Stack> stack{};

  /// Only changes of the output below it count as cycling.
  double economic_level = unlimited;
  std::vector<CyclingStep> rise_prices{};
  std::vector<CyclingStep> fall_prices{};
  std::map<std::string, DynamicEmission> dynamic_emissions{};  ///< By pollutant; only reported.

  /// MWh. Makes it a storage unit, which charges at up to -pmin, holds only reserve products and is always
  /// on.
  std::optional<double> storage_energy{};
  double charge_efficiency = 1;
  double discharge_efficiency = 1;
  double initial_energy = 0;
  std::optional<double> final_energy{};  ///< The least at the end; by default initial_energy.

  std::optional<double> regulation_limit{};  ///< MW either way; by default ten minutes' ramp.
  double quick_start = 0;                    ///< The MW that count as operating reserve while it is off.

  std::string area{};
  std::string bus{};
  std::string plant{};
  std::vector<Owner> owners{};

  UnitSeries series{};
  double start_fuel = 0;                         ///< Of each start, beside that of cooling or banking.
  std::optional<double> period_1_start_limit{};  ///< In place of start_limit, for a start in period 1.

  // Of a storage unit: see docs/storage.md.
  double min_energy = 0;
  double self_discharge = 0;  ///< The share of its energy that it loses in an hour.
  double charge_cost = 0;     ///< Per MWh, as the next two are.
  double discharge_cost = 0;
  double spill_cost = 0;
  double holding_cost = 0;    ///< Per MWh that it holds at the end of a period, and hour.
  bool cyclic = false;        ///< It ends with the energy that it began with, which is chosen.
  bool simultaneous = false;  ///< It may charge and discharge at once.

  /// The cells of the user's own columns of text, such as fuel, by column. Results are summed by each.
  std::map<std::string, std::string> labels{};

  // What makes its cost non-convex: see docs/nonconvex.md.
  ValvePoints valves{};
  std::vector<OutputRange> prohibited_zones{};  ///< The output may not lie strictly inside one.
  std::vector<CostSegment> cost_segments{};     ///< In rising order; empty, or covering its range.

  /// Its limits in period `t`, from 0.
  [[nodiscard]] OutputRange range_in(std::size_t t) const {
    if (!availability.empty()) return availability[t];
    return {in_period(series.pmin, t, pmin), in_period(series.pmax, t, pmax)};
  }
  [[nodiscard]] bool is_out(std::size_t t) const {
    return !series.pmax.empty() && series.pmax[t] < in_period(series.pmin, t, pmin);
  }

  /// Renewables and storage units are not: they hold no reserve, and commit keeps them on.
  [[nodiscard]] bool is_thermal() const { return availability.empty() && !storage_energy; }
};

}  // namespace ecodispatch
