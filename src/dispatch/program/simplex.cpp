#include "dispatch/program/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/program/lagrangian.hpp"

namespace ecodispatch {
namespace {

bool is_straight(const Smooth* curve) {
  return curve == nullptr || (curve->c[2] == 0 && curve->c[3] == 0 && curve->exponentials.empty());
}

/// `columns` is by variable, and negative for a slack.
void add_linear_row(const Program& program, std::size_t r, std::span<const Column> columns,
                    LinearProgram& linear) {
  Interval limits{program.targets[r], program.targets[r]};
  double constant = 0;
  Expression sum;
  for (const auto& [variable, coefficient, curve] : program.row(r)) {
    if (columns[variable] < 0) {
      limits = program.variables[variable].range;
      continue;
    }
    sum.push_back({columns[variable], coefficient * (curve != nullptr ? curve->c[1] : 1)});
    constant += curve != nullptr ? coefficient * curve->c[0] : 0;
  }
  linear.add_row({"row"}, limits.low - constant, std::move(sum), limits.high - constant);
}

}  // namespace

bool is_linear(const Program& program) {
  return program.blocks.empty() &&
         std::ranges::all_of(program.variables, is_straight, &Program::Variable::curve) &&
         std::ranges::all_of(program.terms, is_straight, &Program::Term::curve);
}

ProgramPoint solve_simplex(const Program& program, const Settings& settings) {
  LpBasis none;
  return solve_simplex(program, settings, none);
}

ProgramPoint solve_simplex(const Program& program, const Settings& settings, LpBasis& basis) {
  // A row's slack variable becomes the row's own limits, so that the first basis has it.
  std::vector<Column> columns(program.variables.size(), 0);
  for (std::size_t r = 0; r < program.rows(); ++r) {
    if (program.has_slack[r]) columns[program.row(r).back().variable] = -1;
  }
  LinearProgram linear;
  double weighted_cost = 0;
  double width = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const auto& [range, cost, curve] = program.variables[j];
    if (columns[j] < 0) continue;
    columns[j] = linear.add_column({"x"}, range.low, range.high, cost + (curve != nullptr ? curve->c[1] : 0));
    weighted_cost += curve != nullptr ? std::abs(linear.cost.back()) * range.high : 0;
    width += curve != nullptr ? range.high : 0;
  }
  const double money = weighted_cost > 0 ? std::ldexp(1.0, std::ilogb(weighted_cost / width) - 4) : 1;
  for (double& cost : linear.cost) cost /= money;
  for (std::size_t r = 0; r < program.rows(); ++r) add_linear_row(program, r, columns, linear);

  const LpAnswer answer = solve_lp(linear, settings.goes_on, basis);
  if (answer.status != LpAnswer::Status::optimal) return {};
  ProgramPoint point{Outcome::solved, {}, answer.duals};
  for (double& price : point.y) price *= money;
  for (const Column column : columns) point.x.push_back(column < 0 ? 0 : answer.x[column]);
  Lagrangian at(program);
  at.evaluate(point.x, point.y);
  for (std::size_t r = 0; r < program.rows(); ++r) {
    if (program.has_slack[r]) point.x[program.row(r).back().variable] = -at.residual[r];
  }
  at.certify(point);
  return point;
}

}  // namespace ecodispatch
