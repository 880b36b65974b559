#include "milp/formulation.hpp"

#include <algorithm>
#include <cmath>

#include "lp/highs.hpp"
#include "milp/benders.hpp"

namespace ecodispatch {

Formulation::Formulation(const Problem& problem, const std::vector<Group>& groups,
                         const OutputModel::Options& options, Security security)
    : problem_(&problem), security_(security) {
  const std::size_t priced_periods = problem.commitment_decides_all() ? 0 : problem.periods();
  for (std::size_t t = 0; t < priced_periods; ++t)
    more_demand_.push_back(program_.add_column({"moredemand", Label::none, t}, 0, 0));
  // Where rows may be missed, a scenario takes the blame before the case's own series do.
  OutputModel::Options own_options = options;
  own_options.relaxation.miss_price *= 2;
  outputs_.emplace_back(problem, own_options, Label::none);
  for (std::size_t k = 0; k < problem.scenarios.size(); ++k) {
    if (!problem.scenarios[k].is_security()) outputs_.emplace_back(problem.scenarios[k].problem, options, k);
  }
  add_groups(groups);
  for (OutputModel& outputs : outputs_) outputs.add_rows(program_, more_demand_);
  if (outputs_.size() <= problem.scenarios.size()) add_security(options.relaxation);
  if (!options.finished_tolerance) scale_objective();
  for (std::size_t k = 0; options.finished_tolerance && k < redispatches_.size(); ++k)
    redispatches_[k].add_all_lines(program_);
}

void Formulation::add_groups(const std::vector<Group>& groups) {
  const bool has_constants = std::ranges::any_of(problem_->resources, [](const Resource& unit) {
    return !unit.trajectories.left_over.empty() || unit.cycling || unit.quick_start.power > 0;
  });
  const Column one = has_constants ? program_.add_column({"one"}, 1, 1) : -1;
  for (const Group& units : groups) {
    const Resource& unit = problem_->resources[units.front()];
    GroupColumns group{units, &unit, &unit.switching, one};
    add_switching(program_, group, problem_->periods());
    for (OutputModel& outputs : outputs_) outputs.add_group(program_, group);
  }
}

void Formulation::add_security(const Relaxation& relaxation) {
  for (std::size_t t = 0; t < problem_->periods(); ++t) {
    PlannedColumns& planned = planned_.emplace_back(PlannedColumns{.more_demand = more_demand_[t]});
    for (const GroupColumns& unit : own().groups()) {
      planned.on.push_back(unit.on[t]);
      planned.power.push_back(unit.power[t]);
      planned.total.push_back(unit.total[t]);
      planned.quick_start.push_back(quick_start_of(unit, t));
    }
    for (std::size_t k = 0; security_ == Security::stated && k < problem_->scenarios.size(); ++k) {
      if (problem_->scenarios[k].is_security())
        redispatches_.emplace_back(program_, *problem_, k, t, planned, relaxation);
    }
  }
}

// To a power of two near a sixteenth of the fleet's cost per MW.
void Formulation::scale_objective() {
  double cost = 0;
  double capacity = 0;
  for (const Resource& unit : problem_->resources) {
    if (unit.role == Role::unserved || unit.role == Role::link) continue;
    cost += std::abs(unit.objective_at_pmax());
    capacity += std::abs(unit.pmax);
  }
  double per_mw = capacity > 0 ? cost / capacity : 0;
  for (const CouplingRow& limit : problem_->limits()) {
    if (cost == 0 && !limit.is_hard())
      per_mw = std::max(per_mw, limit.shortfall_price * problem_->rate_of(limit));
  }
  program_.cost_unit = (per_mw > 0 ? std::ldexp(1.0, std::ilogb(per_mw)) : 1) / 16;
  for (double& each : program_.cost) each /= program_.cost_unit;
}

bool Formulation::is_exact() const {
  return std::ranges::all_of(outputs_, &OutputModel::is_exact) &&
         (security_ == Security::stated || planned_.empty());
}

double Formulation::objective_error() const {
  double sum = 0;
  for (const OutputModel& outputs : outputs_) sum += outputs.objective_error();
  return sum;
}

double Formulation::hidden_cost(std::span<const double> x) const {
  double sum = 0;
  for (const OutputModel& outputs : outputs_) sum += outputs.hidden_cost(x);
  return sum;
}

std::vector<double> Formulation::missed(std::span<const double> x) const {
  std::vector<double> amounts(1 + problem_->scenarios.size());
  for (const OutputModel& outputs : outputs_)
    amounts[outputs.scenario() == Label::none ? 0 : 1 + outputs.scenario()] = outputs.missed(x);
  for (const Redispatch& redispatch : redispatches_)
    amounts[1 + redispatch.scenario()] += redispatch.missed(x);
  return amounts;
}

Commitment Formulation::commitment(std::span<const double> x) const {
  Commitment on(problem_->periods(), problem_->units(), 0);
  for (const GroupColumns& group : own().groups()) name_units(group, x, on);
  return on;
}

Grid<double> Formulation::shares_on(std::span<const double> x) const {
  Grid<double> shares(problem_->periods(), problem_->units(), 0);
  for (const GroupColumns& group : own().groups()) {
    for (std::size_t t = 0; t < problem_->periods(); ++t) {
      double left = x[group.on[t]];
      for (const std::size_t i : group.units) left -= shares(t, i) = std::clamp(left, 0.0, 1.0);
    }
  }
  return shares;
}

Schedule Formulation::schedule(std::span<const double> x) const {
  const Grid<double> blank(problem_->periods(), problem_->columns(), 0);
  Schedule schedule{blank, commitment(x), std::vector(problem_->scenarios.size(), blank)};
  for (std::size_t t = 0; t < blank.periods(); ++t) {
    for (const OutputModel& outputs : outputs_) {
      const std::size_t k = outputs.scenario();
      std::ranges::copy(outputs.outputs(x, t),
                        (k == Label::none ? schedule.power : schedule.scenarios[k]).row(t).begin());
    }
  }
  const auto find_redispatches = [&] {
    for (std::size_t t = 0; t < planned_.size(); ++t) {
      SecurityCheck check(*problem_, planned_[t], t, x);
      for (const std::size_t k : hardest_first(*problem_, t))
        std::ranges::copy(check.solve(k).outputs, schedule.scenarios[k].row(t).begin());
    }
  };
  if (security_ == Security::by_cuts && !planned_.empty()) with_one_solver_thread(find_redispatches);
  for (const Redispatch& redispatch : redispatches_)
    std::ranges::copy(redispatch.outputs(x),
                      schedule.scenarios[redispatch.scenario()].row(redispatch.period()).begin());
  return schedule;
}

std::vector<double> Formulation::point_of(const Commitment& on, const Grid<double>& power) const {
  std::vector<double> x(program_.columns());
  for (const auto& [column, value] : columns_of(on)) x[column] = value;
  for (const GroupColumns& group : own().groups()) {
    const std::size_t i = group.units.front();
    if (group.one >= 0) x[group.one] = 1;
    for (std::size_t t = 0; t < on.periods(); ++t) {
      x[group.power[t]] = on(t, i) != 0 ? std::clamp(power(t, i), group.unit->pmin, group.unit->pmax) : 0;
      x[group.total[t]] = x[group.power[t]] + value_of(in_trajectories(group, t, &TrajectoryPoint::power), x);
    }
  }
  return x;
}

Expression Formulation::columns_of(const Commitment& on) const {
  Expression values;
  for (const GroupColumns& group : own().groups()) {
    for (std::size_t t = 0; t < on.periods(); ++t) {
      const auto count = [&](Column column, auto test) {
        values.push_back({column, static_cast<double>(std::ranges::count_if(group.units, test))});
      };
      const auto was_on = [&](std::size_t i) {
        return t == 0 ? group.unit->initially_on : on(t - 1, i) != 0;
      };
      count(group.on[t], [&](std::size_t i) { return on(t, i) != 0; });
      count(group.start[t], [&](std::size_t i) { return on(t, i) != 0 && !was_on(i); });
      count(group.stop[t], [&](std::size_t i) { return on(t, i) == 0 && was_on(i); });
    }
  }
  return values;
}

// A few cuts move the master enough to make the other subproblems' answers stale.
bool Formulation::add_security_cuts(std::span<const double> x, std::size_t t) {
  constexpr int most_cuts = 3;
  SecurityCheck check(*problem_, planned_[t], t, x);
  int cuts = 0;
  for (const std::size_t k : hardest_first(*problem_, t)) {
    const std::optional<SecurityCheck::Cut> cut = check.solve(k).cut;
    if (!cut) continue;
    program_.add_row({"benders", Label::none, t, k}, -unlimited, cut->terms, cut->limit);
    if (++cuts == most_cuts) break;
  }
  return cuts > 0;
}

bool Formulation::refine(std::span<const double> x, double tolerance) {
  bool added = false;
  for (OutputModel& outputs : outputs_) added |= outputs.refine(program_, x, tolerance);
  for (Redispatch& redispatch : redispatches_) added |= redispatch.add_overloaded_lines(program_, x);
  if (security_ == Security::stated || planned_.empty()) return added;
  with_one_solver_thread([&] {
    for (std::size_t t = 0; t < planned_.size(); ++t) added |= add_security_cuts(x, t);
  });
  return added;
}

bool Formulation::refine(const Commitment& on, const Grid<double>& power, double tolerance) {
  return outputs_.front().refine(program_, on, power, tolerance);
}

double Formulation::hold_losses(std::span<const double> x) {
  for (std::size_t row = 0; row < program_.rows(); ++row) {
    const std::string_view kind = program_.row_labels[row].kind;
    if (kind == "losscut" || kind == "mostlosses") program_.row_low[row] = -unlimited;
  }
  double change = 0;
  for (OutputModel& outputs : outputs_) change = std::max(change, outputs.hold_losses(program_, x));
  return change;
}

void Formulation::fix(std::span<const Decisions> fixed) {
  if (fixed.empty()) return;
  for (const GroupColumns& group : own().groups()) {
    const std::vector<Choice>& states = fixed[group.units.front()].on;
    for (std::size_t t = 0; t < states.size(); ++t) {
      if (states[t] == 1) program_.column_low[group.on[t]] = group.count();
      if (states[t] == 0) program_.column_low[group.on[t]] = program_.column_high[group.on[t]] = 0;
    }
  }
}

void Formulation::exclude(const Expression& values) {
  Expression differences;
  double least = 1;
  for (const auto& [column, value] : values) {
    differences.push_back({column, 1 - 2 * value});
    least -= value;
  }
  program_.add_row({"exclude"}, least, differences, unlimited);
}

}  // namespace ecodispatch
