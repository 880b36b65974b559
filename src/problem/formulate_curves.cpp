#include "problem/formulate_curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "problem/bent.hpp"
#include "problem/formulate_arcs.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

/// The line of the piece at the low end of `range`, and a rise for each later corner within it.
template <typename Point>
Bent line_through(const std::vector<Point>& points, Interval range) {
  if (points.empty()) return {};
  const auto amount = [&](std::size_t k) {
    const auto& [power, value] = points[k];
    return value;
  };
  const auto slope_after = [&](std::size_t k) {
    return points.size() == 1 ? 0 : (amount(k + 1) - amount(k)) / (points[k + 1].power - points[k].power);
  };
  std::size_t k = 0;
  while (k + 2 < points.size() && points[k + 1].power <= range.low) ++k;
  double slope = slope_after(k);
  Bent bent{{{amount(k) - slope * points[k].power, slope}}};
  for (++k; k + 1 < points.size() && points[k].power < range.high; ++k) {
    const double rise = slope_after(k) - slope;
    // Three points on one line, but for rounding: pglib-uc's costs have 12 digits.
    if (std::abs(rise) > 1e-10 * std::abs(slope)) slope += bent.rises[points[k].power] = rise;
  }
  return bent;
}

Bent bent_of(const Curve& curve, Interval range) {
  Bent bent = line_through(curve.points, range);
  bent.smooth.add(Smooth::of(curve), 1);
  return bent;
}

/// The share 1 - efficiency of each device that works at this output is left. Geng et al. 2017, eqs. 2 to 6.
Bent after_devices(Bent curve, const Unit& unit, const std::string& pollutant, double power) {
  for (const Device& device : unit.devices) {
    if (device.pollutant != pollutant || device.threshold > power) continue;
    if (device.efficiency_slope != 0 && !curve.rises.empty())
      throw Error({"devices.csv", 0, "efficiency_slope"},
                  fmt::format("must be 0, since the {} curve of {} is piecewise", pollutant, unit.name));
    Bent left;
    left.add(curve, 1 - device.efficiency);
    const std::array<double, 4>& c = curve.smooth.c;
    if (unit.pmax > 0) left.smooth.add({{0, c[0], c[1], c[2]}}, -device.efficiency_slope / unit.pmax);
    curve = std::move(left);
  }
  return curve;
}

Bent running_cost(const Unit& unit, Interval range, std::optional<std::size_t> period) {
  const UnitSeries& series = unit.series;
  const bool has_own_offer = !period || series.offer.empty() || series.offer[*period].empty();
  Bent cost = line_through(has_own_offer ? unit.offer : series.offer[*period], range);
  Smooth polynomial = Smooth::of(unit.cost);
  if (period) polynomial.c[1] = in_period(series.cost_1, *period, polynomial.c[1]);
  cost.smooth.add(polynomial, 1);
  cost.add(bent_of(unit.fuel, range),
           period ? in_period(series.fuel_price, *period, unit.fuel_price) : unit.fuel_price);
  return cost;
}

}  // namespace

CurveMaker::CurveMaker(const Formulator& context, const Unit& unit, Interval range,
                       std::optional<double> economic_level)
    : context_(context), unit_(unit), range_(range) {
  for (const Device& device : unit.devices) {
    if (range.low < device.threshold && device.threshold <= range.high && matters(device.pollutant))
      borders_.insert(device.threshold);
  }
  if (economic_level && range.low < *economic_level && *economic_level < range.high)
    borders_.insert(*economic_level);
  if (context.counts_fuel()) add_fuel_borders();
}

// A least amount of a convex curve is not a convex rule. It is one on each straight piece.
void CurveMaker::add_fuel_borders() {
  if (std::ranges::none_of(context_.system.caps,
                           [&](const Cap& cap) { return cap.least > -unlimited && covers(cap); }))
    return;
  const Bent fuel = bent_of(unit_.fuel, range_);
  if (fuel.smooth.c[2] != 0 || fuel.smooth.c[3] != 0 || !fuel.smooth.exponentials.empty())
    throw Error(
        {"limits.csv", 0, "least"},
        fmt::format("needs straight pieces for the fuel of {}; give them in fuel_curves.csv", unit_.name));
  for (const auto& entry : fuel.rises) borders_.insert(entry.first);
}

double CurveMaker::base_price(const std::string& pollutant) const {
  const auto area = context_.system.areas.find(unit_.area);
  const bool charges = area != context_.system.areas.end() && context_.goal.minimize == "cost" &&
                       area->second.base_prices.contains(pollutant);
  return charges ? area->second.base_prices.at(pollutant) : 0;
}

bool CurveMaker::covers(const Cap& cap) const {
  return cap.units.empty() || std::ranges::count(cap.units, unit_.name) > 0;
}

bool CurveMaker::is_capped(const std::string& pollutant) const {
  const Case& system = context_.system;
  const auto holds_down = [&](const Cap& cap) {
    return cap.pollutant == pollutant && cap.amount < unlimited && covers(cap);
  };
  const auto area = system.areas.find(unit_.area);
  return std::ranges::any_of(system.caps, holds_down) ||
         (area != system.areas.end() && area->second.base_caps.contains(pollutant));
}

bool CurveMaker::matters(const std::string& pollutant) const {
  return context_.goal.minimize == pollutant || context_.goal.prices.contains(pollutant) ||
         base_price(pollutant) > 0 || is_capped(pollutant) ||
         (context_.limits_air() && context_.system.air->pollutant == pollutant);
}

