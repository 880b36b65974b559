// A unit, a link or a load that may go unserved, as a Resource.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "problem/formulate_curves.hpp"

namespace ecodispatch {
namespace {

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
  ResourceMaker(const Formulator& context, std::size_t unit)
      : context_(context),
        system_(context.system),
        goal_(context.goal),
        unit_(system_.units[unit]),
        index_(unit) {}

  [[nodiscard]] Resource make() const;

 private:
  [[nodiscard]] std::optional<Cycling> cycling() const;
  [[nodiscard]] Interval widest_range() const;
  void add_profile(Resource& resource) const;
  void add_curves(const CurveMaker& curves, Resource& resource) const;
  void add_reserves(Resource& resource) const;
  void add_starts(Resource& resource) const;
  void add_storage(Resource& resource) const;
  void add_tiers(const CurveMaker& curves, Resource& resource) const;
  /// The steps by period, without their first `skipped` hours, and without a tail that gives nothing.
  [[nodiscard]] std::vector<TrajectoryPoint> points_of(const std::vector<TrajectoryStep>& steps,
                                                       double skipped) const;

  const Formulator& context_;
  const Case& system_;
  const Goal& goal_;
  const Unit& unit_;
  std::size_t index_;
};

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
void ResourceMaker::add_tiers(const CurveMaker& curves, Resource& resource) const {
  const double hours = static_cast<double>(system_.periods()) * system_.period_hours;
  for (const auto& [name, emission] : unit_.emissions) {
    if (!(curves.base_price(name) > 0) || !emits(unit_, name)) continue;
    const std::size_t pollutant = *context_.names.pollutant(name);
    resource.tiers.resize(context_.weights.size());
    for (const auto& [level, factor] : system_.penalty_tiers)
      resource.tiers[pollutant].push_back(
          {level * emission.standard * hours, 0, factor * unit_.penalty_factor * curves.base_price(name)});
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

Interval ResourceMaker::widest_range() const {
  Interval range{unit_.pmin, unit_.pmax};
  for (const double least : unit_.series.pmin) range.low = std::min(range.low, least);
  for (const double most : unit_.series.pmax) range.high = std::max(range.high, most);
  return range;
}

void ResourceMaker::add_profile(Resource& resource) const {
  const UnitSeries& series = unit_.series;
  const bool has_ranges = !unit_.availability.empty() || !series.pmin.empty() || !series.pmax.empty();
  for (std::size_t t = 0; has_ranges && t < system_.periods(); ++t) {
    const auto [least, most] = unit_.range_in(t);
    resource.profile.push_back(unit_.is_out(t) ? Interval{resource.pmin, resource.pmax}
                                               : Interval{least, most});
  }
}

void ResourceMaker::add_curves(const CurveMaker& curves, Resource& resource) const {
  const UnitSeries& series = unit_.series;
  static_cast<Curves&>(resource) = curves.make();
  resource.curves.clear();
  if (goal_.minimize != "cost" ||
      (series.fuel_price.empty() && series.cost_1.empty() && series.offer.empty()))
    return;
  std::map<std::pair<double, double>, std::shared_ptr<const Curves>> known = {
      {{unit_.fuel_price, unit_.cost.polynomial[1]}, nullptr}};
  for (std::size_t t = 0; t < system_.periods(); ++t) {
    if (!series.offer.empty() && !series.offer[t].empty()) {
      resource.curves.push_back(std::make_shared<Curves>(curves.make(t)));
      continue;
    }
    const auto [entry, is_new] = known.try_emplace({in_period(series.fuel_price, t, unit_.fuel_price),
                                                    in_period(series.cost_1, t, unit_.cost.polynomial[1])});
    if (is_new) entry->second = std::make_shared<Curves>(curves.make(t));
    resource.curves.push_back(entry->second);
  }
}

void ResourceMaker::add_reserves(Resource& resource) const {
  const auto regulation = [&](double ramp) {
    return unit_.is_thermal()
               ? std::min(unit_.regulation_limit.value_or(ramp / 6), resource.pmax - resource.pmin)
               : 0;
  };
  resource.regulation_up = regulation(unit_.ramp_up);
  resource.regulation_down = regulation(unit_.ramp_down);
  resource.quick_start = quick_start_of(unit_, system_.period_hours);
  resource.first_column = context_.layout.first_columns[index_];
  for (const std::size_t k : context_.layout.products[index_]) {
    const ReserveProduct& product = system_.reserve_products[k];
    const double time = response_time(product, system_.period_hours);
    const double ramp = product.is_up ? resource.ramp_up : resource.ramp_down;
    const double span = resource.pmax - resource.pmin;
    resource.products.push_back({k, product.is_up, time == unlimited && unit_.is_thermal(),
                                 std::max(time, ramp) < unlimited ? std::min(time * ramp, span) : span});
  }
}

void ResourceMaker::add_starts(Resource& resource) const {
  std::vector<double> rates(context_.weights.size());
  for (const auto& [name, emission] : unit_.emissions)
    rates[*context_.names.pollutant(name)] = emission.per_start_fuel;
  if (context_.counts_fuel()) rates.back() = 1;
  const bool counts_fuel = std::ranges::count(rates, 0) < std::ssize(rates);
  resource.switching = switching_by_period(system_, unit_, goal_, counts_fuel);
  if (counts_fuel && resource.switching.most_fuel > 0) resource.start_emissions = std::move(rates);
  if (unit_.start_trajectory.empty() && unit_.stop_trajectory.empty()) return;
  resource.trajectories = {
      points_of({unit_.start_trajectory.rbegin(), unit_.start_trajectory.rend()}, 0),
      points_of(unit_.stop_trajectory, 0),
      points_of(unit_.stop_trajectory, resource.initially_on ? unlimited : -unit_.initial_hours)};
}

void ResourceMaker::add_storage(Resource& resource) const {
  const double hours = system_.period_hours;
  const double weight = goal_.minimize == "cost" ? unit_.penalty_factor * hours : 0;
  // Under a rolling horizon a cyclic unit ends at its initial energy, which must then be allowed.
  const double least_initial =
      unit_.cyclic ? in_period(unit_.series.min_energy, system_.periods() - 1, unit_.min_energy) : 0;
  resource.storage = {.capacity = *unit_.storage_energy / hours,
                      .initial = std::max(unit_.initial_energy, least_initial) / hours,
                      .final = unit_.cyclic ? 0 : unit_.final_energy.value_or(unit_.initial_energy) / hours,
                      .charge_efficiency = unit_.charge_efficiency,
                      .discharge_efficiency = unit_.discharge_efficiency,
                      .retention = std::pow(1 - unit_.self_discharge, hours),
                      .least = unit_.min_energy / hours,
                      .charge_cost = weight * unit_.charge_cost,
                      .discharge_cost = weight * unit_.discharge_cost,
                      .spill_cost = weight * unit_.spill_cost,
                      .holding_cost = weight * hours * unit_.holding_cost,
                      .is_cyclic = unit_.cyclic,
                      .is_simultaneous = unit_.simultaneous};
  const UnitSeries& series = unit_.series;
  resource.inflow = series.inflow;
  for (std::size_t t = 0; t < std::max(series.min_energy.size(), series.max_energy.size()); ++t)
    resource.levels.push_back({in_period(series.min_energy, t, unit_.min_energy) / hours,
                               in_period(series.max_energy, t, *unit_.storage_energy) / hours});
}

Resource ResourceMaker::make() const {
  Resource resource;
  resource.cycling = cycling();
  CurveMaker curves(context_, unit_, widest_range(),
                    resource.cycling ? std::optional(unit_.economic_level) : std::nullopt);
  add_curves(curves, resource);
  if (std::ranges::any_of(resource.curves, [&](const auto& own) {
        return own && own->arcs.empty() != resource.arcs.empty();
      })) {
    curves.always_make_arcs();
    add_curves(curves, resource);
  }
  resource.name = unit_.name;
  resource.role = unit_.is_thermal() ? Role::thermal : unit_.storage_energy ? Role::storage : Role::renewable;
  resource.penalty_factor = unit_.penalty_factor;
  resource.ramp_up = unit_.ramp_up * system_.period_hours;
  resource.ramp_down = unit_.ramp_down * system_.period_hours;
  resource.start_limit = unit_.start_limit;
  resource.period_1_start_limit =
      unit_.initial_hours > 0 ? unit_.start_limit : unit_.period_1_start_limit.value_or(unit_.start_limit);
  resource.stop_limit = unit_.stop_limit;
  resource.stop_reserve_limit = unit_.stop_reserve_limit.value_or(unit_.stop_limit);
  resource.initially_on = unit_.initial_hours > 0;
  if (resource.initially_on) resource.initial_power = unit_.initial_power;
  add_profile(resource);
  add_reserves(resource);
  add_starts(resource);
  if (system_.penalty_tiers.size() > 1) add_tiers(curves, resource);
  if (unit_.storage_energy) add_storage(resource);
  return resource;
}

/// One that is always on, with a price per MW and period.
Resource linear_resource(std::string name, Role role, std::vector<Interval> profile, double price,
                         std::size_t pollutants) {
  Resource resource;
  static_cast<Mode&>(resource) = {std::ranges::min(profile, {}, &Interval::low).low,
                                  std::ranges::max(profile, {}, &Interval::high).high,
                                  {{0, price}},
                                  {},
                                  std::vector<Smooth>(pollutants)};
  resource.name = std::move(name);
  resource.role = role;
  resource.profile = std::move(profile);
  return resource;
}

}  // namespace

Resource Formulator::unit_resource(std::size_t unit) const { return ResourceMaker(*this, unit).make(); }

Resource Formulator::link_resource(const Link& link) const {
  std::vector<Interval> profile;
  for (std::size_t t = 0; t < system.periods(); ++t)
    profile.push_back({allowed_in(link, t).min, allowed_in(link, t).max});
  const double weight = goal.minimize == "cost" ? system.period_hours : 0;
  Resource resource =
      linear_resource(link.name, Role::link, std::move(profile), weight * link.cost, weights.size());
  resource.yield = link.efficiency - 1;
  for (const double cost : link.costs) {
    Curves curves = static_cast<const Curves&>(resource);
    curves.objective = {{0, weight * cost}};
    resource.curves.push_back(std::make_shared<Curves>(std::move(curves)));
  }
  return resource;
}

Resource Formulator::unserved_resource(const std::string& bus) const {
  const ShortfallPrices& prices = system.shortfall_prices;
  std::vector<Interval> profile;
  for (const double load : system.bus_loads.empty() ? system.load.demand : system.bus_loads.at(bus))
    profile.push_back({0, std::max(load, 0.0)});
  const double price = prices.unserved_at.contains(bus) ? prices.unserved_at.at(bus) : *prices.unserved;
  return linear_resource("the unserved load at " + bus, Role::unserved, std::move(profile),
                         price * system.period_hours, weights.size());
}

QuickStart quick_start_of(const Unit& unit, double period_hours) {
  if (unit.quick_start == 0 || !unit.is_thermal()) return {};
  const std::size_t left =
      unit.initial_hours < 0 ? periods_in(unit.min_down + unit.initial_hours, period_hours) : 0;
  return {unit.quick_start, periods_in(unit.min_down, period_hours), std::max<std::size_t>(left, 1) - 1};
}

}  // namespace ecodispatch
