#include "milp/formulation.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// A power of two near the fleet's mean of |curve(unit)| per MW.
template <typename AtFullOutput>
double typical_per_mw(const Problem& problem, AtFullOutput curve) {
  double amount = 0;
  double capacity = 0;
  for (const Generator& unit : problem.generators) {
    amount += std::abs(curve(unit));
    capacity += unit.pmax;
  }
  return amount > 0 && capacity > 0 ? std::ldexp(1.0, std::ilogb(amount / capacity)) : 1;
}

}  // namespace

Formulation::Formulation(const CommitProblem& open, const std::vector<Group>& groups,
                         const Relaxation& relaxation)
    : problem_(open.problem), relaxation_(relaxation), overloads_(problem_.periods()) {
  state_rules(open, groups);
  const auto at_full_output = [&](const Generator& unit) {
    double value = unit.objective_at(unit.pmax);
    for (const Limit& limit : problem_.limits)
      value += limit.is_hard() ? 0 : limit.penalty * unit.emissions[limit.pollutant].value(unit.pmax);
    return value;
  };
  objective_unit_ = typical_per_mw(problem_, at_full_output) / 16;
  for (double& cost : program_.cost) cost /= objective_unit_;
}

Formulation::Formulation(const CommitProblem& open, double tolerance)
    : problem_(open.problem), finished_tolerance_(tolerance), overloads_(problem_.periods()) {
  state_rules(open, open.single_units());
  for (std::size_t t = 0; problem_.network && t < problem_.periods(); ++t) {
    for (std::size_t line = 0; line < problem_.network->limits.size(); ++line) {
      if (problem_.network->limits[line] < unlimited) add_line(t, line);
    }
  }
}

void Formulation::state_rules(const CommitProblem& open, const std::vector<Group>& groups) {
  for (const Group& units : groups) {
    GroupColumns& group = groups_.emplace_back(
        GroupColumns{units, &problem_.generators[units.front()], &open.switching[units.front()]});
    add_switching(program_, group, problem_.periods());
    add_output(program_, group, problem_.reserve);
    for (std::size_t t = 0; t < problem_.periods(); ++t) {
      const Curved& objective = add_curve(groups_.size() - 1, t, group.unit->objective, true);
      for (const auto& [column, cost] : objective.envelope.value()) program_.cost[column] += cost;
      objective_error_ += objective.error;
    }
  }
  if (problem_.losses) losses_.emplace(program_, problem_, groups_);
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    add_balance(t);
    if (!problem_.network || !relaxation_.lines.states(t) || !relaxation_.lines.may_miss(t)) continue;
    for (const double limit : problem_.network->limits)
      overloads_[t].push_back(
          program_.add_column({"overload", Label::none, t}, 0, limit < unlimited ? unlimited : 0, 1));
  }
  add_limits();
}

const Formulation::Curved& Formulation::add_curve(std::size_t group, std::size_t t, const Smooth& curve,
                                                  bool is_objective) {
  const GroupColumns& columns = groups_[group];
  const std::span<const Kink> kinks = is_objective ? columns.unit->kinks : std::span<const Kink>();
  curves_.push_back({group, t, is_objective,
                     Envelope(program_, *columns.unit, curve, kinks, columns.on[t], columns.power[t])});
  Curved& added = curves_.back();
  if (finished_tolerance_) added.error = added.envelope.refine_everywhere(program_, *finished_tolerance_);
  return added;
}

// The reserve is stated as capacity against load, the knapsack that the solver's cuts work on best.
void Formulation::add_balance(std::size_t t) {
  if (!relaxation_.balance.states(t)) return;
  const double requirement = problem_.requirement(t);
  Expression others;
  if (losses_) others.push_back({losses_->column(t), -1});
  if (relaxation_.balance.may_miss(t)) {
    for (const double sign : {1, -1})
      others.push_back({program_.add_column({"imbalance", Label::none, t}, 0, unlimited, 1), sign});
  }
  Expression supply = others;
  for (const GroupColumns& group : groups_) supply.push_back({group.power[t], 1});
  program_.add_row({"balance", Label::none, t}, requirement, supply, requirement);

  if (problem_.reserve[t] == 0 || !relaxation_.reserve.states(t)) return;
  for (const GroupColumns& group : groups_) add_to(others, group.deliverable[t]);
  if (relaxation_.reserve.may_miss(t))
    others.push_back({program_.add_column({"noreserve", Label::none, t}, 0, unlimited, 1), 1});
  program_.add_row({"reserve", Label::none, t}, requirement + problem_.reserve[t], others, unlimited);
}

void Formulation::add_limits() {
  // By pollutant, then by period and group; several limits may share one.
  std::vector<std::vector<std::optional<std::size_t>>> curve_of(problem_.pollutants.size());
  for (const Limit& limit : problem_.limits) {
    const std::size_t pollutant = limit.pollutant;
    const double unit = finished_tolerance_ ? 1 : typical_per_mw(problem_, [&](const Generator& each) {
      return each.emissions[pollutant].value(each.pmax);
    });
    curve_of[pollutant].resize(problem_.periods() * groups_.size());
    const std::set<std::size_t> members(limit.units.begin(), limit.units.end());
    Expression total;
    double& error = limit_errors_.emplace_back();
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      for (std::size_t t = limit.begin; members.contains(groups_[g].units.front()) && t < limit.end; ++t) {
        std::optional<std::size_t>& index = curve_of[pollutant][t * groups_.size() + g];
        if (!index) {
          index = curves_.size();
          add_curve(g, t, groups_[g].unit->emissions[pollutant], false);
        }
        const Curved& emitted = curves_[*index];
        add_to(total, emitted.envelope.value(), 1 / unit);
        total.push_back({groups_[g].on[t], emitted.error / unit});
        error += emitted.error;
      }
    }
    if (!limit.is_hard())
      total.push_back({program_.add_column({"overcap"}, 0, unlimited, limit.penalty * unit), -1});
    program_.add_row({"cap"}, -unlimited, total, limit.cap / unit);
  }
}