// A flat price is part of the objective, which may be convex although the emission is not.
bool CurveMaker::is_convex(const Mode& mode) const {
  const Case& system = context_.system;
  for (const auto& entry : unit_.emissions) {
    const std::string& name = entry.first;
    if (has_convex_emission(mode, *context_.names.pollutant(name))) continue;
    if (is_capped(name) || (base_price(name) > 0 && system.penalty_tiers.size() > 1) ||
        (unit_.stack && context_.limits_air() && system.air->pollutant == name))
      return false;
  }
  if (context_.counts_fuel() && !has_convex_emission(mode, mode.emissions.size() - 1) && is_capped("fuel"))
    return false;
  return has_convex_objective(mode);
}

Mode CurveMaker::mode_of(Interval range, std::optional<std::size_t> period,
                         const CostSegment* segment) const {
  const Goal& goal = context_.goal;
  const std::vector<PenaltyTier>& tiers = context_.system.penalty_tiers;
  const double hours = context_.system.period_hours;
  const double flat_factor = tiers.size() > 1 ? 0 : tiers.empty() ? 1 : tiers[0].factor;
  const Bent fuel = bent_of(unit_.fuel, range);
  Bent objective;
  std::vector<Bent> emissions(context_.weights.size());
  for (const auto& [name, emission] : unit_.emissions) {
    const std::size_t pollutant = *context_.names.pollutant(name);
    Bent& curve = emissions[pollutant];
    curve.add(bent_of(emission.curve, range), hours);
    if (emission.per_fuel != 0) curve.add(fuel, emission.per_fuel * hours);
    if (!unit_.devices.empty()) curve = after_devices(curve, unit_, name, range.low);
    objective.add(curve,
                  unit_.penalty_factor * (context_.weights[pollutant] + base_price(name) * flat_factor));
  }
  if (context_.counts_fuel()) emissions.back().add(fuel, hours);
  // Eq. 4.42 with a constant factor, pf dC/dP = lambda, is the optimality condition of pf * C.
  const double weight = unit_.penalty_factor * hours;
  objective.add(fuel, goal.minimize == "fuel" ? weight : 0);
  if (goal.minimize == "cost")
    objective.add(segment != nullptr ? Bent{{segment->polynomial}} : running_cost(unit_, range, period),
                  weight);
  return mode_from(range, std::move(objective), std::move(emissions));
}

// On its threshold a device works. Where that raises the objective, as under a negative price, the best
// output is just under it, and the two modes must not share the point.
double CurveMaker::end_before(double border) const {
  constexpr double margin = 1e-5;  // MW: ten times what the checker allows.
  double rise = 0;
  for (const auto& [name, emission] : unit_.emissions) {
    if (unit_.devices.empty()) break;
    Bent curve = bent_of(emission.curve, {border, border});
    curve.add(bent_of(unit_.fuel, {border, border}), emission.per_fuel);
    const double removed = after_devices(curve, unit_, name, border - margin).smooth.value(border) -
                           after_devices(curve, unit_, name, border).smooth.value(border);
    rise -= (context_.weights[*context_.names.pollutant(name)] + base_price(name)) * removed;
  }
  return rise > 0 ? border - margin : border;
}

Curves CurveMaker::modes_in(std::optional<std::size_t> period) const {
  if (borders_.empty()) return {mode_of(range_, period)};
  Curves curves;
  double low = range_.low;
  for (const double border : borders_) {
    curves.modes.push_back(mode_of({low, std::max(low, end_before(border))}, period));
    low = border;
  }
  curves.modes.push_back(mode_of({low, range_.high}, period));
  static_cast<Mode&>(curves) = mode_of(range_, period);
  return curves;
}

bool CurveMaker::has_segments() const {
  return !unit_.cost_segments.empty() && context_.goal.minimize == "cost";
}

ValvePoints CurveMaker::ripple_of(const ValvePoints& valves, double origin) const {
  if (context_.goal.minimize != "cost") return {};
  return {valves.scale * unit_.penalty_factor * context_.system.period_hours, valves.rate,
          valves.origin.value_or(origin)};
}

std::vector<Arc> CurveMaker::arcs_of(const Curves& curves, std::optional<std::size_t> period) const {
  std::vector<Arc> arcs;
  for (const Mode& mode : curves.all_modes()) {
    if (!has_segments()) {
      append_arcs(mode, ripple_of(unit_.valves, unit_.pmin), unit_.prohibited_zones, arcs);
      continue;
    }
    for (const CostSegment& segment : unit_.cost_segments) {
      const Interval part = Interval{mode.pmin, mode.pmax}.within({segment.range.min, segment.range.max});
      // A segment that only touches the mode counts where no other mode has that output with these devices.
      if (part.low < part.high ||
          (part.low == part.high && (part.low == mode.pmin || part.low == range_.high)))
        append_arcs(mode_of(part, period, &segment), ripple_of(segment.valves, segment.range.min),
                    unit_.prohibited_zones, arcs);
    }
  }
  if (arcs.empty())
    throw Error({"prohibited_zones.csv"}, fmt::format("the zones of {} leave it no output", unit_.name));
  return arcs;
}

Curves CurveMaker::make(std::optional<std::size_t> period) const {
  Curves curves = modes_in(period);
  const bool has_convex_modes =
      !has_segments() &&
      std::ranges::all_of(curves.all_modes(), [&](const Mode& mode) { return is_convex(mode); });
  const bool has_ripple =
      context_.goal.minimize == "cost" && unit_.valves.scale != 0 && unit_.valves.rate != 0;
  if (has_convex_modes && !has_ripple && unit_.prohibited_zones.empty() && !always_has_arcs_) return curves;
  curves.arcs = arcs_of(curves, period);
  // The ripple only adds, so a convex curve without it lies under the arcs already.
  if (!has_convex_modes || !curves.modes.empty())
    static_cast<Mode&>(curves) = lines_under(curves.arcs, range_);
  curves.modes.clear();
  return curves;
}

}  // namespace ecodispatch
