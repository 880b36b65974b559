#include "milp/output_model.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

OutputModel::OutputModel(const Problem& problem, const Options& options, std::size_t scenario)
    : problem_(&problem),
      options_(options),
      scenario_(scenario),
      rows_(problem, options.relaxation, scenario),
      counts_spinning_(problem.periods()),
      group_led_by_(problem.units(), no_group) {
  for (const CouplingRow& row : problem.rows) {
    if (row.counts(Quantity::spinning) || row.kind == RowKind::product) counts_spinning_[row.period] = 1;
  }
}

void OutputModel::add_cost(LinearProgram& program, const Expression& cost, double factor) const {
  for (const auto& [column, amount] : cost) program.cost[column] += problem_->probability * factor * amount;
}

void OutputModel::add_group(LinearProgram& program, GroupColumns group) {
  const std::size_t index = group_led_by_[group.units.front()] = groups_.size();
  group.unit = &problem_->resources[group.units.front()];
  group.scenario = scenario_;
  add_unit(program, group, counts_spinning_, problem_->probability, options_.relaxation);
  for (std::size_t t = 0; !group.unit->products.empty() && t < problem_->periods(); ++t)
    add_awards(program, group, problem_->rows_in(RowKind::product, t), t);
  groups_.push_back(std::move(group));
  for (std::size_t t = 0; t < problem_->periods(); ++t) {
    const Amount objective = add_curves(program, index, t, std::nullopt);
    add_cost(program, objective.value);
    add_cost(program, in_trajectories(groups_[index], t, &TrajectoryPoint::objective));
    objective_error_ += problem_->probability * objective.error;
  }
  add_tiers(program, index);
}

OutputModel::Amount OutputModel::add_curves(LinearProgram& program, std::size_t group, std::size_t t,
                                            std::optional<std::size_t> pollutant) {
  Amount amount;
  for (const auto& [mode, on, power] : groups_[group].modes_in(t)) {
    curves_.push_back(
        {group, t, !pollutant, Envelope(program, *mode, pollutant, on, power, options_.first_tolerance)});
    Envelope& envelope = curves_.back().envelope;
    const double error =
        options_.finished_tolerance ? envelope.refine_everywhere(program, *options_.finished_tolerance) : 0;
    add_to(amount.value, envelope.value());
    if (error > 0) amount.missed.push_back({on, error});
    amount.error = std::max(amount.error, error);
  }
  return amount;
}

// Identical units have the same weight in every row, so the first stands for its group.
RowWriter::Amount OutputModel::amounts_in(LinearProgram& program) const {
  return [this, &program](Expression& sum, Quantity quantity, std::size_t t, std::size_t i, double weight) {
    if (group_led_by_[i] == no_group) return;
    const GroupColumns& group = groups_[group_led_by_[i]];
    if (quantity == Quantity::power) {
      sum.push_back({group.total[t], weight});
    } else if (has_column(quantity)) {
      const Column column = group.further(t, group.unit->column_of(quantity) - group.unit->first_column);
      if (column >= 0) sum.push_back({column, weight});
    } else if (quantity == Quantity::spinning) {
      add_to(sum, group.deliverable[t], weight);
      sum.push_back({group.total[t], -weight});
    } else if (quantity == Quantity::quick_start) {
      add_to(sum, quick_start_of(group, t), weight);
    } else if (group.unit->regulates(quantity)) {
      sum.push_back({add_regulation(program, group.label("", t), *group.unit, quantity, group.count(),
                                    group.on[t], {{group.power[t], 1}}),
                     weight});
    }
  };
}

void OutputModel::add_rows(LinearProgram& program, std::span<const Column> more_demand) {
  if (problem_->losses) losses_.emplace(program, *problem_, groups_);
  const RowWriter::Amount amounts = amounts_in(program);
  for (std::size_t t = 0; t < problem_->periods(); ++t) {
    Expression others;
    if (losses_) others.push_back({losses_->column(t), -1});
    if (!more_demand.empty()) others.push_back({more_demand[t], -1});
    rows_.add_balance(program, t, std::move(others), amounts);
    for (auto kind = RowKind::reserve; !is_limit(kind); kind = next(kind)) {
      for (const CouplingRow& row : problem_->rows_in(kind, t)) rows_.add_row(program, row, amounts);
    }
  }
  for (const CouplingRow& limit : problem_->limits()) add_limit(program, limit);
  for (std::size_t t = 0; options_.finished_tolerance && t < problem_->periods(); ++t)
    rows_.add_all_lines(program, t, amounts);
}

bool OutputModel::is_exact() const {
  return !losses_ && !problem_->has_line_limits() &&
         std::ranges::all_of(curves_, [](const Curved& curved) { return curved.envelope.is_exact(); });
}

std::vector<double> OutputModel::outputs(std::span<const double> x, std::size_t t) const {
  std::vector<double> power(problem_->columns());
  for (const GroupColumns& group : groups_) {
    for (const std::size_t i : group.units) {
      power[i] = x[group.total[t]] / group.count();
      for (std::size_t k = 0; k < group.further.units(); ++k)
        power[problem_->resources[i].first_column + k] =
            group.further(t, k) >= 0 ? x[group.further(t, k)] / group.count() : 0;
    }
  }
  return power;
}

double OutputModel::hidden_cost(std::span<const double> x) const {
  double sum = 0;
  for (const Curved& curved : curves_) sum += curved.is_objective ? curved.envelope.error(x) : 0;
  return problem_->probability * sum;
}

double OutputModel::missed(std::span<const double> x) const {
  double sum = rows_.missed(x);
  for (const GroupColumns& group : groups_) sum += group.missed ? x[*group.missed] : 0;
  return sum;
}

bool OutputModel::overloads_unstated_line(std::span<const double> x) const {
  for (std::size_t t = 0; problem_->has_line_limits() && t < problem_->periods(); ++t) {
    if (lines().misses_overload(*problem_, t, outputs(x, t))) return true;
  }
  return false;
}

double OutputModel::hold_losses(LinearProgram& program, std::span<const double> x) {
  holds_losses_ = true;
  double change = 0;
  for (std::size_t t = 0; losses_ && t < problem_->periods(); ++t) {
    const Column column = losses_->column(t);
    program.column_low[column] = program.column_high[column] = problem_->losses->at(outputs(x, t));
    change = std::max(change, std::abs(program.column_low[column] - x[column]));
  }
  return change;
}

bool OutputModel::refine(LinearProgram& program, std::span<const double> x, double tolerance) {
  const std::size_t before = program.rows();
  for (Curved& curved : curves_) curved.envelope.refine(program, x, tolerance);
  for (std::size_t t = 0; t < problem_->periods(); ++t) {
    const std::vector<double> power = outputs(x, t);
    rows_.add_overloaded_lines(program, t, power, amounts_in(program));
    if (losses_ && !holds_losses_) losses_->refine(program, t, power, tolerance);
  }
  return program.rows() > before;
}

bool OutputModel::refine(LinearProgram& program, const Commitment& on, const Grid<double>& power,
                         double tolerance) {
  bool added = false;
  for (Curved& curved : curves_) {
    for (const std::size_t i : groups_[curved.group].units) {
      if (on(curved.period, i) != 0)
        added |= curved.envelope.refine_at(program, power(curved.period, i), tolerance);
    }
  }
  for (std::size_t t = 0; losses_ && t < problem_->periods(); ++t)
    added |= losses_->refine(program, t, power.row(t), tolerance);
  return added;
}

}  // namespace ecodispatch
