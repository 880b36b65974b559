// A Unit as a Resource.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "problem/formulate.hpp"

namespace ecodispatch {
namespace {

[[noreturn]] void refuse_falling_slope(const std::string& unit, const std::string& curve, double power) {
  throw Error(fmt::format(
      "the {} of {} has a falling slope at {:.6g} MW; no dispatch method handles a curve that is not convex",
      curve, unit, power));
}

/// Adds `weight` times an offer, as the line of its piece at pmin and a kink for each later corner.
void add_offer(const Unit& unit, double weight, Mode& mode) {
  const std::vector<OfferPoint>& offer = unit.offer;
  if (offer.empty()) return;
  const auto slope_after = [&](std::size_t k) {
    return offer.size() == 1 ? 0
                             : (offer[k + 1].cost - offer[k].cost) / (offer[k + 1].power - offer[k].power);
  };
  std::size_t k = 0;
  while (k + 2 < offer.size() && offer[k + 1].power <= mode.pmin) ++k;
  double slope = slope_after(k);
  mode.objective.add({{offer[k].cost - slope * offer[k].power, slope}}, weight);
  for (++k; k + 1 < offer.size() && offer[k].power < mode.pmax; ++k) {
    const double rise = slope_after(k) - slope;
    // Three points on one line, but for rounding: pglib-uc's costs have 12 digits.
    if (std::abs(rise) <= 1e-10 * std::abs(slope)) continue;
    if (rise < 0) refuse_falling_slope(unit.name, "offer", offer[k].power);
    mode.kinks.push_back({offer[k].power, weight * rise});
    slope += rise;
  }
}

/// The share 1 - efficiency of each device that works at this output is left. Geng et al. 2017, eqs. 2 to 6.
Smooth after_devices(Smooth curve, const Unit& unit, const std::string& pollutant, double power) {
  for (const Device& device : unit.devices) {
    if (device.pollutant != pollutant || device.threshold > power) continue;
    Smooth left;
    left.add(curve, 1 - device.efficiency);
    if (unit.pmax > 0)
      left.add({{0, curve.c[0], curve.c[1], curve.c[2]}}, -device.efficiency_slope / unit.pmax);
    curve = std::move(left);
  }
  return curve;
}

Staircase staircase_of(const std::vector<CyclingStep>& steps, double weight) {
  Staircase stairs = {{0, 0, 0}};
  double per_mw = 0;  // What the prices have come to at the step.
  for (const CyclingStep& step : steps) {
    per_mw += stairs.back().slope * (step.above - stairs.back().from);
    stairs.push_back(
        {step.above, per_mw + weight * (step.charge - step.price * step.above), weight * step.price});
  }
  return stairs;
}

class ResourceMaker {
 public:
  ResourceMaker(const Formulator& context, const Unit& unit)
      : context_(context), system_(context.system), goal_(context.goal), unit_(unit) {}

  [[nodiscard]] Resource make() const;

 private:
  /// What the unit's area charges per unit of a pollutant, before the factor of a tier.
  [[nodiscard]] double base_price(const std::string& pollutant) const;
  [[nodiscard]] bool has_tiers() const { return system_.penalty_tiers.size() > 1; }
  /// Whether the objective, a cap or the air counts the unit's pollutant.
  [[nodiscard]] bool matters(const std::string& pollutant) const;
  /// With the devices that work at the low end of `range`.
  [[nodiscard]] Mode mode_of(Interval range) const;
  [[nodiscard]] std::vector<Mode> modes_of(const std::optional<Cycling>& cycling) const;
  [[nodiscard]] std::optional<Cycling> cycling() const;
  void add_tiers(Resource& resource) const;
  /// The steps by period, without their first `skipped` hours, and without a tail that gives nothing.
  [[nodiscard]] std::vector<TrajectoryPoint> points_of(const std::vector<TrajectoryStep>& steps,
                                                       double skipped) const;

