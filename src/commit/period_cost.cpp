#include "commit/period_cost.hpp"

#include "problem/slice.hpp"

#include <algorithm>
#include <utility>

#include "dispatch/infeasible/explain.hpp"

namespace ecodispatch {
namespace {

bool is_of_period(const CouplingRow& cap, std::size_t t) {
  return cap.terms[0].begin == t && cap.terms[0].end == t + 1;
}

}  // namespace

PeriodCost::PeriodCost(const Problem& problem)
    : problem_(problem),
      single_{.resources = problem.resources,
              .pollutants = problem.pollutants,
              .fixed_losses = problem.fixed_losses,
              .losses = problem.losses,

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
    Resource& unit = single_.resources[i];
    unit.profile = {{}};
    unit.initially_on = true;
    unit.initial_power.reset();
    for (std::size_t j = 0; problem.losses && j <= problem.units(); ++j) {
      const double term = unit.pmax * (j == problem.units() ? problem.losses->b0[i]
                                                            : problem.losses->b[i * problem.units() + j] *
                                                                  problem.resources[j].pmax);
      (term < 0 ? losses_.low : losses_.high) += term;
    }
  }
}

void PeriodCost::set_period(std::size_t t) {
  period_ = t;
  single_.demand = {problem_.demand[t]};
  reserve_ = problem_.reserve(t);
  has_rows_ = false;
  has_caps_ =
      std::ranges::any_of(problem_.limits(), [&](const CouplingRow& cap) { return is_of_period(cap, t); });
  if (!problem_.network) return;
  Network& network =
      single_.network ? *single_.network : single_.network.emplace(problem_.network->part(t, t + 1));
  network.load_shares = slice(problem_.network->load_shares, t, t + 1);
  network.load_offsets = slice(problem_.network->load_offsets, t, t + 1);
}

Interval PeriodCost::full_range(std::size_t unit) const { return problem_.resources[unit].range_in(period_); }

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
  if (box.total.high - losses_.low < requirement + reserve_ - slack ||
      box.total.low - losses_.high > requirement + slack)
    return {};
  pieces_.split(box);
  if (problem_.losses && delivery_rises_) {
    const Interval reach = solver_.reach();
    if (reach.high < requirement - slack || reach.low > requirement + slack) return {};
  }
  if (solver_.solve(requirement, solver_.multiplier())) {
    pieces_.join(solver_.x(), power_.row(0));
    const bool overloads = single_.network && single_.network->is_overloaded(0, power());
    if (overloads && !single_.network->redispatches) return {};
    if (!overloads && obeys_other_rules()) {
      const auto [value, bound] = solver_.lagrangian();
      return {value, bound};
    }
  }
  return solve_with_all_rules();
}

void PeriodCost::pose_single() {
  if (!std::exchange(has_rows_, true)) {
    single_.rows.clear();
    if (const CouplingRow* reserve = problem_.row_in(RowKind::reserve, period_))
      single_.rows.push_back(reserve->part(period_, period_ + 1, period_));
    for (const CouplingRow& cap : problem_.limits()) {
      if (is_of_period(cap, period_)) single_.rows.push_back(cap.part(period_, period_ + 1, period_));
    }
  }
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    single_.on(0, i) = ranges_[i] ? 1 : 0;
    single_.resources[i].profile[0] = ranges_[i].value_or(Interval{});
  }
}

bool PeriodCost::obeys_other_rules() {
  if (reserve_ > 0 && (problem_.has_profiles || problem_.losses)) {
    double spare = 0;
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
      if (ranges_[i] && problem_.resources[i].holds_reserve()) spare += ranges_[i]->high - power_(0, i);
    }
    if (spare < reserve_ - power_slack(single_.demand[0])) return false;
  }

  if (!has_caps_) return true;
  pose_single();
  return std::ranges::all_of(single_.limits(), [&](const CouplingRow& cap) {
    return single_.activity(cap, power_) <= cap.bounds.high;
  });
}

PeriodCost::Value PeriodCost::solve_with_all_rules() {
  pose_single();
  Solution solution = solve_or_refute(single_, {.threads = 1});
  if (solution.solved()) {
    power_ = std::move(solution.power);
    return {single_.objective_at(power_), *solution.bound};
  }
  return solution.outcome == Outcome::impossible ? Value{} : Value{unlimited, -unlimited};
}

}  // namespace ecodispatch
