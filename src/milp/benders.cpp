#include "milp/benders.hpp"

#include <algorithm>
#include <cmath>

#include "lp/highs.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

/// Whether planned outputs may be paying for a miss, which no security scenario can.
bool may_pay_for_miss(const Problem& problem, std::size_t t, std::span<const double> outputs) {
  for (auto kind = RowKind::reserve; kind <= RowKind::operating_reserve; kind = next(kind)) {
    if (const CouplingRow* row = problem.row_in(kind, t); row != nullptr && !row->is_hard()) return true;
  }
  return problem.network && problem.network->has_overload_prices() &&
         problem.network->is_overloaded(t, outputs);
}

}  // namespace

SecurityCheck::SecurityCheck(const Problem& problem, const PlannedColumns& planned, std::size_t t,
                             std::span<const double> x)
    : problem_(problem), planned_(planned), period_(t), x_(x) {
  known_.push_back({&problem, 0, column_of<double>(planned.total, [&](Column column) { return x[column]; })});
}

bool SecurityCheck::serves(const Known& known, const ScenarioProblem& scenario) const {
  const Problem& problem = scenario.problem;
  if (known.periods_to_reach > scenario.periods_to_reach ||
      known.problem->demand[period_] != problem.demand[period_] ||
      known.problem->reserve(period_) < problem.reserve(period_))
    return false;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (problem.resources[i].profile.empty()) continue;
    const Interval range = problem.resources[i].profile[period_];
    const double on = x_[planned_.on[i]];
    if (known.outputs[i] < on * range.low - power_slack(0) ||
        known.outputs[i] > on * range.high + power_slack(0))
      return false;
  }
  return known.problem != &problem_ || !may_pay_for_miss(problem_, period_, known.outputs);
}

// The master's columns are copied as fixed ones. The least miss is convex in them, and their reduced costs
// are its slope, so miss + slope * (columns - point) <= 0 holds wherever nothing is missed.
std::optional<SecurityCheck::Answer> SecurityCheck::solve_program(std::size_t scenario, bool elastic) const {
  LinearProgram program;
  std::vector<Expression> originals;
  const auto copy = [&](Expression original) {
    const double value = value_of(original, x_);
    originals.push_back(std::move(original));
    return program.add_column({"planned"}, value, value);
  };
  PlannedColumns copies{.more_demand = copy({{planned_.more_demand, 1}})};
  for (std::size_t i = 0; i < planned_.on.size(); ++i) {
    copies.on.push_back(copy({{planned_.on[i], 1}}));
    copies.quick_start.push_back(
        planned_.quick_start[i].empty() ? Expression{} : Expression{{copy(planned_.quick_start[i]), 1}});
    copies.power.push_back(copy({{planned_.power[i], 1}}));
    copies.total.push_back(planned_.total[i] == planned_.power[i] ? copies.power[i]
                                                                  : copy({{planned_.total[i], 1}}));
  }
  Redispatch redispatch(program, problem_, scenario, period_, std::move(copies),
                        elastic ? Relaxation::of_all({0, SIZE_MAX}) : Relaxation{});
  const Problem& problem = problem_.scenarios[scenario].problem;
  // Outputs that need few renewables serve most.
  for (std::size_t i = 0; !elastic && i < problem.units(); ++i) {
    if (problem.resources[i].role == Role::renewable) program.cost[redispatch.columns()[i]] = 1;
  }
  LpAnswer answer;
  do {
    answer = solve_lp(program);
    if (answer.status != LpAnswer::Status::optimal) return std::nullopt;
  } while (redispatch.add_overloaded_lines(program, answer.x));

  Answer found{redispatch.outputs(answer.x)};
  if (!elastic || answer.objective <= 5 * power_slack(0)) return found;
  found.cut = Cut{{}, -answer.objective};
  for (std::size_t j = 0; j < originals.size(); ++j) {
    if (std::abs(answer.reduced_costs[j]) < 1e-11) continue;
    add_to(found.cut->terms, originals[j], answer.reduced_costs[j]);
    found.cut->limit += answer.reduced_costs[j] * answer.x[j];
  }
  return found;
}

SecurityCheck::Answer SecurityCheck::solve(std::size_t scenario) {
  const ScenarioProblem& test = problem_.scenarios[scenario];
  for (const Known& known : known_) {
    if (serves(known, test)) return {known.outputs};
  }
  std::optional<Answer> answer = solve_program(scenario, false);
  if (!answer) answer = solve_program(scenario, true);
  if (!answer)
    return {known_.front().outputs};  // The point breaks a unit's own limits, which the checker will say.
  if (!answer->cut) known_.push_back({&test.problem, test.periods_to_reach, answer->outputs});
  return std::move(*answer);
}

std::vector<std::size_t> hardest_first(const Problem& problem, std::size_t t) {
  std::vector<std::size_t> tests;
  std::vector<double> surplus;
  for (const ScenarioProblem& scenario : problem.scenarios) {
    if (scenario.is_security()) tests.push_back(surplus.size());
    double& sum = surplus.emplace_back(-scenario.problem.demand[t]);
    for (const Resource& unit : scenario.problem.resources)
      sum += unit.role == Role::renewable ? unit.profile[t].high : 0;
  }
  std::ranges::stable_sort(tests, {}, [&](std::size_t k) { return surplus[k]; });
  return tests;
}

}  // namespace ecodispatch
