#include <algorithm>
#include <cmath>

#include "commit/lagrange/subproblem/unit_model.hpp"

namespace ecodispatch {
namespace {

void measure_off_periods(const UnitModel& model, const Plan& plan, PlanAmounts& amounts) {
  const Resource& unit = *model.unit;
  const auto is_on = [&](std::size_t t) { return plan.on[t] != 0; };
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    amounts.given(index_of(Quantity::quick_start), t) = unit.quick_start_at(t, is_on);
    const TrajectoryPoint* point = is_on(t) ? nullptr : unit.trajectory_at(t, plan.on.size(), is_on);
    if (point == nullptr) continue;
    amounts.cost += point->objective;
    amounts.given(index_of(Quantity::power), t) = point->power;
    for (std::size_t p = 0; p < point->emissions.size(); ++p)
      amounts.given(index_of(emission_of(p)), t) = point->emissions[p];
  }
}

void measure_tiers(const UnitModel& model, const Plan& plan, PlanAmounts& amounts) {
  std::vector<double> emitted(model.tiers.size());
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    if (plan.on[t] == 0) continue;
    const UnitModel::Position position = model.position_of(plan.power[t], plan.mode_in(t));
    for (std::size_t k = 0; k < emitted.size(); ++k) emitted[k] += position.in(model.tiers[k].amounts);
  }
  for (std::size_t k = 0; k < emitted.size(); ++k) {
    const UnitModel::Tiers& tiers = model.tiers[k];
    const std::size_t tier = plan.tiers[tiers.pollutant];
    amounts.cost += tiers.stairs[tier].at(emitted[k]);
    if (tier + 1 < tiers.stairs.size())
      amounts.tier_activity[tiers.first_row + tier] =
          tiers.scale * (tiers.stairs[tier + 1].from - emitted[k]);
  }
}

}  // namespace

[[gnu::flatten]] void PlanAmounts::measure(const UnitModel& model, const Plan& plan) {
  const Resource& unit = *model.unit;
  given = Grid<double>(index_of(emission_of(unit.emissions.size())), plan.on.size(), 0);
  std::ranges::copy(plan.power, given.row(index_of(Quantity::power)).begin());
  const std::span<double> spinning = given.row(index_of(Quantity::spinning));
  tier_activity.assign(model.tier_rows, 0);
  cost = unit.switching.cost_of(unit.initially_on, plan.on);
  std::pair<double, std::size_t> last{NAN, 0};  // Most periods repeat the output and mode of the one before.
  UnitModel::Position position{};
  double running_cost = 0;
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    if (plan.on[t] == 0) continue;
    const double power = plan.power[t];
    if (unit.holds_reserve) spinning[t] = deliverable_in(model, plan, t) - power;
    if (last != std::pair(power, plan.mode_in(t))) {
      last = {power, plan.mode_in(t)};
      position = model.position_of(power, last.second);
      running_cost = position.in(model.costs);
    }
    cost += running_cost;
    for (const auto& [quantity, amounts] : model.curves) given(index_of(quantity), t) = position.in(amounts);
  }
  if (!unit.trajectories.empty() || unit.quick_start.power > 0) measure_off_periods(model, plan, *this);
  if (!model.tiers.empty()) measure_tiers(model, plan, *this);
  if (unit.cycling) cost += unit.cycling->cost_of(given.row(index_of(Quantity::power)));
}

}  // namespace ecodispatch
