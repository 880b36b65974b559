#include "commit/lagrange/subproblem/unit_solver.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

/// Whether a plan that was made without the ramps keeps to them, and can deliver the reserve that it was paid
/// for.
bool ramps_are_idle(const UnitModel& model, const UnitPrices& prices, const Plan& plan) {
  const Resource& unit = *model.unit;
  for (std::size_t t = 1; model.has_ramps && t < plan.on.size(); ++t) {
    if (plan.on[t] == 0 || plan.on[t - 1] == 0) continue;
    const bool is_last = t + 1 < plan.on.size() && plan.on[t + 1] == 0;
    const double reach = is_last ? model.ends_in(t).stop_reach : unit.range_in(t).high;
    const double needed = prices.reserve[t] > 0 ? reach : plan.power[t];
    if (needed > plan.power[t - 1] + unit.ramp_up || plan.power[t] < plan.power[t - 1] - unit.ramp_down)
      return false;
  }
  return true;
}

bool keeps_modes(const Plan& plan, const Decisions& fixed) {
  for (std::size_t t = 0; t < fixed.modes.size(); ++t) {
    if (!allows(fixed.modes, t, plan.modes[t])) return false;
  }
  return true;
}

}  // namespace

SubproblemAnswer UnitSolver::solve(const Subproblem& subproblem, const Decisions& fixed, double cutoff,
                                   Plan& plan) {
  const UnitModel& model = subproblem.model;
  const UnitPrices prices =
      tree_prices_.add(subproblem.tree_rows, subproblem.unit, subproblem.prices, periods_);
  deadline_ = subproblem.deadline;
  if (model.unit->storage) {
    const double value = storage_.solve(*model.unit, prices, fixed, periods_, plan);
    return {value, value < cutoff};
  }
  switches_.price(model, prices, periods_);
  tree_prices_.add_to(switches_, model.unit->initially_on);
  cutoff -= switches_.constant;
  plan.tiers.clear();
  const auto [bound, has_plan] = model.tiers.empty() ? solve_runs(model, prices, fixed, cutoff, plan)
                                                     : solve_tiers(subproblem, prices, fixed, cutoff, plan);
  return {bound + switches_.constant, has_plan};
}

SubproblemAnswer UnitSolver::solve_runs(const UnitModel& model, const UnitPrices& prices,
                                        const Decisions& fixed, double cutoff, Plan& plan) {
  const double relaxed = bounds_.solve(model, prices, switches_, fixed.on);
  if (relaxed >= cutoff) return {relaxed, false};
  if (!model.unit->cycling) {
    bounds_.trace(plan);
    if (ramps_are_idle(model, prices, plan) && keeps_modes(plan, fixed)) return {relaxed, true};
  }
  return search_.solve(model, prices, switches_, bounds_, fixed, cutoff, deadline_, plan);
}

std::size_t UnitSolver::price_tiers(const Subproblem& subproblem, const Decisions& fixed) {
  options_.resize(subproblem.model.tiers.size());
  std::size_t combinations = 1;
  for (std::size_t k = 0; k < options_.size(); ++k) {
    const UnitModel::Tiers& tiers = subproblem.model.tiers[k];
    const auto beats = [&](const PricedTier& winner, const PricedTier& loser) {
      return std::ranges::all_of(std::array{tiers.reach.low, tiers.reach.high}, [&](double emitted) {
        return winner.constant + winner.rate * emitted <= loser.constant + loser.rate * emitted;
      });
    };
    options_[k].clear();
    for (std::size_t tier = 0; tier < tiers.stairs.size(); ++tier) {
      PricedTier option{static_cast<Choice>(tier), tiers.stairs[tier].intercept, tiers.stairs[tier].slope};
      if (tier + 1 < tiers.stairs.size()) {
        const double price = tiers.scale * subproblem.tier_prices[tiers.first_row + tier];
        option.constant -= price * tiers.stairs[tier + 1].from;
        option.rate += price;
      }
      if (!allows(fixed.tiers, tiers.pollutant, tier) ||
          std::ranges::any_of(options_[k], [&](const PricedTier& other) { return beats(other, option); }))
        continue;
      std::erase_if(options_[k], [&](const PricedTier& other) { return beats(option, other); });
      options_[k].push_back(option);
    }
    combinations *= options_[k].size();
  }
  return combinations;
}

double UnitSolver::rate_costs(const UnitModel& model, std::size_t combination) {
  rated_.costs = model.costs;
  for (std::size_t v = 0; v < model.variants.size(); ++v) rated_.variants[v].costs = model.variants[v].costs;
  rated_tiers_.assign(model.unit->tiers.size(), 0);
  double constant = 0;
  for (std::size_t k = 0; k < options_.size(); combination /= options_[k++].size()) {
    const PricedTier& option = options_[k][combination % options_[k].size()];
    const auto add_rate = [&](UnitModel& rated) {
      for (std::size_t corner = 0; corner < rated.costs.size(); ++corner)
        rated.costs[corner] += option.rate * rated.tiers[k].amounts[corner];
    };
    add_rate(rated_);
    std::ranges::for_each(rated_.variants, add_rate);
    rated_tiers_[model.tiers[k].pollutant] = option.tier;
    constant += option.constant;
  }
  return constant;
}

// Each combination of tiers is an ordinary unit. Most are ruled out by their values without ramps.
SubproblemAnswer UnitSolver::solve_tiers(const Subproblem& subproblem, const UnitPrices& prices,
                                         const Decisions& fixed, double cutoff, Plan& plan) {
  const std::size_t count = price_tiers(subproblem, fixed);
  rated_ = subproblem.model;
  combinations_.clear();
  for (std::size_t combination = 0; combination < count; ++combination) {
    const double constant = rate_costs(subproblem.model, combination);
    combinations_.emplace_back(
        count == 1 ? -unlimited : constant + bounds_.solve(rated_, prices, switches_, fixed.on), combination);
  }
  std::ranges::sort(combinations_);
  SubproblemAnswer best{unlimited, false};
  for (const auto& [relaxed, combination] : combinations_) {
    if (relaxed >= cutoff) return {std::min(best.bound, relaxed), best.has_plan};
    const double constant = rate_costs(subproblem.model, combination);
    const auto [bound, has_plan] = solve_runs(rated_, prices, fixed, cutoff - constant, trial_);
    best = {std::min(best.bound, bound + constant), best.has_plan || has_plan};
    if (!has_plan) continue;
    cutoff = bound + constant;
    std::swap(plan, trial_);
    plan.tiers = rated_tiers_;
  }
  return best;
}

}  // namespace ecodispatch
