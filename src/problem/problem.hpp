#pragma once

#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ecodispatch/model/schedule.hpp"
#include "problem/coupling_row.hpp"
#include "problem/network.hpp"

namespace ecodispatch {

/// The losses that depend on the outputs: P'BP + b0'P, with B symmetric.
struct Losses {
  std::vector<double> b{};
  std::vector<double> b0{};

  [[nodiscard]] double at(std::span<const double> power) const;
  /// The derivative by the output of `unit`.
  [[nodiscard]] double incremental(std::span<const double> power, std::size_t unit) const;
};

struct ScenarioProblem;

/// What every solver reads: resources, each with rules of its own, tied by coupling rows.
///
///   minimise    sum_i objective_i(x_i) + sum_r shortfall_price_r * distance(activity_r(x), bounds_r)
///   subject to  x_i obeys the rules of resource i,
///               activity_r(x) lies within bounds_r for each hard row r.
///
/// The rows are the balances, those in `rows`, and the lines, which StatedLines makes as they are needed.
struct Problem {
  std::vector<Resource> resources{};
  std::vector<std::string> pollutants{};
  std::vector<double> demand{};
  Smooth fixed_losses{};  ///< The losses that no output changes, as a function of the demand.
  std::optional<Losses> losses{};
  std::vector<CouplingRow> rows{};  ///< By kind, and those in MW by period.
  std::optional<Network> network{};
  std::vector<ScenarioProblem> scenarios;  ///< They share the commitment.
  double probability = 1;                  ///< The weight of this problem's own outputs in the objective.
  std::size_t further_columns = 0;  ///< Of a grid of outputs, after those of the resources: see Layout.
  bool has_profiles = false;
  double period_hours = 1;
  std::size_t first_period = 1;  ///< What the user calls period 0.

  // What has been decided. Where the commitment is still to be found, every resource is on.
  Commitment on{};
  Grid<Choice> modes{}, steps{};  ///< As in Decisions; empty until they are made.
  Grid<double> start_fuel{};      ///< Of the starts that rows count; empty if there are none.
  double switching_cost = 0;      ///< The part of the objective that the decisions fix.

  [[nodiscard]] std::size_t units() const { return resources.size(); }
  [[nodiscard]] std::size_t columns() const { return units() + further_columns; }
  [[nodiscard]] std::size_t periods() const { return demand.size(); }

  /// What the outputs, less `losses`, must sum to.
  [[nodiscard]] double requirement(std::size_t t) const { return requirement_for(demand[t]); }
  [[nodiscard]] double requirement_for(double load) const { return load + fixed_losses.value(load); }
  /// What these outputs give toward the requirement.
  [[nodiscard]] double delivered(std::span<const double> power) const {
    double sum = losses ? -losses->at(power) : 0;
    for (std::size_t i = 0; i < units(); ++i) sum += resources[i].yield * power[i];
    return sum;
  }
  /// The inverse of requirement_for().
  [[nodiscard]] double demand_for(double required) const;
  /// Whether raising any output always delivers more, so that the ends of the ranges give the extremes.
  [[nodiscard]] bool delivery_rises() const;

  [[nodiscard]] std::span<const CouplingRow> rows_of(RowKind kind) const;
  /// The last of `rows`: those on emissions.
  [[nodiscard]] std::span<const CouplingRow> limits() const;
  /// Null if the period has no such row.
  [[nodiscard]] const CouplingRow* row_in(RowKind kind, std::size_t t) const;
  /// All those of a kind that is not a limit.
  [[nodiscard]] std::span<const CouplingRow> rows_in(RowKind kind, std::size_t t) const;
  /// The spinning reserve that is required, and has no price.
  [[nodiscard]] double reserve(std::size_t t) const;
  [[nodiscard]] bool has_line_limits() const;
  /// About how much of a limit's activity one MW of its members makes in a period.
  [[nodiscard]] double rate_of(const CouplingRow& limit) const;
  /// The magnitude against which a limit's errors are measured.
  [[nodiscard]] double scale_of(const CouplingRow& limit) const;
  /// Contains every activity that a limit can have.
  [[nodiscard]] Interval reach_of(const CouplingRow& limit) const;
  /// The price at which a pollutant weighs about as much as the objective, priced caps included.
  [[nodiscard]] double typical_price(std::size_t pollutant) const;
  /// Contains the objective of every schedule, without the price of its overloads.
  [[nodiscard]] Interval objective_range() const;

