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

void measure_starts(const Resource& unit, const Plan& plan, PlanAmounts& amounts) {
  Switching::for_each_start(unit.initially_on, plan.on, [&](std::size_t t, std::optional<std::size_t> stop) {
    for (std::size_t p = 0; p < unit.start_emissions.size(); ++p)
      amounts.given(index_of(emission_of(p)), t) += unit.start_emissions[p] * unit.switching.fuel_of(stop, t);
  });
}

void measure_awards(const Resource& unit, const UnitPrices& prices, const Plan& plan, PlanAmounts& amounts) {
  std::vector<double> awards(unit.products.size());
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    if (plan.on[t] == 0) continue;
    best_awards(unit, prices, t, plan.power[t], amounts.given(index_of(Quantity::spinning), t), awards);
    for (std::size_t k = 0; k < awards.size(); ++k)
      amounts.given(index_of(award_of(unit.products[k].product)), t) = awards[k];
  }
}

void measure_storage(const Storage& storage, const Plan& plan, PlanAmounts& amounts) {
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    const double level = amounts.given(index_of(Quantity::stored), t) = plan.storage(t, Storage::stored);
    amounts.cost += storage.cost_of(plan.power[t], plan.storage(t, Storage::charging),
                                    plan.storage(t, Storage::spilled), level);
  }
  amounts.given(index_of(Quantity::opening), 0) = plan.storage(0, Storage::opening);
}

// A step's range includes its border, where the step before is cheaper. A plan pays for the step that it
// names, or a mix of plans with the same steps would cost less than their mean output does.
double cycling_cost(const UnitModel& model, const Plan& plan, std::span<const double> outputs) {
  const Cycling& cycling = *model.unit->cycling;
  double sum = cycling.cost_of(outputs);
  for (std::size_t t = cycling.level_before ? 0 : 1; t < plan.steps.size(); ++t) {
    const double change =
        cycling.level_of(outputs[t]) - (t > 0 ? cycling.level_of(outputs[t - 1]) : *cycling.level_before);
    const auto piece = std::ranges::find_if(model.changes, [&](const Cycling::Piece& own) {
      return own.step == plan.steps[t] && std::abs(own.range.excess(change)) <= power_slack(0);
    });
    if (piece != model.changes.end())
      sum += std::max(piece->intercept + piece->slope * change - cycling.cost_of(change), 0.0);
  }
  return sum;
}

void measure_tiers(const UnitModel& model, const Plan& plan, PlanAmounts& amounts) {
  std::vector<double> emitted(model.tiers.size());
  for (std::size_t t = 0; t < plan.on.size(); ++t) {
    if (plan.on[t] == 0) continue;
    const UnitModel::Position position = model.in(t).position_of(plan.power[t], plan.mode_in(t));
    for (std::size_t k = 0; k < emitted.size(); ++k) emitted[k] += position.in(model.in(t).tiers[k].amounts);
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

[[gnu::flatten]] void PlanAmounts::measure(const UnitModel& model, const UnitPrices& prices,
                                           const Plan& plan) {
  const Resource& unit = *model.unit;
  given = Grid<double>(prices.by_quantity.size(), plan.on.size(), 0);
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
    if (unit.holds_reserve()) spinning[t] = deliverable_in(model, plan.on, plan.power, t) - power;
    const UnitModel& now = model.in(t);
    if (last != std::pair(power, plan.mode_in(t)) || !model.variants.empty()) {
      last = {power, plan.mode_in(t)};
      position = now.position_of(power, last.second);
      running_cost = position.in(now.costs);
    }
    cost += running_cost;
    for (const auto& [quantity, amounts] : now.curves) given(index_of(quantity), t) = position.in(amounts);
  }
  if (!unit.trajectories.empty() || unit.quick_start.power > 0) measure_off_periods(model, plan, *this);
  if (!unit.start_emissions.empty()) measure_starts(unit, plan, *this);
  if (!unit.products.empty()) measure_awards(unit, prices, plan, *this);
  if (unit.storage) measure_storage(*unit.storage, plan, *this);
  if (!model.tiers.empty()) measure_tiers(model, plan, *this);
  if (unit.cycling) cost += cycling_cost(model, plan, given.row(index_of(Quantity::power)));
}

}  // namespace ecodispatch
