#include "dispatch/nonconvex/day/polish.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/methods.hpp"

namespace ecodispatch {
namespace {

constexpr int most_polish_rounds = 12;
constexpr double least_polish_gain = 1e-9;  ///< Of the objective, for another round.

bool arcs_join(const Arc& lower, const Arc& upper) {
  const double value = lower.objective_at(lower.range.high);
  return lower.range.high == upper.range.low &&
         std::abs(upper.objective_at(upper.range.low) - value) <= 1e-9 * (1 + std::abs(value));
}

/// The tangent with the smooth part's curvature, bent further wherever a later arc sets out more steeply.
Curves convex_model_at(const UnitPeriod& slot, double power) {
  Curves model{{power, power}};
  const Arc* own = slot.arc_at(power);
  if (own == nullptr || slot.is_fixed()) return model;
  const double half = std::max(own->smooth.curvature(power), 0.0) / 2;
  const double slope = own->slope_at(power) - 2 * half * power;
  model.objective.c = {own->objective_at(power) - power * (slope + half * power), slope, half, 0};
  const Smooth tangent = model.objective;

  const Arc* low = own;
  for (double bent = 0;
       low != slot.arcs.data() && low->range.low > slot.range.low && arcs_join(low[-1], *low);) {
    const double border = (low--)->range.low;
    const double rise = tangent.slope(border) - bent - low->slope_at(border);
    if (rise <= 1e-9 * std::abs(slope)) continue;
    bent += rise;
    model.objective.add({{border, -1}}, rise);
    model.kinks.insert(model.kinks.begin(), {border, rise});
  }
  const Arc* high = own;
  for (double bent = 0;
       high != &slot.arcs.back() && high->range.high < slot.range.high && arcs_join(*high, high[1]);) {
    const double border = (high++)->range.high;
    const double rise = high->slope_at(border) - tangent.slope(border) - bent;
    if (rise <= 1e-9 * std::abs(slope)) continue;
    bent += rise;
    model.kinks.push_back({border, rise});
  }
  model.pmin = std::max(low->range.low, slot.range.low);
  model.pmax = std::max(std::min(high->range.high, slot.range.high), model.pmin);
  std::erase_if(model.kinks,
                [&](const Kink& kink) { return kink.at <= model.pmin || kink.at >= model.pmax; });
  return model;
}

Problem convex_day_at(const RampedDay& day, const Grid<double>& power) {
  Problem problem{.resources = std::vector<Resource>(day.units()),
                  .demand = day.requirement,
                  .losses = *day.losses,
                  .has_profiles = true,
                  .on = Commitment(day.periods(), day.units(), 1)};
  for (std::size_t i = 0; i < day.units(); ++i) {
    Resource& unit = problem.resources[i];
    Interval hull{unlimited, -unlimited};
    for (std::size_t t = 0; t < day.periods(); ++t) {
      const UnitPeriod& slot = day.slots(t, i);
      const auto model = std::make_shared<const Curves>(convex_model_at(slot, power(t, i)));
      unit.curves.push_back(model);
      unit.profile.push_back({model->pmin, model->pmax});
      hull = {std::min(hull.low, model->pmin), std::max(hull.high, model->pmax)};
      unit.ramp_up = std::min(unit.ramp_up, slot.ramp_up);
      unit.ramp_down = std::min(unit.ramp_down, slot.ramp_down);
      problem.on(t, i) = slot.is_on ? 1 : 0;
    }
    unit.pmin = hull.low;
    unit.pmax = hull.high;
  }
  return problem;
}

}  // namespace

DaySchedule polish_day(const RampedDay& day, const Grid<double>& start, double to_beat,
                       const std::function<bool()>& goes_on) {
  const Settings settings{.threads = 1, .goes_on = goes_on};
  DaySchedule best{start};
  for (int round = 0; round < most_polish_rounds && goes_on(); ++round) {
    const Problem model = convex_day_at(day, best.power);
    Solution solution = solve_exact(model, settings);
    if (!solution.solved()) break;
    for (std::size_t t = 0; t < day.periods(); ++t) {
      for (std::size_t i = 0; i < day.units(); ++i) {
        const Interval range = model.resources[i].profile[t];
        solution.power(t, i) = std::clamp(solution.power(t, i), range.low, range.high);
      }
    }
    const double objective = day.objective_at(solution.power);
    const double gain = best.objective - objective;
    if (!(gain > 0) || !day.is_kept_by(solution.power)) break;
    best = {std::move(solution.power), objective, std::move(solution.lambda)};
    if (gain <= least_polish_gain * std::abs(objective) || objective >= to_beat) break;
  }
  return best;
}

}  // namespace ecodispatch
