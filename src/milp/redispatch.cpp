#include "milp/redispatch.hpp"

#include <algorithm>

#include "model/columns.hpp"

namespace ecodispatch {

Redispatch::Redispatch(LinearProgram& program, const Problem& problem, std::size_t scenario, std::size_t t,
                       PlannedColumns planned, const Relaxation& relaxation)
    : problem_(&problem.scenarios[scenario].problem),
      scenario_(scenario),
      period_(t),
      planned_(std::move(planned)),
      rows_(*problem_, relaxation, scenario) {
  const double time = problem.scenarios[scenario].periods_to_reach;
  for (std::size_t i = 0; i < problem_->units(); ++i) {
    const Resource& unit = problem_->resources[i];
    const Column output = outputs_.emplace_back(
        program.add_column({"p", i, t, scenario}, std::min(unit.pmin, 0.0), std::max(unit.pmax, 0.0)));
    const auto keep_within = [&](const char* kind, Expression amount, Interval range) {
      amount.push_back({planned_.on[i], -range.low});
      program.add_row({kind, i, t, scenario}, 0, amount, unlimited);
      amount.back().coefficient = -range.high;
      program.add_row({kind, i, t, scenario}, -unlimited, amount, 0);
    };
    if (unit.role == Role::unserved)  // The scenario may go without no more load than is paid for.
      program.add_row({"shed", i, t, scenario}, -unlimited, {{output, 1}, {planned_.total[i], -1}}, 0);
    keep_within("range", running(i), unit.range_in(t));
    const double span = unit.pmax - unit.pmin;
    const auto reach = [&](double ramp) {
      return unit.holds_reserve() && time > 0 ? std::min(ramp * time, span) : 0;
    };
    if ((unit.holds_reserve() || unit.storage) && std::min(reach(unit.ramp_up), reach(unit.ramp_down)) < span)
      keep_within("redispatch", {{output, 1}, {planned_.total[i], -1}},
                  {-reach(unit.ramp_down), reach(unit.ramp_up)});
  }
  const RowWriter::Amount amounts = amounts_in(program);
  rows_.add_balance(program, t, {{planned_.more_demand, -1}}, amounts);
  for (auto kind = RowKind::reserve; !is_limit(kind); kind = next(kind)) {
    for (const CouplingRow& row : problem_->rows_in(kind, t)) rows_.add_row(program, row, amounts);
  }
}

Expression Redispatch::running(std::size_t i) const {
  return {{outputs_[i], 1}, {planned_.total[i], -1}, {planned_.power[i], 1}};
}

// After a redispatch, a unit that is on can deliver its pmax.
RowWriter::Amount Redispatch::amounts_in(LinearProgram& program) const {
  return [this, &program](Expression& sum, Quantity quantity, std::size_t t, std::size_t i, double weight) {
    const Resource& unit = problem_->resources[i];
    if (quantity == Quantity::power) {
      sum.push_back({outputs_[i], weight});
    } else if (quantity == Quantity::quick_start) {
      add_to(sum, planned_.quick_start[i], weight);
    } else if (quantity == Quantity::spinning) {
      if (!unit.holds_reserve()) return;
      sum.push_back({planned_.on[i], weight * unit.range_in(t).high});
      add_to(sum, running(i), -weight);
    } else if (unit.regulates(quantity)) {
      sum.push_back(
          {add_regulation(program, {"", i, t, scenario_}, unit, quantity, 1, planned_.on[i], running(i)),
           weight});
    }
  };
}

std::vector<double> Redispatch::outputs(std::span<const double> x) const {
  return column_of<double>(outputs_, [&](Column column) { return x[column]; });
}

}  // namespace ecodispatch
