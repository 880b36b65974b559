#include "dispatch/nonconvex/day/capped_day.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "dispatch/nonconvex/day/day.hpp"
#include "dispatch/nonconvex/day/day_search.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

constexpr int rough_cap_trials = 9;
constexpr int most_cap_trials = 40;
constexpr double rough_trial_gap = 0.03;  ///< A day ends at once within a tenth of its gap.
/// A later trial's gap is at least that share of what is left, and of what is asked.
constexpr double trial_share_of_gap = 0.5;
constexpr double cap_price_growth = 4;
/// Trials are inexact, so after each fine one the bracket of prices reopens by this factor.
constexpr double cap_bracket_reopening = 1.02;
constexpr std::size_t most_splice_labels = 200;

void charge_day_curves(Curves& curves, std::size_t pollutant, double price) {
  curves.charge(pollutant, price);
  for (Arc& arc : curves.arcs) arc.smooth.add(arc.emissions[pollutant], price);
}

Problem charged_day(Problem problem, const PeriodCap& cap, double price) {
  problem.rows.clear();
  for (std::size_t i = 0; i < problem.units(); ++i) {
    Resource& unit = problem.resources[i];
    charge_day_curves(unit, cap.pollutant, price * cap.weights[i]);
    for (std::shared_ptr<const Curves>& own : unit.curves) {
      if (!own) continue;
      Curves charged = *own;
      charge_day_curves(charged, cap.pollutant, price * cap.weights[i]);
      own = std::make_shared<Curves>(std::move(charged));
    }
  }
  return problem;
}

/// The first periods of a spliced schedule.
struct SpliceLabel {
  double emitted = 0;
  double objective = 0;
  std::size_t schedule = 0;  ///< Of its last period.
  std::size_t before = 0;    ///< Among the labels of the period before.
};

/// Keeps those that no other beats in both amounts, thinned evenly from the cleanest to the cheapest.
void keep_efficient(std::vector<SpliceLabel>& labels) {
  std::ranges::sort(labels, {}, [](const SpliceLabel& label) {
    return std::tuple(label.emitted, label.objective, label.before);
  });
  std::vector<SpliceLabel> front;
  for (const SpliceLabel& label : labels) {
    if (front.empty() || label.objective < front.back().objective) front.push_back(label);
  }
  labels.resize(std::min(front.size(), most_splice_labels));
  for (std::size_t k = 0; k < labels.size(); ++k)
    labels[k] = front[k * (front.size() - 1) / std::max<std::size_t>(labels.size() - 1, 1)];
}

/// Schedules that keep all but the cap.
class SchedulePool {
 public:
  SchedulePool(const Problem& problem, const RampedDay& day, const PeriodCap& cap)
      : problem_(problem), day_(day), cap_(cap) {}

  /// Returns what it emits.
  double add(Grid<double> power) {
    std::vector<double>& emitted = emitted_.emplace_back(day_.periods());
    for (std::size_t t = 0; t < day_.periods(); ++t) {
      for (std::size_t i = 0; i < day_.units(); ++i) {
        if (problem_.on(t, i) != 0)
          emitted[t] += cap_.weights[i] *
                        true_emission(problem_.resources[i].curves_in(t), cap_.pollutant, power(t, i));
      }
    }
    schedules_.push_back(std::move(power));
    return std::accumulate(emitted.begin(), emitted.end(), 0.0);
  }

  /// A shortest path under the cap through the schedules' periods; empty if there is none.
  [[nodiscard]] Grid<double> splice() const {
    std::vector<std::vector<SpliceLabel>> labels(1, std::vector<SpliceLabel>(1));
    for (std::size_t t = 0; t < day_.periods(); ++t) labels.push_back(extended(labels.back(), t));
    const SpliceLabel* best = nullptr;
    for (const SpliceLabel& label : labels.back()) {
      if (label.emitted <= cap_.amount + cap_.slack && (best == nullptr || label.objective < best->objective))
        best = &label;
    }
    if (best == nullptr) return {};
    Grid<double> power = schedules_.front();
    for (std::size_t t = day_.periods(); t-- > 0; best = &labels[t][best->before])
      std::ranges::copy(schedules_[best->schedule].row(t), power.row(t).begin());
    return power;
  }

