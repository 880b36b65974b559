#include "problem/resource.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

void stretch_to(Interval& range, double value) {
  range = {std::min(range.low, value), std::max(range.high, value)};
}

template <typename Amount>
void stretch_to_trajectories(Interval& range, const Trajectories& trajectories, Amount amount) {
  for (const auto* points : {&trajectories.before_start, &trajectories.after_stop}) {
    for (const TrajectoryPoint& point : *points) stretch_to(range, amount(point));
  }
  for (const TrajectoryPoint& point : trajectories.left_over) stretch_to(range, amount(point));
}

}  // namespace

double Mode::objective_at(double power) const {
  double sum = objective.value(power);
  for (const Kink& kink : kinks) sum += kink.rise * std::max(0.0, power - kink.at);
  return sum;
}

double Mode::slope_at(double power) const {
  double sum = objective.slope(power);
  for (const Kink& kink : kinks) sum += power >= kink.at ? kink.rise : 0;
  return sum;
}

const Mode& Resource::mode_at(double power) const {
  for (auto mode = modes.rbegin(); mode != modes.rend(); ++mode) {
    if (mode->pmin <= power + 5 * power_slack(0) || mode + 1 == modes.rend()) return *mode;
  }
  return *this;
}

// A convex curve is highest at an end.
Interval Resource::emission_range(std::size_t pollutant) const {
  Interval range;
  for (const Mode& mode : all_modes()) {
    const Smooth& curve = mode.emissions[pollutant];
    for (const double value :
         {curve.value(mode.pmin), curve.value(mode.pmax), curve.tangent_floor(mode.pmin, mode.pmax)})
      stretch_to(range, value);
  }
  stretch_to_trajectories(range, trajectories,
                          [&](const TrajectoryPoint& point) { return point.emissions[pollutant]; });
  return range;
}

Interval Resource::objective_range() const {
  Interval range;
  for (const Mode& mode : all_modes()) {
    for (const double value : {mode.objective_at(mode.pmin), mode.objective_at(mode.pmax),
                               mode.objective.tangent_floor(mode.pmin, mode.pmax)})
      stretch_to(range, value);
  }
  stretch_to_trajectories(range, trajectories, [](const TrajectoryPoint& point) { return point.objective; });
  const auto add = [&](Interval more) { range = {range.low + more.low, range.high + more.high}; };
  Interval switches;
  stretch_to(switches, switching.stop_cost);
  for (const auto* costs : {&switching.restart_costs, &switching.first_start_costs}) {
    for (const double cost : *costs) stretch_to(switches, cost);
  }
  add(switches);
  for (std::size_t p = 0; p < tiers.size(); ++p) {
    if (tiers[p].empty()) continue;
    const Interval emitted = emission_range(p);
    add({tiers[p].back().slope * emitted.low, tiers[p].back().at(emitted.high)});
  }
  if (cycling) {
    const double most = std::max(pmax, cycling->level_before.value_or(0));
    add({0, std::max(cycling->cost_of(most + 1), cycling->cost_of(-most - 1))});
  }
  return range;
}

bool Resource::limits_tie_periods() const {
  if (has_ramps() || std::min({start_limit, stop_limit, stop_reserve_limit}) < pmax) return true;
  return initial_power && (*initial_power - ramp_down > pmin || *initial_power + ramp_up < pmax);
}

}  // namespace ecodispatch