void Formulation::add_line(std::size_t t, std::size_t line) {
  const Network& network = *problem_.network;
  const std::vector<double> by_bus = network.sensitivities(t, line);
  const Label label{"line", Label::none, t};
  Expression flow;
  for (const GroupColumns& group : groups_) {
    const double factor = by_bus[network.unit_buses[group.units.front()]];
    if (std::abs(factor) > 1e-13) flow.push_back({group.power[t], factor});
  }
  if (overloads_[t].empty())
    return program_.add_row(label, -network.limits[line], flow, network.limits[line]);
  for (const double direction : {1, -1}) {
    Expression excess = {{overloads_[t][line], -1}};
    add_to(excess, flow, direction);
    program_.add_row(label, -unlimited, excess, network.limits[line]);
  }
}

bool Formulation::add_overloaded_lines(std::size_t t, std::span<const double> power) {
  if (!problem_.has_line_limits() || !relaxation_.lines.states(t)) return false;
  const std::size_t before = stated_lines_.size();
  for (const std::size_t line : problem_.network->overloads(t, power)) {
    if (stated_lines_.emplace(t, line).second) add_line(t, line);
  }
  return stated_lines_.size() > before;
}

bool Formulation::is_exact() const {
  return !losses_ && !problem_.has_line_limits() &&
         std::ranges::all_of(curves_, [](const Curved& curved) { return curved.envelope.is_exact(); });
}

Commitment Formulation::commitment(std::span<const double> x) const {
  Commitment on(problem_.periods(), problem_.units(), 0);
  for (const GroupColumns& group : groups_) name_units(group, x, on);
  return on;
}

Grid<double> Formulation::shares_on(std::span<const double> x) const {
  Grid<double> shares(problem_.periods(), problem_.units(), 0);
  for (const GroupColumns& group : groups_) {
    for (std::size_t t = 0; t < problem_.periods(); ++t) {
      double left = x[group.on[t]];
      for (const std::size_t i : group.units) left -= shares(t, i) = std::clamp(left, 0.0, 1.0);
    }
  }
  return shares;
}

std::vector<double> Formulation::outputs(std::span<const double> x, std::size_t t) const {
  std::vector<double> power(problem_.units());
  for (const GroupColumns& group : groups_) {
    for (const std::size_t i : group.units) power[i] = x[group.power[t]] / group.count();
  }
  return power;
}

Expression Formulation::columns_of(const Commitment& on) const {
  Expression values;
  for (const GroupColumns& group : groups_) {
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

double Formulation::hidden_cost(std::span<const double> x) const {
  double sum = 0;
  for (const Curved& curved : curves_) sum += curved.is_objective ? curved.envelope.error(x) : 0;
  return sum;
}

bool Formulation::overloads_unstated_line(std::span<const double> x) const {
  for (std::size_t t = 0; problem_.has_line_limits() && t < problem_.periods(); ++t) {
    for (const std::size_t line : problem_.network->overloads(t, outputs(x, t))) {
      if (!stated_lines_.contains({t, line})) return true;
    }
  }
  return false;
}

bool Formulation::refine(std::span<const double> x, double tolerance) {
  bool added = false;
  for (Curved& curved : curves_) added |= curved.envelope.refine(program_, x, tolerance);
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    const std::vector<double> power = outputs(x, t);
    added |= add_overloaded_lines(t, power);
    if (losses_) added |= losses_->refine(program_, t, power, tolerance);
  }
  return added;
}

bool Formulation::refine(const Commitment& on, const Grid<double>& power, double tolerance) {
  bool added = false;
  for (Curved& curved : curves_) {
    for (const std::size_t i : groups_[curved.group].units) {
      if (on(curved.period, i) != 0)
        added |= curved.envelope.refine_at(program_, power(curved.period, i), tolerance);
    }
  }
  for (std::size_t t = 0; losses_ && t < problem_.periods(); ++t)
    added |= losses_->refine(program_, t, power.row(t), tolerance);
  return added;
}

void Formulation::fix(const Fixings& fixed) {
  if (fixed.empty()) return;
  for (const GroupColumns& group : groups_) {
    const std::vector<Fixed>& states = fixed[group.units.front()];
    for (std::size_t t = 0; t < states.size(); ++t) {
      if (states[t] == Fixed::on) program_.column_low[group.on[t]] = group.count();
      if (states[t] == Fixed::off) program_.column_high[group.on[t]] = 0;
    }
  }
}

void Formulation::exclude(const Commitment& on) {
  Expression differences;
  double least = 1;
  for (const GroupColumns& group : groups_) {
    for (std::size_t t = 0; t < on.periods(); ++t) {
      const bool running = on(t, group.units.front()) != 0;
      differences.push_back({group.on[t], running ? -1.0 : 1.0});
      least -= running ? 1 : 0;
    }
  }
  program_.add_row({"exclude"}, least, differences, unlimited);
}

}  // namespace ecodispatch
