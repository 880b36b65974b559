#pragma once

#include <vector>

#include "commit/clock.hpp"
#include "commit/dp/stages.hpp"

namespace ecodispatch {

/// The lower bounds that prune the dynamic program, by Lagrangian decomposition. Each period picks its own
/// combination and each unit its own path; a toll, which a unit pays a period for running in it, makes them
/// agree. Any tolls give a bound on what is left from any state, and subgradient steps improve them.
class Decomposition {
 public:
  Decomposition(const Problem& problem, Stages& stages);

  /// Takes so many steps toward `objective`, the best known or infinite, and ends on the best tolls so far.
  /// Drops the combinations that no path below `objective` can use.
  void improve(int steps, double objective);

  /// Infinite if there is no path.
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] const Clock& clock(std::size_t group) const { return clocks_[group]; }
  [[nodiscard]] double toll(std::size_t t, std::size_t group) const { return tolls_(t, group); }
  /// The least that a unit pays in switching and tolls from period `t` on, in this state before it.
  [[nodiscard]] double unit_floor(std::size_t t, std::size_t group, Clock::State state) const {
    return unit_floors_[group](t, state);
  }
  /// The least that the periods from `t` on cost, less their tolls.
  [[nodiscard]] double period_floor(std::size_t t) const { return period_floors_[t]; }

  /// Calls visit(combination, its cost less tolls) for each of period `t`.
  template <typename Visit>
  void for_each_combination(std::size_t t, Visit visit) {
    sum_tolls(t, 0, stages_.split, front_tolls_);
    sum_tolls(t, stages_.split, stages_.groups.size(), back_tolls_);
    for (const Stages::Combination& combination : stages_.periods[t]) {
      visit(combination, combination.cost - front_tolls_[combination.front] - back_tolls_[combination.back]);
    }
  }

 private:
  void sum_tolls(std::size_t t, std::size_t first, std::size_t last, std::vector<double>& sums) const;
  /// Sets the floors, the bound and the disagreement at the current tolls.
  void evaluate();
  void plan_unit(std::size_t group);
  void drop_hopeless(double objective);

  Stages& stages_;
  std::vector<Clock> clocks_;
  Grid<double> tolls_;
  Grid<double> disagreement_;  ///< The units' count less the period's.
  Grid<double> direction_;
  std::vector<Grid<double>> unit_floors_;
  std::vector<double> period_floors_;
  std::vector<double> front_tolls_, back_tolls_;
  double bound_ = 0;
  double boldness_ = 1;
};

}  // namespace ecodispatch
