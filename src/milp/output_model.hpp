#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "milp/envelope.hpp"
#include "milp/loss_cuts.hpp"
#include "milp/row_writer.hpp"

namespace ecodispatch {

/// The outputs of the case's own series or of one stochastic scenario, on a commitment that others may share:
/// their curves and their rows.
class OutputModel {
 public:
  struct Options {
    Relaxation relaxation{};
    double first_tolerance =
        1e-13;  ///< Curves begin with the tangents that bring them within about this share.
    /// Makes it a finished model for another solver, in the problem's own units: it states every line, and
    /// its cuts are within this share of their curves everywhere. Limited emissions are raised by what their
    /// cuts can miss, so that its solutions obey the true limits. Not for a B matrix.
    std::optional<double> finished_tolerance{};
  };

  OutputModel(const Problem& problem, const Options& options, std::size_t scenario);

  /// For a group that has its switching.
  void add_group(LinearProgram& program, GroupColumns group);
  /// After the groups. `more_demand` is by period, or empty.
  void add_rows(LinearProgram& program, std::span<const Column> more_demand);

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] std::size_t scenario() const { return scenario_; }
  [[nodiscard]] const std::vector<GroupColumns>& groups() const { return groups_; }
  [[nodiscard]] const StatedLines& lines() const { return rows_.lines(); }
  [[nodiscard]] bool is_exact() const;
  [[nodiscard]] double objective_error() const { return objective_error_; }
  /// By cap: the most by which it is too strict.
  [[nodiscard]] const std::vector<double>& cap_errors() const { return cap_errors_; }
  /// The same for the tiers' boundaries and the hard limits on the air, in all.
  [[nodiscard]] double other_errors() const { return other_errors_; }
  /// The activity per unit of the program's row.
  [[nodiscard]] double unit_of(const CouplingRow& row) const;
  /// With all of Problem::columns(). A group's are shared evenly, even by those of its units that are off.
  [[nodiscard]] std::vector<double> outputs(std::span<const double> x, std::size_t t) const;
  /// What the cuts leave out of the objective at a point.
  [[nodiscard]] double hidden_cost(std::span<const double> x) const;
  [[nodiscard]] double missed(std::span<const double> x) const;
  [[nodiscard]] bool overloads_unstated_line(std::span<const double> x) const;

  /// Fixes the B matrix's losses at those of the outputs of `x`, and refines them no more. Returns the
  /// largest change.
  double hold_losses(LinearProgram& program, std::span<const double> x);

  bool refine(LinearProgram& program, std::span<const double> x, double tolerance);
  bool refine(LinearProgram& program, const Commitment& on, const Grid<double>& power, double tolerance);

 private:
  static constexpr std::size_t no_group = SIZE_MAX;

  struct Curved {
    std::size_t group;
    std::size_t period;
    bool is_objective;
    Envelope envelope;
  };
  /// A curve from below. In a finished model, adding `missed` lifts it above the curve.
  struct Amount {
    Expression value{};
    Expression missed{};
    double error = 0;  ///< The most that `missed` can be.
  };

  /// Of the objective, or of a pollutant, summed over the unit's modes.
  Amount add_curves(LinearProgram& program, std::size_t group, std::size_t t,
                    std::optional<std::size_t> pollutant);
  /// While running. Several limits may share it.
  const Amount& emitted(LinearProgram& program, std::size_t group, std::size_t t, std::size_t pollutant);
  void add_cost(LinearProgram& program, const Expression& cost, double factor = 1) const;
  /// Of all but emissions.
  [[nodiscard]] RowWriter::Amount amounts_in(LinearProgram& program) const;
  void add_limit(LinearProgram& program, const CouplingRow& limit);
  void add_tiers(LinearProgram& program, std::size_t group);

  const Problem* problem_;
  Options options_;
  std::size_t scenario_;
  RowWriter rows_;
  std::vector<double> counts_spinning_;  ///< By period: 1 if any row does.
  double objective_error_ = 0;
  double other_errors_ = 0;
  std::vector<double> cap_errors_;
  std::vector<GroupColumns> groups_;
  std::vector<std::size_t> group_led_by_;  ///< By unit; `no_group` for all but the first of each.
  std::vector<Curved> curves_;
  std::map<std::array<std::size_t, 3>, Amount> emitted_;  ///< By group, period and pollutant.
  std::optional<LossCuts> losses_;
  bool holds_losses_ = false;
};

}  // namespace ecodispatch
