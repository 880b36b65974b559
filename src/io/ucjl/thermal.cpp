// A thermal generator, with the repairs that UnitCommitment.jl makes and the rules of its default formulation
// (Morales-Espana, Latorre and Ramos 2013), whose ramps act on the output above the minimum.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/ucjl/reading.hpp"
#include "model/columns.hpp"

namespace ecodispatch::ucjl {
namespace {

constexpr std::string_view power_key = "Production cost curve (MW)";
constexpr std::string_view cost_key = "Production cost curve ($)";

/// The corners of a production cost curve, each of which may change with time.
struct CostCurve {
  std::vector<Series> power, cost;

  [[nodiscard]] bool varies() const {
    return std::ranges::any_of(power, &Series::varies) || std::ranges::any_of(cost, &Series::varies);
  }
  /// With its most below its least, a unit can only be off.
  [[nodiscard]] bool has_no_output(std::size_t t) const { return power.back()[t] < power.front()[t]; }
};

CostCurve cost_curve(const JsonPlace& record, const Reading& reading) {
  const auto corners = [&](const JsonPlace& list) {
    return column_of<Series>(list.elements(),
                             [&](const JsonPlace& corner) { return reading.series(corner); });
  };
  CostCurve curve{corners(record[power_key]), corners(record[cost_key])};
  if (curve.power.empty()) record[power_key].fail("needs at least one point");
  if (curve.cost.size() != curve.power.size())
    record[cost_key].fail(fmt::format("has {} points for {} outputs", curve.cost.size(), curve.power.size()));
  return curve;
}

/// A slope that falls is raised to the one before, and all later corners rise with it.
std::vector<OfferPoint> offer_in(const CostCurve& curve, std::size_t t, const JsonPlace& record,
                                 Reading& reading) {
  constexpr double unnoticed_fall = 1e-5;  // UnitCommitment.jl takes a smaller one for rounding.
  std::vector<OfferPoint> offer = {{curve.power[0][t], reading.per_hour(curve.cost[0][t])}};
  double steepest = -unlimited;
  double raised_by = 0;
  for (std::size_t k = 1; k < curve.power.size() && !curve.has_no_output(t); ++k) {
    const double width = curve.power[k][t] - curve.power[k - 1][t];
    const double rise = curve.cost[k][t] - curve.cost[k - 1][t];
    if (width < 0) record[power_key].fail(fmt::format("point {} is below the one before it", k + 1));
    if (width == 0) {
      raised_by -= rise;  // A segment without output costs nothing.
      continue;
    }
    if (rise / width < steepest - unnoticed_fall)
      reading.warn(record[cost_key], "convexity", "a slope falls, and was raised to the one before it");
    if (rise / width < steepest) raised_by += steepest * width - rise;
    steepest = std::max(steepest, rise / width);
    offer.push_back({curve.power[k][t], reading.per_hour(curve.cost[k][t] + raised_by)});
  }
  return offer;
}

void set_offers(const CostCurve& curve, const JsonPlace& record, Reading& reading, Unit& unit) {
  unit.offer = offer_in(curve, 0, record, reading);
  if (curve.varies()) {
    reading.spend(2 * curve.power.size() + 5, record);
    for (std::size_t t = 0; t < reading.periods(); ++t) {
      const auto& offer = unit.series.offer.emplace_back(offer_in(curve, t, record, reading));
      if (curve.power.front().varies()) unit.series.pmin.push_back(offer.front().power);
      if (curve.power.front().varies() || curve.power.back().varies())
        unit.series.pmax.push_back(offer.back().power);
      if (offer.back().power > unit.offer.back().power) unit.offer = offer;
    }
  }
  unit.pmin = unit.offer.front().power;
  unit.pmax = unit.offer.back().power;
}

// No period becomes an outage, since that would waive the minimum uptime and the ramp down.
void set_status(const CostCurve& curve, const JsonPlace& record, Reading& reading, Unit& unit) {
  const Series must_run = reading.series(record, "Must run?", 0);
  const bool is_given = record.has("Commitment status");
  if (!is_given && !must_run.varies() && !curve.varies()) {
    if (curve.has_no_output(0)) record[power_key].fail("must rise from the least output to the most");
    unit.must_run = must_run[0] != 0;
    return;
  }
  reading.spend(1, record);
  std::vector<std::optional<bool>> status(reading.periods());
  if (is_given) {
    const JsonPlace given = record["Commitment status"];
    status = column_of<std::optional<bool>>(reading.by_step(given), [](const JsonPlace& step) {
      return step.is_null() ? std::nullopt : std::optional(step.truth() != 0);
    });
  }
  for (std::size_t t = 0; t < status.size(); ++t) {
    const bool is_on = must_run[t] != 0 || status[t] == true;
    const bool is_off = curve.has_no_output(t) || status[t] == false;
    if (is_on && is_off) record.fail(fmt::format("the unit must be both on and off in time step {}", t + 1));
    if (is_on || is_off) status[t] = is_on;
  }
  if (std::ranges::any_of(status, [](std::optional<bool> step) { return step.has_value(); }))
    unit.series.status = std::move(status);
}

void set_initial_state(const JsonPlace& record, Reading& reading, Unit& unit) {
  constexpr double no_power = 1e-3;
  if (!record.has("Initial status (h)") && !record.has("Initial power (MW)"))
    return reading.warn(record, "initial state",
                        "there are no initial conditions, so the unit was long on, at any output");
  unit.initial_hours = record["Initial status (h)"].number();
  const double power = record["Initial power (MW)"].number();
  if (unit.initial_hours == 0)
    record["Initial status (h)"].fail("must be above 0 for on, or below 0 for off");
  if (unit.initial_hours < 0 && power > no_power)
    record["Initial power (MW)"].fail("is above 0, but the unit was off");
  if (unit.initial_hours > 0) unit.initial_power = power;
}

void set_start_costs(const JsonPlace& record, Reading& reading, Unit& unit) {
  const auto list_or = [&](std::string_view key, double usual) {
    if (!record.has(key)) return std::vector{usual};
    const JsonPlace list = record[key];
    return column_of<double>(list.elements(), &JsonPlace::number);
  };
  const std::vector<double> delays = list_or("Startup delays (h)", 1);
  const std::vector<double> costs = list_or("Startup costs ($)", 0);
  if (delays.empty() || costs.size() < delays.size())
    record.fail("needs at least one startup delay, and a startup cost for each");
  if (costs.size() > delays.size())
    reading.warn(record, "start costs", "a startup cost has no delay, and is not used");
  const double step = reading.system().period_hours;
  std::vector<StartTier> tiers = {{delays[0], costs[0]}};
  for (std::size_t k = 1; k < delays.size(); ++k) {
    const StartTier before = tiers.back();
    if (delays[k] <= before.hours_off)
      reading.warn(record, "delays",
                   "a startup delay does not rise, and was put a step after the one before");
    if (costs[k] < before.cost)
      reading.warn(record, "falling start", "a startup cost falls, and was raised to the one before it");
    tiers.push_back({delays[k] > before.hours_off ? delays[k] : before.hours_off + step,
                     std::max(costs[k], before.cost)});
  }
  // A start before the first delay fits no category but the last, which is always allowed.
  const bool may_start_early = delays[0] > std::max(unit.min_down, step) + 1e-9;
  unit.start_cost = may_start_early ? tiers.back().cost : tiers.front().cost;
  if (tiers.front().cost != tiers.back().cost) unit.start_tiers = std::move(tiers);
}

/// The most output in the first or the last period on: `limit`, and a ramp above the minimum unless the
/// minimum changes just then. `lag` is 0 for a start, and 1 for a stop, which limits the period before it.
double switching_limit(const Unit& unit, double limit, double ramp, std::size_t lag,
                       const JsonPlace& record) {
  const std::vector<double>& least = unit.series.pmin;
  if (least.empty()) return std::min(limit, unit.pmin + ramp);
  const auto limit_at = [&](std::size_t t) {
    return least[t] == least[t - 1] ? std::min(limit, least[t] + ramp) : limit;
  };
  const auto most_at = [&](std::size_t t) { return unit.range_in(t - lag).max; };
  double lowest = limit;
  for (std::size_t t = 1; t < least.size(); ++t) {
    if (limit_at(t) < most_at(t)) lowest = std::min(lowest, limit_at(t));
  }
  for (std::size_t t = 1; t < least.size(); ++t) {
    if (lowest < std::min(limit_at(t), most_at(t)))
      refuse(record[power_key], "a ramp that limits starts or stops from a minimum that changes with time");
  }
  return lowest;
}

void set_ramps(const JsonPlace& record, Reading& reading, Unit& unit) {
  const double ramp_up = number_or(record, "Ramp up limit (MW)", unlimited);
  const double ramp_down = number_or(record, "Ramp down limit (MW)", unlimited);
  unit.ramp_up = reading.per_hour(ramp_up);
  unit.ramp_down = reading.per_hour(ramp_down);

  const double least = unit.series.pmin.empty() ? unit.pmin : std::ranges::max(unit.series.pmin);
  double startup = number_or(record, "Startup limit (MW)", unlimited);
  if (startup < least) {
    reading.warn(record["Startup limit (MW)"], "startup limit",
                 "this is below the minimum, and was raised to it");
    startup = least;
  }
  unit.start_limit = switching_limit(unit, startup, ramp_up, 0, record);
  // No ramp ties period 1 to a unit that was off.
  if (unit.initial_hours < 0 && unit.start_limit < std::min(startup, unit.pmax))
    unit.period_1_start_limit = std::min(startup, unit.pmax);

  unit.stop_limit =
      switching_limit(unit, number_or(record, "Shutdown limit (MW)", unlimited), ramp_down, 1, record);
  if (unit.stop_limit < unit.pmax) unit.stop_reserve_limit = unit.pmax;  // Reserve does not count against it.
}

}  // namespace

Unit thermal_unit(const JsonPlace& record, Reading& reading) {
  reading.warn_of_other_keys(record, {"Bus",
                                      "Type",
                                      power_key,
                                      cost_key,
                                      "Startup costs ($)",
                                      "Startup delays (h)",
                                      "Shutdown cost ($)",
                                      "Minimum uptime (h)",
                                      "Minimum downtime (h)",
                                      "Ramp up limit (MW)",
                                      "Ramp down limit (MW)",
                                      "Startup limit (MW)",
                                      "Shutdown limit (MW)",
                                      "Initial status (h)",
                                      "Initial power (MW)",
                                      "Must run?",
                                      "Commitment status",
                                      "Reserve eligibility",
                                      "Provides spinning reserves?",
                                      "Provides flexible capacity?",
                                      "Investment cost ($)"});
  Unit unit;
  unit.min_up = number_or(record, "Minimum uptime (h)", 1);
  unit.min_down = number_or(record, "Minimum downtime (h)", 1);
  unit.stop_cost = number_or(record, "Shutdown cost ($)", 0);
  const CostCurve curve = cost_curve(record, reading);
  set_offers(curve, record, reading, unit);
  set_status(curve, record, reading, unit);
  set_initial_state(record, reading, unit);
  set_start_costs(record, reading, unit);
  set_ramps(record, reading, unit);
  return unit;
}

}  // namespace ecodispatch::ucjl
