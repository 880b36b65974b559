#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/nonconvex/cap_master.hpp"
#include "dispatch/nonconvex/period_sweep.hpp"
#include "dispatch/nonconvex/priced_curves.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_sweeps_per_limit = 40;
constexpr double limit_price_growth = 4;
constexpr double schedule_gap_in_period_gaps = 4;
constexpr double dual_gap_in_period_gaps = 1.5;
constexpr double finest_priced_gap = 1e-12;

/// One period's outputs, their objective without the long limits, and what they add to each.
struct LimitedPeriod {
  PeriodAnswer answer;
  std::vector<double> amounts;
};
using LimitedPlan = std::vector<LimitedPeriod>;

class LongLimits {
 public:
  explicit LongLimits(const PeriodSweep& sweep) : sweep_(sweep), rows_(sweep.models.long_limits()) {
    for (const CouplingRow* row : rows_) {
      caps_.push_back(sweep.models.cap_of(*row, row->terms[0].begin));
      scales_.push_back(sweep.problem.scale_of(*row));
    }
  }

  LongLimitsAnswer solve() {
    const std::vector<LimitedPlan> mixed = find_prices();
    if (best_.empty()) return std::move(found_);
    for (const LimitedPlan& plan : mixed) {
      for (std::size_t t = 0; t < plan.size(); ++t) offer(t, plan[t]);
    }
    for (std::size_t t = 0; t < best_.size() && !is_closed() && sweep_.deadline.goes_on(); ++t)
      use_what_is_left(t);
    for (LimitedPeriod& period : best_) found_.periods.push_back(std::move(period.answer));
    return std::move(found_);
  }

 private:
  struct Sums {
    double cost = 0;
    std::vector<double> excess{};
  };

  [[nodiscard]] bool counts(std::size_t k, std::size_t t) const {
    return rows_[k]->terms[0].begin <= t && t < rows_[k]->terms[0].end;
  }
  [[nodiscard]] bool is_closed() const {
    return objective_of(best_sums_) - found_.bound <=
           schedule_gap_in_period_gaps * sweep_.gap * std::abs(found_.bound);
  }

  [[nodiscard]] Sums sums_of(const LimitedPlan& plan) const {
    Sums sums;
    for (const PeriodCap& cap : caps_) sums.excess.push_back(-cap.amount);
    for (const LimitedPeriod& period : plan) add(period, 1, sums);
    return sums;
  }
  static void add(const LimitedPeriod& period, double sign, Sums& sums) {
    sums.cost += sign * period.answer.objective;
    for (std::size_t k = 0; k < sums.excess.size(); ++k) sums.excess[k] += sign * period.amounts[k];
  }
  [[nodiscard]] double objective_of(const Sums& sums) const {
    double objective = sums.cost;
    for (std::size_t k = 0; k < caps_.size(); ++k) {
      if (sums.excess[k] > (rows_[k]->is_hard() ? caps_[k].slack : 0))
        objective += caps_[k].price * sums.excess[k];
    }
    return objective;
  }

  [[nodiscard]] LimitedPeriod counted(std::size_t t, const PeriodModel& model, PeriodAnswer answer) const {
    std::vector<double> amounts(rows_.size());
    for (std::size_t k = 0; k < rows_.size() && !answer.power.empty(); ++k) {
      const PeriodCap cap = sweep_.models.cap_of(*rows_[k], t);
      for (std::size_t i = 0; counts(k, t) && i < model.units.size(); ++i) {
        if (const Arc* arc = cheapest_arc(model.units[i].arcs, answer.power[i]))
          amounts[k] += capped_amount(cap, i, *arc, answer.power[i]);
      }
    }
    return {std::move(answer), std::move(amounts)};
  }

