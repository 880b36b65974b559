#pragma once

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "milp/envelope.hpp"
#include "milp/group_columns.hpp"
#include "milp/loss_cuts.hpp"
#include "problem/relaxation.hpp"

namespace ecodispatch {

/// A commitment problem as a mixed-integer linear program that relaxes it: curves and losses stand as cuts
/// from below, and lines are stated only once they are overloaded. Refining adds rows, and never columns.
class Formulation {
 public:
  Formulation(const CommitProblem& open, const std::vector<Group>& groups, const Relaxation& relaxation = {});
  /// A finished model for another solver, in the problem's own units: it names every unit, states every line,
  /// and has cuts that are within the share `tolerance` of their curves everywhere. Capped emissions are
  /// raised by what their cuts can miss, so that its solutions obey the true caps. Not for a B matrix.
  Formulation(const CommitProblem& open, double tolerance);
  Formulation(const Formulation&) = delete;
  Formulation& operator=(const Formulation&) = delete;

  [[nodiscard]] const LinearProgram& program() const { return program_; }
  /// The problem's objective per unit of the program's, which is scaled to suit the solver's tolerances.
  [[nodiscard]] double objective_unit() const { return objective_unit_; }
  /// Whether there is nothing to refine.
  [[nodiscard]] bool is_exact() const;
  /// Of a finished model: the most by which a solution's objective can be too low.
  [[nodiscard]] double objective_error() const { return objective_error_; }
  /// Of a finished model, by limit: the most by which a solution's emissions can be too high.
  [[nodiscard]] const std::vector<double>& limit_errors() const { return limit_errors_; }
  [[nodiscard]] bool counts_units() const { return groups_.size() < problem_.units(); }

  [[nodiscard]] Commitment commitment(std::span<const double> x) const;
  /// How far each unit is on, at a point that need not be integer. A group's units fill one after another.
  [[nodiscard]] Grid<double> shares_on(std::span<const double> x) const;
  /// By unit; those of a group share equally, on or not.
  [[nodiscard]] std::vector<double> outputs(std::span<const double> x, std::size_t t) const;
  /// The values of the on, start and stop columns.
  [[nodiscard]] Expression columns_of(const Commitment& on) const;

  /// How much the true objective curves add at `x`.
  [[nodiscard]] double hidden_cost(std::span<const double> x) const;
  [[nodiscard]] bool overloads_unstated_line(std::span<const double> x) const;
  /// Adds cuts at `x` where the model is off by more than the share `tolerance`. False if there are none.
  bool refine(std::span<const double> x, double tolerance);
  /// The same at a schedule.
  bool refine(const Commitment& on, const Grid<double>& power, double tolerance);
  /// Bounds the columns of the commitment. Identical units must be fixed alike.
  void fix(const Fixings& fixed);
  /// Cuts off exactly this commitment. Not for a formulation that counts units.
  void exclude(const Commitment& on);

 private:
  struct Curved {
    std::size_t group;
    std::size_t period;
    bool is_objective;
    Envelope envelope;
    double error = 0;  ///< Known only in a finished model.
  };

  void state_rules(const CommitProblem& open, const std::vector<Group>& groups);
  const Curved& add_curve(std::size_t group, std::size_t t, const Smooth& curve, bool is_objective);
  void add_balance(std::size_t t);
  void add_limits();
  void add_line(std::size_t t, std::size_t line);
  bool add_overloaded_lines(std::size_t t, std::span<const double> power);

  const Problem& problem_;
  Relaxation relaxation_;
  LinearProgram program_;
  double objective_unit_ = 1;
  std::optional<double> finished_tolerance_;
  double objective_error_ = 0;
  std::vector<double> limit_errors_;
  std::vector<GroupColumns> groups_;
  std::vector<Curved> curves_;
  std::optional<LossCuts> losses_;
  std::vector<std::vector<Column>> overloads_;  ///< By period and line, where lines may be missed.
  std::set<std::pair<std::size_t, std::size_t>> stated_lines_;
};

}  // namespace ecodispatch
