#pragma once

#include <functional>
#include <vector>

#include "dispatch/nonconvex/period_models.hpp"
#include "dispatch/solution.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// By period.
using PeriodAnswers = std::vector<PeriodAnswer>;

/// Runs searches for all periods of a problem.
struct PeriodSweep {
  const Problem& problem;
  const PeriodModels& models;
  double gap;  ///< Of each period.
  Deadline& deadline;
  int threads;

  /// A first sweep stops at so many nodes in a period, so that a hard one cannot take all the time.
  [[nodiscard]] std::size_t first_nodes() const { return 50 + 100'000 / problem.units(); }
  /// Calls search(t, goal) for every period, on threads.
  void for_each(std::size_t most_nodes,
                const std::function<void(std::size_t, const PeriodGoal&)>& search) const;
  /// Every answer must have outputs.
  [[nodiscard]] Grid<double> power_of(const PeriodAnswers& answers) const;
};

/// The best outputs that are found under the limits over several periods.
struct LongLimitsAnswer {
  PeriodAnswers periods{};  ///< Empty if none were found.
  double bound = -unlimited;
  std::vector<double> prices{};
};

/// Lagrangian relaxation of those limits, with each period solved exactly at their prices. The duality gap is
/// at most what a few periods cost to move from one optimum to another (Aubin and Ekeland 1976), so it is
/// small where there are many.
[[nodiscard]] LongLimitsAnswer price_long_limits(const PeriodSweep& sweep);

}  // namespace ecodispatch
