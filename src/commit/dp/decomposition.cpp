#include "commit/dp/decomposition.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

Decomposition::Decomposition(const Problem& problem, Stages& stages)
    : stages_(stages),
      tolls_(stages.periods.size(), stages.groups.size(), 0),
      disagreement_(tolls_),
      direction_(tolls_),
      period_floors_(stages.periods.size() + 1) {
  for (const Group& group : stages.groups) {
    clocks_.emplace_back(problem.resources[group.front()].switching,
                         problem.resources[group.front()].initially_on);
    unit_floors_.emplace_back(stages.periods.size() + 1, clocks_.back().states(), 0);
  }
  evaluate();
}

void Decomposition::sum_tolls(std::size_t t, std::size_t first, std::size_t last,
                              std::vector<double>& sums) const {
  sums.assign(1, 0);
  for (std::size_t g = last; g-- > first;) {
    const std::size_t block = sums.size();
    sums.resize(block * stages_.bases[g]);
    for (std::size_t k = block; k < sums.size(); ++k) sums[k] = sums[k - block] + tolls_(t, g);
  }
}

void Decomposition::plan_unit(std::size_t group) {
  const Clock& clock = clocks_[group];
  Grid<double>& floors = unit_floors_[group];
  const auto value = [&](std::size_t t, Clock::Step step, bool on) {
    return step.cost + (on ? tolls_(t, group) : 0) + floors(t + 1, step.next);
  };
  for (std::size_t t = tolls_.periods(); t-- > 0;) {
    for (Clock::State state = 0; state <= clock.initial(); ++state) {
      floors(t, state) =
          std::min(value(t, clock.step(state, t, true), true), value(t, clock.step(state, t, false), false));
    }
  }
  const auto count = static_cast<double>(stages_.groups[group].size());
  Clock::State state = clock.initial();
  bound_ += count * floors(0, state);
  for (std::size_t t = 0; t < tolls_.periods(); ++t) {
    const bool on = value(t, clock.step(state, t, true), true) == floors(t, state);
    if (on && stages_.bases[group] > 1) disagreement_(t, group) += count;
    state = clock.step(state, t, on).next;
  }
}

void Decomposition::evaluate() {
  for (std::size_t t = tolls_.periods(); t-- > 0;) {
    double least = unlimited;
    std::size_t number = 0;
    for_each_combination(t, [&](const Stages::Combination& combination, double net) {
      if (net >= least) return;
      least = net;
      number = stages_.number(combination);
    });
    period_floors_[t] = period_floors_[t + 1] + least;
    for (std::size_t g = clocks_.size(); g-- > 0; number /= stages_.bases[g])
      disagreement_(t, g) = -static_cast<double>(number % stages_.bases[g]);
  }
  bound_ = period_floors_[0];
  for (std::size_t g = 0; g < clocks_.size(); ++g) plan_unit(g);
}

void Decomposition::drop_hopeless(double objective) {
  std::vector<Stages::Combination> kept;
  for (std::size_t t = 0; objective < unlimited && t < tolls_.periods(); ++t) {
    const double most = period_floors_[t] - period_floors_[t + 1] + std::max(objective - bound_, 0.0) +
                        1e-10 * std::abs(objective);
    kept.clear();
    for_each_combination(t, [&](const Stages::Combination& combination, double net) {
      if (net <= most) kept.push_back(combination);
    });
    stages_.periods[t] = kept;
  }
}

// Polyak's step along a direction that keeps part of the one before, which damps the zigzag.
void Decomposition::improve(int steps, double objective) {
  drop_hopeless(objective);
  Grid<double> best_tolls = tolls_;
  double best = bound_;
  for (int step = 0, idle = 0; step < steps && best < objective; ++step) {
    double length = 0;
    for (std::size_t t = 0; t < tolls_.periods(); ++t) {
      for (std::size_t g = 0; g < clocks_.size(); ++g) {
        direction_(t, g) = 0.7 * direction_(t, g) + disagreement_(t, g);
        length += direction_(t, g) * direction_(t, g);
      }
    }
    if (length < 1e-6) break;
    const double target = objective < unlimited ? objective : best + 0.01 * std::abs(best);
    const double size = boldness_ * (target - bound_) / length;
    for (std::size_t t = 0; t < tolls_.periods(); ++t) {
      for (std::size_t g = 0; g < clocks_.size(); ++g) tolls_(t, g) += size * direction_(t, g);
    }
    evaluate();
    if (bound_ > best) {
      best = bound_;
      best_tolls = tolls_;
      idle = 0;
    } else if (++idle % 8 == 0) {
      boldness_ *= 0.7;
    }
  }
  tolls_ = std::move(best_tolls);
  evaluate();
  drop_hopeless(objective);
}

}  // namespace ecodispatch