  /// The answer's bound is with the prices, and its objective without.
  [[nodiscard]] LimitedPeriod at_prices(std::size_t t, std::span<const double> prices,
                                        const PeriodGoal& goal) const {
    PeriodModel model = sweep_.models.model(t);
    std::vector<std::vector<Arc>> charged;
    for (const PeriodUnit& unit : model.units) charged.emplace_back(unit.arcs.begin(), unit.arcs.end());
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const PeriodCap cap = sweep_.models.cap_of(*rows_[k], t);
      for (std::size_t i = 0; counts(k, t) && i < charged.size(); ++i) {
        for (Arc& arc : charged[i]) arc.smooth.add(arc.emissions[cap.pollutant], prices[k] * cap.weights[i]);
      }
    }
    for (std::size_t i = 0; i < charged.size(); ++i) model.units[i].arcs = charged[i];
    LimitedPeriod period = counted(t, model, search_period(model, goal));
    period.answer.objective -= std::inner_product(prices.begin(), prices.end(), period.amounts.begin(), 0.0);
    return period;
  }

  /// Raises the bound, and keeps the plan if it is the best. Empty if a period has no outputs.
  LimitedPlan plan_at(const std::vector<double>& prices) {
    LimitedPlan plan(sweep_.problem.periods());
    sweep_.for_each(sweep_.first_nodes(), [&](std::size_t t, PeriodGoal goal) {
      // High prices swell the periods' objectives, and must not widen their gaps.
      if (found_.bound > -unlimited) {
        goal.absolute_gap = goal.gap * std::abs(found_.bound) / static_cast<double>(plan.size());
        goal.gap = finest_priced_gap;
      }
      plan[t] = at_prices(t, prices, goal);
    });
    double bound = 0;
    for (const LimitedPeriod& period : plan) bound += period.answer.bound;
    for (std::size_t k = 0; k < caps_.size(); ++k)
      bound -= prices[k] * (caps_[k].amount + static_cast<double>(plan.size()) * rounding_error * scales_[k]);
    if (bound > found_.bound) {
      found_.bound = bound;
      found_.prices = prices;
    }
    if (std::ranges::any_of(plan, [](const LimitedPeriod& period) { return period.answer.power.empty(); }))
      return {};
    if (Sums sums = sums_of(plan); objective_of(sums) < objective_of(best_sums_)) {
      best_ = plan;
      best_sums_ = std::move(sums);
    }
    return plan;
  }

  /// Returns the plans that the master mixes in the end.
  std::vector<LimitedPlan> find_prices() {
    best_sums_ = {unlimited, std::vector<double>(caps_.size())};
    const double ceiling = sweep_.problem.objective_range().high;
    CapMaster master(scales_);
    std::vector<double> prices(caps_.size());
    std::vector<double> limits;
    for (const PeriodCap& cap : caps_)
      limits.push_back(std::min(sweep_.problem.typical_price(cap.pollutant), cap.price));
    std::vector<LimitedPlan> plans;
    while (plans.size() < most_sweeps_per_limit * caps_.size()) {
      LimitedPlan plan = plan_at(prices);
      if (best_.empty() && found_.bound > ceiling + std::abs(ceiling) + 1) found_.bound = unlimited;
      if (plan.empty() || found_.bound == unlimited) break;
      const Sums sums = sums_of(plans.emplace_back(std::move(plan)));
      master.add(sums.cost, sums.excess);
      const double promised = master.solve(limits);
      bool is_held_back = false;
      for (std::size_t k = 0; k < caps_.size(); ++k) {
        prices[k] = std::clamp(master.price(k), 0.0, limits[k]);
        if (!master.is_exceeded(k) || limits[k] == caps_[k].price) continue;
        is_held_back = true;
        limits[k] = std::min(limit_price_growth * limits[k], caps_[k].price);
      }
      if (!is_held_back &&
          promised - found_.bound <= dual_gap_in_period_gaps * sweep_.gap * std::abs(promised))
        break;
      if (is_closed() || !sweep_.deadline.goes_on()) break;
    }
    if (plans.empty()) return {};
    const std::vector<double> shares = master.shares();
    std::vector<LimitedPlan> mixed;
    for (std::size_t plan = 0; plan < plans.size(); ++plan) {
      if (shares[plan] > 0) mixed.push_back(std::move(plans[plan]));
    }
    const auto best = std::ranges::min_element(
        mixed, {}, [&](const LimitedPlan& plan) { return objective_of(sums_of(plan)); });
    // The mixed plans are best at the final prices, and so the better start for an exchange of periods.
    if (!is_closed() && best != mixed.end() && objective_of(sums_of(*best)) < unlimited) {
      best_ = *best;
      best_sums_ = sums_of(best_);
    }
    return mixed;
  }

  /// Takes these outputs for one period of the best plan, if that improves it.
  void offer(std::size_t t, const LimitedPeriod& period) {
    Sums sums = best_sums_;
    add(best_[t], -1, sums);
    add(period, 1, sums);
    if (!(objective_of(sums) < objective_of(best_sums_))) return;
    best_[t] = period;
    best_sums_ = std::move(sums);
  }

  /// Solves one period under what the others leave of each limit.
  void use_what_is_left(std::size_t t) {
    PeriodModel model = sweep_.models.model(t);
    const std::size_t own_caps = model.caps.size();
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      if (!counts(k, t)) continue;
      model.caps.push_back(sweep_.models.cap_of(*rows_[k], t));
      model.caps.back().amount = best_[t].amounts[k] - best_sums_.excess[k];
    }
    if (model.caps.size() == own_caps) return;
    const PeriodGoal goal{.most_nodes = sweep_.first_nodes(),
                          .goes_on = [&] { return sweep_.deadline.goes_on(); },
                          .wants_prices = true};
    LimitedPeriod period = counted(t, model, search_period(model, goal));
    if (period.answer.power.empty()) return;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const double excess = period.amounts[k] - best_[t].amounts[k] + best_sums_.excess[k];
      if (counts(k, t) && !rows_[k]->is_hard())
        period.answer.objective -= caps_[k].price * std::max(excess, 0.0);
    }
    offer(t, period);
  }

  const PeriodSweep& sweep_;
  const std::vector<const CouplingRow*>& rows_;
  std::vector<PeriodCap> caps_;  ///< For their amounts, prices and slacks.
  std::vector<double> scales_;
  LimitedPlan best_;
  Sums best_sums_;
  LongLimitsAnswer found_;
};

}  // namespace

LongLimitsAnswer price_long_limits(const PeriodSweep& sweep) { return LongLimits(sweep).solve(); }

}  // namespace ecodispatch
