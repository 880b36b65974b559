#pragma once

#include <span>
#include <vector>

#include "ecodispatch/model/schedule.hpp"
#include "milp/output_model.hpp"
#include "milp/redispatch.hpp"

namespace ecodispatch {

/// How a model holds the security scenarios.
enum class Security { stated, by_cuts };

/// A Problem as a mixed-integer linear program that relaxes it: curves and losses stand as cuts from below,
/// and lines are stated only once they are overloaded. The only columns that refining adds are the
/// overloads of such lines.
class Formulation {
 public:
  /// Groups of several units are for a problem whose commitment decides all.
  Formulation(const Problem& problem, const std::vector<Group>& groups,
              const OutputModel::Options& options = {}, Security security = Security::stated);

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const LinearProgram& program() const { return program_; }
  [[nodiscard]] LinearProgram& program() { return program_; }
  /// The problem's objective per unit of the program's, which is scaled to suit the solver's tolerances.
  [[nodiscard]] double objective_unit() const { return program_.cost_unit; }
  /// Of the case's own series.
  [[nodiscard]] const OutputModel& own() const { return outputs_.front(); }
  /// Whether there is nothing to refine.
  [[nodiscard]] bool is_exact() const;
  /// Of a finished model: the most by which a solution's objective can be too low.
  [[nodiscard]] double objective_error() const;
  /// What the cuts leave out of the objective at a point.
  [[nodiscard]] double hidden_cost(std::span<const double> x) const;
  /// The MW by which a point misses the rows that may be missed: in the case's own series, then by scenario.
  [[nodiscard]] std::vector<double> missed(std::span<const double> x) const;
  [[nodiscard]] bool counts_units() const { return own().groups().size() < problem_->units(); }
  /// By period, a column fixed at 0 that adds to the demand of every scenario. Empty if the commitment
  /// decides all, since the exact dispatch then gives the prices.
  [[nodiscard]] const std::vector<Column>& more_demand() const { return more_demand_; }

  [[nodiscard]] Commitment commitment(std::span<const double> x) const;
  /// How far each unit is on, at a point that need not be integer. A group's units fill one after another.
  [[nodiscard]] Grid<double> shares_on(std::span<const double> x) const;
  /// Where a security scenario cannot be met, its outputs miss the rules least.
  [[nodiscard]] Schedule schedule(std::span<const double> x) const;
  /// A point that has this commitment and these outputs, and is otherwise 0.
  [[nodiscard]] std::vector<double> point_of(const Commitment& on, const Grid<double>& power) const;
  /// The values of the on, start and stop columns.
  [[nodiscard]] Expression columns_of(const Commitment& on) const;

  /// Adds cuts at `x` where the model is off by more than the share `tolerance`. False if there are none.
  bool refine(std::span<const double> x, double tolerance);
  /// The same at a schedule, for a problem whose commitment decides all.
  bool refine(const Commitment& on, const Grid<double>& power, double tolerance);
  /// Fixes the losses at those of `x`, in place of their cuts. It is then no relaxation. Returns the largest
  /// change.
  double hold_losses(std::span<const double> x);
  /// Bounds the columns of the commitment, by unit. Identical units must be fixed alike.
  void fix(std::span<const Decisions> fixed);
  /// Cuts off exactly these values of columns that are 0 or 1.
  void exclude(const Expression& values);

 private:
  void add_groups(const std::vector<Group>& groups);
  void add_security(const Relaxation& relaxation);
  void scale_objective();
  bool add_security_cuts(std::span<const double> x, std::size_t t);

  const Problem* problem_;
  Security security_;
  LinearProgram program_;
  std::vector<Column> more_demand_;
  std::vector<OutputModel> outputs_;     ///< The case's own, then those of the stochastic scenarios.
  std::vector<PlannedColumns> planned_;  ///< By period, if there are security scenarios.
  std::vector<Redispatch> redispatches_;
};

}  // namespace ecodispatch