  const Formulator& context_;
  const Case& system_;
  const Goal& goal_;
  const Unit& unit_;
};

double ResourceMaker::base_price(const std::string& pollutant) const {
  const auto area = system_.areas.find(unit_.area);
  const bool charges =
      area != system_.areas.end() && goal_.minimize == "cost" && area->second.base_prices.contains(pollutant);
  return charges ? area->second.base_prices.at(pollutant) : 0;
}

bool ResourceMaker::matters(const std::string& pollutant) const {
  const auto covers = [&](const Cap& cap) {
    return cap.pollutant == pollutant && cap.amount < unlimited &&
           (cap.units.empty() || std::ranges::count(cap.units, unit_.name) > 0);
  };
  const auto area = system_.areas.find(unit_.area);
  return goal_.minimize == pollutant || goal_.prices.contains(pollutant) || base_price(pollutant) > 0 ||
         std::ranges::any_of(system_.caps, covers) ||
         (area != system_.areas.end() && area->second.base_caps.contains(pollutant)) ||
         (context_.limits_air() && system_.air->pollutant == pollutant);
}

Mode ResourceMaker::mode_of(Interval range) const {
  const double hours = system_.period_hours;
  Mode mode{.pmin = range.low, .pmax = range.high, .emissions = std::vector<Smooth>(context_.weights.size())};
  const Smooth fuel = Smooth::of(unit_.fuel);
  const double flat_factor = has_tiers()                     ? 0
                             : system_.penalty_tiers.empty() ? 1
                                                             : system_.penalty_tiers[0].factor;
  for (const auto& [name, emission] : unit_.emissions) {
    const std::size_t pollutant = *context_.names.pollutant(name);
    Smooth& curve = mode.emissions[pollutant];
    curve.add(Smooth::of(emission.curve), hours);
    curve.add(fuel, emission.per_fuel * hours);
    if (!unit_.devices.empty()) curve = after_devices(curve, unit_, name, range.low);
    mode.objective.add(curve,
                       unit_.penalty_factor * (context_.weights[pollutant] + base_price(name) * flat_factor));
  }
  // Eq. 4.42 with a constant factor, pf dC/dP = lambda, is the optimality condition of pf * C.
  const double weight = unit_.penalty_factor * hours;
  if (goal_.minimize == "fuel") mode.objective.add(fuel, weight);
  if (goal_.minimize == "cost") {
    mode.objective.add(Smooth::of(unit_.cost), weight);
    mode.objective.add(fuel, unit_.fuel_price * weight);
    add_offer(unit_, weight, mode);
  }
  if (const auto power = mode.objective.concave_point(range.low, range.high)) {
    refuse_falling_slope(unit_.name,
                         goal_.minimize + (goal_.prices.empty() ? " curve" : " with prices") +
                             (unit_.devices.empty() ? "" : ", after devices.csv,"),
                         *power);
  }
  return mode;
}

std::vector<Mode> ResourceMaker::modes_of(const std::optional<Cycling>& cycling) const {
  std::set<double> borders;
  for (const Device& device : unit_.devices) {
    if (unit_.pmin < device.threshold && device.threshold <= unit_.pmax && matters(device.pollutant))
      borders.insert(device.threshold);
  }
  if (cycling && unit_.pmin < unit_.economic_level && unit_.economic_level < unit_.pmax)
    borders.insert(unit_.economic_level);
  if (borders.empty()) return {};
  std::vector<Mode> modes;
  double low = unit_.pmin;
  for (const double border : borders) modes.push_back(mode_of({std::exchange(low, border), border}));
  modes.push_back(mode_of({low, unit_.pmax}));
  return modes;
}

std::optional<Cycling> ResourceMaker::cycling() const {
  const auto costs = [](const CyclingStep& step) { return step.price > 0 || step.charge > 0; };
  if (goal_.minimize != "cost" ||
      (std::ranges::none_of(unit_.rise_prices, costs) && std::ranges::none_of(unit_.fall_prices, costs)))
    return std::nullopt;
  Cycling rule{unit_.economic_level, staircase_of(unit_.rise_prices, unit_.penalty_factor),
               staircase_of(unit_.fall_prices, unit_.penalty_factor)};
  if (unit_.initial_hours < 0) rule.level_before = 0;
  if (unit_.initial_hours > 0 && unit_.initial_power) rule.level_before = rule.level_of(*unit_.initial_power);
  return rule;
}

// Geng et al. 2017, eq. 15.
void ResourceMaker::add_tiers(Resource& resource) const {
  const double hours = static_cast<double>(system_.periods()) * system_.period_hours;
  for (const auto& [name, emission] : unit_.emissions) {
    if (!(base_price(name) > 0) || !emits(unit_, name)) continue;
    const std::size_t pollutant = *context_.names.pollutant(name);
    require_convex_emission(resource, pollutant, name);
    resource.tiers.resize(context_.weights.size());
    for (const auto& [level, factor] : system_.penalty_tiers)
      resource.tiers[pollutant].push_back(
          {level * emission.standard * hours, 0, factor * unit_.penalty_factor * base_price(name)});
  }
}

std::vector<TrajectoryPoint> ResourceMaker::points_of(const std::vector<TrajectoryStep>& steps,
                                                      double skipped) const {
  constexpr double no_time = 1e-7;  // Hours
  const TrajectoryPoint idle{.emissions = std::vector<double>(context_.weights.size())};
  std::vector<TrajectoryPoint> points;
  double unfilled = 0;  // Hours of the last period.
  for (const TrajectoryStep& step : steps) {
    double left = step.hours - skipped;
    skipped = std::max(-left, 0.0);
    while (left > no_time) {
      if (unfilled <= no_time) {
        points.push_back(idle);
        unfilled = system_.period_hours;
      }
      const double hours = std::min(left, unfilled);
      points.back().power += step.power * hours / system_.period_hours;
      for (const auto& [pollutant, rate] : step.emissions)
        points.back().emissions[*context_.names.pollutant(pollutant)] += rate * hours;
      left -= hours;
      unfilled -= hours;
    }
  }
  while (!points.empty() && points.back() == idle) points.pop_back();
  for (TrajectoryPoint& point : points)
    point.objective =
        unit_.penalty_factor *
        std::inner_product(context_.weights.begin(), context_.weights.end(), point.emissions.begin(), 0.0);
  return points;
}

Resource ResourceMaker::make() const {
  const double hours = system_.period_hours;
  const auto regulation = [&](double ramp) {
    return unit_.is_thermal() ? std::min(unit_.regulation_limit.value_or(ramp / 6), unit_.pmax - unit_.pmin)
                              : 0;
  };
  Resource resource{mode_of({unit_.pmin, unit_.pmax}), unit_.name};
  resource.penalty_factor = unit_.penalty_factor;
  resource.ramp_up = unit_.ramp_up * hours;
  resource.ramp_down = unit_.ramp_down * hours;
  resource.start_limit = unit_.start_limit;
  resource.stop_limit = unit_.stop_limit;
  resource.stop_reserve_limit = unit_.stop_reserve_limit.value_or(unit_.stop_limit);
  for (const auto& [least, most] : unit_.availability) resource.profile.push_back({least, most});
  resource.holds_reserve = unit_.is_thermal();
  resource.regulation_up = regulation(unit_.ramp_up);
  resource.regulation_down = regulation(unit_.ramp_down);
  resource.quick_start = quick_start_of(unit_, hours);
  resource.initially_on = unit_.initial_hours > 0;
  if (resource.initially_on) resource.initial_power = unit_.initial_power;
  resource.cycling = cycling();
  resource.modes = modes_of(resource.cycling);
  if (has_tiers()) add_tiers(resource);
  if (!unit_.start_trajectory.empty() || !unit_.stop_trajectory.empty()) {
    resource.trajectories = {
        points_of({unit_.start_trajectory.rbegin(), unit_.start_trajectory.rend()}, 0),
        points_of(unit_.stop_trajectory, 0),
        points_of(unit_.stop_trajectory, resource.initially_on ? unlimited : -unit_.initial_hours)};
  }
  if (unit_.storage_energy) {
    resource.storage = {*unit_.storage_energy / hours, unit_.initial_energy / hours,
                        unit_.final_energy.value_or(unit_.initial_energy) / hours, unit_.charge_efficiency,
                        unit_.discharge_efficiency};
  }
  return resource;
}

}  // namespace

Resource Formulator::resource_of(const Unit& unit) const { return ResourceMaker(*this, unit).make(); }

QuickStart quick_start_of(const Unit& unit, double period_hours) {
  if (unit.quick_start == 0 || !unit.is_thermal()) return {};
  const std::size_t left =
      unit.initial_hours < 0 ? periods_in(unit.min_down + unit.initial_hours, period_hours) : 0;
  return {unit.quick_start, periods_in(unit.min_down, period_hours), std::max<std::size_t>(left, 1) - 1};
}

void require_convex_emission(const Resource& unit, std::size_t pollutant, const std::string& name) {
  for (const Mode& mode : unit.all_modes()) {
    if (const auto power = mode.emissions[pollutant].concave_point(mode.pmin, mode.pmax))
      refuse_falling_slope(unit.name, name + " curve", *power);
  }
}

}  // namespace ecodispatch
