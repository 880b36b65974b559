#include "dispatch/nonconvex/day/day.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dispatch/nonconvex/separable_losses.hpp"
#include "problem/slice.hpp"

namespace ecodispatch {
namespace {

/// MW by which rounding may put an output off its arc.
constexpr double off_arc_rounding = 1e-10;

/// Cuts the range to `allowed`, and then to its arcs. Ramps that rounding alone misses leave a point.
bool narrow_slot(UnitPeriod& slot, Interval allowed) {
  const Interval asked = slot.range.within(allowed);
  const double slack = power_slack(asked.high);
  Interval hull{unlimited, -unlimited};
  for (const Arc& arc : slot.arcs) {
    Interval part = arc.range.within(asked);
    if (part.low > part.high + slack) continue;
    if (part.low > part.high) part.low = part.high = std::clamp(part.low, arc.range.low, arc.range.high);
    hull = {std::min(hull.low, part.low), std::max(hull.high, part.high)};
  }
  slot.range = hull;
  if (hull.low > hull.high) return false;
  if (hull.high - hull.low < off_arc_rounding) slot.range.high = hull.low;
  return true;
}

Interval ramp_reach_after(Interval before, const UnitPeriod& slot) {
  return {before.low - slot.ramp_down, before.high + slot.ramp_up};
}

Interval ramp_reach_before(Interval after, const UnitPeriod& next) {
  return {after.low - next.ramp_up, after.high + next.ramp_down};
}

}  // namespace

const Arc* UnitPeriod::arc_at(double power) const {
  const Arc* best = nullptr;
  for (const Arc& arc : arcs) {
    if (std::abs(arc.range.excess(power)) > off_arc_rounding) continue;
    if (best == nullptr || arc.objective_at(power) < best->objective_at(power)) best = &arc;
  }
  return best;
}

double UnitPeriod::objective_at(double power) const {
  const Arc* arc = arc_at(power);
  return arc != nullptr ? arc->objective_at(power) : unlimited;
}

double RampedDay::total_width() const {
  double sum = 0;
  for (std::size_t t = 0; t < periods(); ++t) {
    for (const UnitPeriod& slot : slots.row(t)) sum += slot.range.high - slot.range.low;
  }
  return sum;
}

double RampedDay::shortfall(std::size_t t, std::span<const double> power) const {
  const double lost = has_losses() ? (*losses)->at(power) : 0;
  return requirement[t] + lost - std::accumulate(power.begin(), power.end(), 0.0);
}

double RampedDay::objective_at(const Grid<double>& power) const {
  double sum = 0;
  for (std::size_t t = 0; t < periods(); ++t) sum += objective_in(t, power.row(t));
  return sum;
}

double RampedDay::objective_in(std::size_t t, std::span<const double> power) const {
  double sum = 0;
  for (std::size_t i = 0; i < units(); ++i) sum += slots(t, i).objective_at(power[i]);
  return sum;
}

bool RampedDay::can_follow(std::size_t t, std::span<const double> before,
                           std::span<const double> power) const {
  for (std::size_t i = 0; i < units(); ++i) {
    if (std::abs(ramp_reach_after({before[i], before[i]}, slots(t, i)).excess(power[i])) > power_slack(0))
      return false;
  }
  return true;
}

bool RampedDay::is_kept_by(const Grid<double>& power) const {
  for (std::size_t t = 0; t < periods(); ++t) {
    if (!(std::abs(shortfall(t, power.row(t))) <= 5 * power_slack(requirement[t]))) return false;
    if (t > 0 && !can_follow(t, power.row(t - 1), power.row(t))) return false;
  }
  return true;
}

bool RampedDay::narrow() {
  for (std::size_t i = 0; i < units(); ++i) {
    if (!narrow_slot(slots(0, i), {-unlimited, unlimited})) return false;
    // Only a zone can make a second round narrow anything.
    for (bool has_changed = true; has_changed;) {
      for (std::size_t t = 1; t < periods(); ++t) {
        if (!narrow_slot(slots(t, i), ramp_reach_after(slots(t - 1, i).range, slots(t, i)))) return false;
      }
      has_changed = false;
      for (std::size_t t = periods() - 1; t > 0; --t) {
        UnitPeriod& slot = slots(t - 1, i);
        const double width = slot.range.high - slot.range.low;
        if (!narrow_slot(slot, ramp_reach_before(slots(t, i).range, slots(t, i)))) return false;
        has_changed |= slot.range.high - slot.range.low < width - power_slack(width);
      }
    }
  }
  return true;
}

std::optional<RampedDay> RampedDay::window(std::size_t begin, std::size_t end, const std::vector<bool>& free,
                                           const Grid<double>& power) const {
  RampedDay part{Grid<UnitPeriod>(end - begin, units(), {}), slice(requirement, begin, end), losses,
                 loss_bends, origins};
  for (std::size_t i = 0; i < units(); ++i) {
    for (std::size_t t = begin; t < end; ++t) {
      UnitPeriod& slot = part.slots(t - begin, i) = slots(t, i);
      if (!free[i]) slot = {.arcs = slot.arcs, .range = {power(t, i), power(t, i)}, .is_on = slot.is_on};
    }
    if (!free[i]) continue;
    UnitPeriod& first = part.slots(0, i);
    if (begin > 0)
      first.range = first.range.within(ramp_reach_after({power(begin - 1, i), power(begin - 1, i)}, first));
    Interval& last = part.slots(end - begin - 1, i).range;
    if (end < periods()) last = last.within(ramp_reach_before({power(end, i), power(end, i)}, slots(end, i)));
  }
  return part.narrow() ? std::optional(std::move(part)) : std::nullopt;
}

bool ties_only_by_ramps_and_rows(const Problem& problem) {
  return problem.has_ramps() && !problem.has_line_limits() && PeriodModels::can_state(problem);
}

std::optional<RampedDay> ramped_day_of(const Problem& problem, const PeriodModels& models) {
  static const std::array<Arc, 1> while_off{};
  RampedDay day{.slots = Grid<UnitPeriod>(problem.periods(), problem.units(), {}), .losses = &problem.losses};
  if (problem.losses) day.loss_bends = SeparableLosses(models.model(0)).diagonal(1);
  for (const Resource& unit : problem.resources) day.origins.push_back(unit.pmin);
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    const PeriodModel model = models.model(t);
    day.requirement.push_back(model.requirement);
    for (std::size_t i = 0; i < problem.units(); ++i) {
      UnitPeriod& slot = day.slots(t, i);
      slot.is_on = problem.on(t, i) != 0;
      slot.arcs = slot.is_on ? model.units[i].arcs : while_off;
      slot.range = model.units[i].range;
      if (!problem.is_ramped(t, i)) continue;
      slot.ramp_up = problem.resources[i].ramp_up;
      slot.ramp_down = problem.resources[i].ramp_down;
    }
  }
  return day.narrow() ? std::optional(std::move(day)) : std::nullopt;
}

}  // namespace ecodispatch