 private:
  [[nodiscard]] std::vector<SpliceLabel> extended(const std::vector<SpliceLabel>& before,
                                                  std::size_t t) const {
    std::vector<SpliceLabel> all;
    for (std::size_t own = 0; own < schedules_.size(); ++own) {
      const std::span<const double> power = schedules_[own].row(t);
      const double objective = day_.objective_in(t, power);
      std::vector<bool> may_follow;
      for (const Grid<double>& other : schedules_)
        may_follow.push_back(t == 0 || day_.can_follow(t, other.row(t - 1), power));
      std::vector<SpliceLabel> labels;
      for (std::size_t k = 0; k < before.size(); ++k) {
        if (may_follow[before[k].schedule])
          labels.push_back({before[k].emitted + emitted_[own][t], before[k].objective + objective, own, k});
      }
      keep_efficient(labels);
      all.insert(all.end(), labels.begin(), labels.end());
    }
    return all;
  }

  const Problem& problem_;
  const RampedDay& day_;
  const PeriodCap& cap_;
  std::vector<Grid<double>> schedules_;
  std::vector<std::vector<double>> emitted_;  ///< By schedule and period.
};

/// The cap's weights and amount over the whole day.
PeriodCap whole_day_cap(const Problem& problem) {
  const CouplingRow& row = problem.rows.front();
  PeriodCap cap{pollutant_of(row.terms[0].quantity), std::vector<double>(problem.units()), row.bounds.high};
  row.terms[0].for_each_member(problem.units(),
                               [&](std::size_t i, double weight) { cap.weights[i] += weight; });
  cap.slack = 1e-9 * problem.scale_of(row);
  return cap;
}

/// Between a price that left too much and one that did not.
double next_cap_price(Interval bracket, double typical) {
  if (bracket.high == unlimited)
    return bracket.low > 0 ? cap_price_growth * bracket.low : typical / cap_price_growth;
  return bracket.low > 0 ? std::sqrt(bracket.low * bracket.high) : bracket.high / cap_price_growth;
}

}  // namespace

bool is_capped_day(const Problem& problem) {
  if (problem.rows.size() != 1 || !ties_only_by_ramps_and_rows(problem)) return false;
  const CouplingRow& row = problem.rows.front();
  return row.kind == RowKind::cap && row.is_hard() && PeriodModels::is_plain_limit(row) &&
         row.periods() == std::pair<std::size_t, std::size_t>(0, problem.periods());
}

Solution search_capped_day(const Problem& problem, double known_bound, double gap, int threads,
                           Deadline& deadline) {
  Solution best{.bound = known_bound};
  const PeriodModels models(problem);
  const std::optional<RampedDay> day = ramped_day_of(problem, models);
  if (!day) return best;
  const PeriodCap cap = whole_day_cap(problem);
  SchedulePool pool(problem, *day, cap);
  Interval bracket{0, unlimited};
  double objective = unlimited;
  for (int trial = 0; trial < most_cap_trials && deadline.report(objective, *best.bound); ++trial) {
    const bool is_rough = trial < rough_cap_trials && bracket.high > 0;
    const double left = best.solved() ? (objective - *best.bound) / std::abs(objective) : unlimited;
    if (left <= gap || (!is_rough && !best.solved())) break;
    const double price = trial == 0 ? 0 : next_cap_price(bracket, problem.typical_price(cap.pollutant));
    // The gap of a trial is a share of its charged objective.
    const double own_gap = is_rough ? rough_trial_gap
                                    : trial_share_of_gap * std::max(gap, std::min(left, rough_trial_gap)) /
                                          (1 + price * std::abs(cap.amount / objective));
    Deadline own = deadline.aside(deadline.left());
    Solution found = search_day(charged_day(problem, cap, price), -unlimited, own_gap, threads, own);
    if (const double bound = *found.bound - price * cap.amount; bound > *best.bound || trial == 0) {
      best.bound = std::max(*best.bound, bound);
      best.lambda = std::move(found.lambda);
      best.limit_prices = {price};
    }
    if (!found.solved()) break;
    if (!is_rough) bracket = {bracket.low / cap_bracket_reopening, bracket.high * cap_bracket_reopening};
    if (pool.add(std::move(found.power)) <= cap.amount)
      bracket.high = price;
    else
      bracket = {price, bracket.high > price ? bracket.high : unlimited};
    Grid<double> power = pool.splice();
    if (power.empty() || day->objective_at(power) + problem.switching_cost >= objective) continue;
    objective = day->objective_at(power) + problem.switching_cost;
    best.outcome = Outcome::solved;
    best.power = std::move(power);
  }
  deadline.report(objective, *best.bound);
  best.lambda.resize(day->periods());
  return best;
}

}  // namespace ecodispatch
