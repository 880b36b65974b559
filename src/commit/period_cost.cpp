#include "commit/period_cost.hpp"

#include <algorithm>

#include "dispatch/infeasible/explain.hpp"

namespace ecodispatch {

PeriodCost::PeriodCost(const Problem& problem)
    : problem_(problem),
      single_{.generators = problem.generators,
              .pollutants = problem.pollutants,
              .fixed_losses = problem.fixed_losses,
              .losses = problem.losses,
              .network = problem.network,
              .has_profiles = true,
              .on = Commitment(1, problem.units(), 0)},
      pieces_(problem),
      curves_(pieces_.objective()),
      solver_(pieces_, problem.losses),
      ranges_(problem.units()),
      power_(1, problem.units(), 0),
      delivery_rises_(problem.delivery_rises()) {
  solver_.load(curves_);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    Generator& unit = single_.generators[i];
    unit.profile = {{}};
    unit.initially_on = true;
    unit.initial_power.reset();
    for (std::size_t j = 0; problem.losses && j <= problem.units(); ++j) {
      const double term = unit.pmax * (j == problem.units() ? problem.losses->b0[i]
                                                            : problem.losses->b[i * problem.units() + j] *
                                                                  problem.generators[j].pmax);
      (term < 0 ? losses_.low : losses_.high) += term;
    }
  }
}

void PeriodCost::set_period(std::size_t t) {
  period_ = t;
  single_.demand = {problem_.demand[t]};
  single_.reserve = {problem_.reserve[t]};
  single_.limits.clear();
  for (const Limit& limit : problem_.limits) {
    if (limit.begin != t || limit.end != t + 1) continue;
    single_.limits.push_back(limit);
    single_.limits.back().begin = 0;
    single_.limits.back().end = 1;
  }
  if (!problem_.network) return;
  const auto shares = problem_.network->load_shares.row(t);
  single_.network->load_shares = Grid<double>(1, shares.size(), 0);
  std::ranges::copy(shares, single_.network->load_shares.row(0).begin());
}

Interval PeriodCost::full_range(std::size_t unit) const {
  const Generator& data = problem_.generators[unit];
  return data.profile.empty() ? Interval{data.pmin, data.pmax} : data.profile[period_];
}

PeriodCost::Value PeriodCost::solve() {
  Box& box = solver_.box();
  box.total = {};
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    box.on[i] = ranges_[i] ? 1 : 0;
    box.total.low += box.low[i] = ranges_[i] ? ranges_[i]->low : 0;
    box.total.high += box.high[i] = ranges_[i] ? ranges_[i]->high : 0;
  }
  const double requirement = single_.requirement(0);
  const double slack = power_slack(requirement);
  if (box.total.high - losses_.low < requirement + single_.reserve[0] - slack ||
      box.total.low - losses_.high > requirement + slack)
    return {};
  pieces_.split(box);
  if (problem_.losses && delivery_rises_) {
    const Interval reach = solver_.reach();
    if (reach.high < requirement - slack || reach.low > requirement + slack) return {};
  }
  if (solver_.solve(requirement, solver_.multiplier())) {
    pieces_.join(solver_.x(), power_.row(0));
    const bool overloads = single_.network && !single_.network->overloads(0, power()).empty();
    if (overloads && !single_.network->redispatches) return {};
    if (!overloads && obeys_other_rules()) {
      const auto [value, bound] = solver_.lagrangian();
      return {value, bound};
    }
  }
  return solve_with_all_rules();
}

void PeriodCost::pose_single() {
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    single_.on(0, i) = ranges_[i] ? 1 : 0;
    single_.generators[i].profile[0] = ranges_[i].value_or(Interval{});
  }
}

bool PeriodCost::obeys_other_rules() {
  if (single_.reserve[0] > 0 && (problem_.has_profiles || problem_.losses)) {
    double spare = 0;
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
      if (ranges_[i] && problem_.generators[i].holds_reserve) spare += ranges_[i]->high - power_(0, i);
    }
    if (spare < single_.reserve[0] - power_slack(single_.demand[0])) return false;
  }

  if (!single_.limits.empty()) pose_single();
  return std::ranges::all_of(single_.limits,
                             [&](const Limit& limit) { return single_.emitted(limit, power_) <= limit.cap; });
}

PeriodCost::Value PeriodCost::solve_with_all_rules() {
  pose_single();
  Solution solution = solve_or_refute(single_, 1);
  if (solution.solved()) {
    power_ = std::move(solution.power);
    return {single_.objective_at(power_), *solution.bound};
  }
  return solution.outcome == Outcome::impossible ? Value{} : Value{unlimited, -unlimited};
}

}  // namespace ecodispatch