  /// Whether some resource has Curves::arcs, in any period.
  [[nodiscard]] bool has_arcs() const;
  [[nodiscard]] bool has_ramps() const;
  [[nodiscard]] bool has_any(Role role) const;
  [[nodiscard]] bool has_storage() const { return has_any(Role::storage); }
  [[nodiscard]] bool has_trajectories() const;
  /// Whether a commitment leaves further Decisions.
  [[nodiscard]] bool has_choices() const;
  /// Whether the exact dispatch of a commitment is sure to be the best: there are no choices, no scenarios,
  /// and no storage that could burn energy.
  [[nodiscard]] bool commitment_decides_all() const;

  [[nodiscard]] bool was_on(std::size_t t, std::size_t i) const {
    return t == 0 ? resources[i].initially_on : on(t - 1, i) != 0;
  }
  [[nodiscard]] bool stops_after(std::size_t t, std::size_t i) const {
    return t + 1 < periods() && on(t + 1, i) == 0;
  }
  /// Whether ramps tie period `t` of unit `i` to the period before.
  [[nodiscard]] bool is_ramped(std::size_t t, std::size_t i) const {
    return t > 0 && on(t, i) != 0 && on(t - 1, i) != 0 && resources[i].has_ramps();
  }
  /// The mode that has been decided, or the only one.
  [[nodiscard]] const Mode& mode(std::size_t t, std::size_t i) const {
    const Curves& curves = resources[i].curves_in(t);
    return curves.modes.empty() || modes.empty() ? curves : curves.modes[modes(t, i)];
  }
  /// The outputs that the unit's limits, mode, start, stop and initial state allow, ramps between periods
  /// aside. A unit that is off has none, whatever its trajectory.
  [[nodiscard]] Interval range(std::size_t t, std::size_t i) const;
  /// The most that a unit which holds reserve could deliver, ramps between periods aside.
  [[nodiscard]] double deliverable(std::size_t t, std::size_t i) const {
    return ceiling(t, i, resources[i].stop_reserve_limit);
  }
  /// If true, range(t, i) is range(t - 1, i) for every unit.
  [[nodiscard]] bool has_ranges_of_period_before(std::size_t t) const;
  /// Keeps the fuel of a start, here and in the scenarios, if the unit's starts emit.
  void set_start_fuel(std::size_t t, std::size_t i, double fuel);
  /// What a start in that period gives.
  [[nodiscard]] double amount_at_start(Quantity quantity, std::size_t t, std::size_t i) const {
    return start_fuel.empty() ? 0 : start_fuel(t, i) * resources[i].start_emission(quantity);
  }
  /// What a unit gives in a period in which it is off.
  [[nodiscard]] double amount_while_off(Quantity quantity, std::size_t t, std::size_t i) const;
  /// What a unit's trajectories add to the objective.
  [[nodiscard]] double trajectory_objective(std::size_t i) const;

  // A schedule's worth under `on`. The outputs tell the modes, steps and tiers.
  [[nodiscard]] double amount(Quantity quantity, std::size_t t, std::size_t i,
                              const Grid<double>& power) const;
  [[nodiscard]] double activity(const CouplingRow& row, const Grid<double>& power) const;
  /// What a unit emits in the periods before `end` in which it runs.
  [[nodiscard]] double running_emission(std::size_t pollutant, std::size_t i, const Grid<double>& power,
                                        std::size_t end) const;
  /// Of one resource, without its starts and stops.
  [[nodiscard]] double objective_of(std::size_t i, const Grid<double>& power) const;
  [[nodiscard]] double objective_at(const Grid<double>& power) const;

 private:
  /// A limit's activity if its members always ran at full output, and their MW times its periods.
  [[nodiscard]] std::pair<double, double> at_full_output(const CouplingRow& limit) const;
  [[nodiscard]] double ceiling(std::size_t t, std::size_t i, double before_stop) const;
  [[nodiscard]] double charges_on(std::size_t i, const Grid<double>& power) const;
};

/// A stochastic scenario, or with a probability of 0 a security scenario, which has no limits.
struct ScenarioProblem {
  std::string name{};
  double periods_to_reach = 0;  ///< Of a security scenario.
  Problem problem;

  [[nodiscard]] bool is_security() const { return problem.probability == 0; }
};

/// One unit's values, by period.
template <typename T>
[[nodiscard]] std::vector<T> series_of(const Grid<T>& grid, std::size_t unit) {
  std::vector<T> series(grid.periods());
  for (std::size_t t = 0; t < series.size(); ++t) series[t] = grid(t, unit);
  return series;
}

template <typename T>
void set_series(Grid<T>& grid, std::size_t unit, const std::vector<T>& series) {
  for (std::size_t t = 0; t < series.size(); ++t) grid(t, unit) = series[t];
}

}  // namespace ecodispatch
