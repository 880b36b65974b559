#include "dispatch/program/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/program/lagrangian.hpp"

namespace ecodispatch {
namespace {

bool is_straight(const Smooth* curve) {
  return curve == nullptr || (curve->c[2] == 0 && curve->c[3] == 0 && curve->exponentials.empty());
}

// In place of a column. A row's slack variable becomes the row's own limits, so that the first basis has it.
constexpr Column slack_column = -1;
constexpr Column resting_column = -2;

/// By variable. Adds those that are new to the sieve's columns.
std::vector<Column> columns_through(const Program& program, Sieve& sieve) {
  std::vector<Column> columns(program.variables.size(), resting_column);
  sieve.resting.resize(columns.size());
  for (std::size_t r = 0; r < program.rows(); ++r) {
    if (program.has_slack[r]) columns[program.row(r).back().variable] = slack_column;
  }
  for (std::size_t k = 0; k < sieve.columns.size(); ++k) columns[sieve.columns[k]] = static_cast<Column>(k);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (columns[j] != resting_column || sieve.resting[j]) continue;
    columns[j] = static_cast<Column>(sieve.columns.size());
    sieve.columns.push_back(j);
  }
  return columns;
}

void add_linear_row(const Program& program, std::size_t r, std::span<const Column> columns,
                    const Sieve& sieve, LinearProgram& linear) {
  Interval limits{program.targets[r], program.targets[r]};
  double constant = 0;
  Expression sum;
  for (const auto& [variable, coefficient, curve] : program.row(r)) {
    if (columns[variable] == slack_column) {
      limits = program.variables[variable].range;
      continue;
    }
    const double weight = coefficient * (curve != nullptr ? curve->c[1] : 1);
    if (columns[variable] == resting_column) {
      constant += weight * *sieve.resting[variable];
    } else {
      sum.push_back({columns[variable], weight});
    }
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
  Sieve all{.basis = std::move(basis)};
  ProgramPoint point = solve_simplex(program, settings, all);
  basis = std::move(all.basis);
  return point;
}

ProgramPoint solve_simplex(const Program& program, const Settings& settings, Sieve& sieve) {
  const std::vector<Column> columns = columns_through(program, sieve);
  LinearProgram linear;
  double weighted_cost = 0;
  double width = 0;
  for (const std::size_t j : sieve.columns) {
    const auto& [range, cost, curve] = program.variables[j];
    linear.add_column({"x"}, range.low, range.high, cost + (curve != nullptr ? curve->c[1] : 0));
    weighted_cost += curve != nullptr ? std::abs(linear.cost.back()) * range.high : 0;
    width += curve != nullptr ? range.high : 0;
  }
  const double money = weighted_cost > 0 ? std::ldexp(1.0, std::ilogb(weighted_cost / width) - 4) : 1;
  for (double& cost : linear.cost) cost /= money;
  for (std::size_t r = 0; r < program.rows(); ++r) add_linear_row(program, r, columns, sieve, linear);

  const LpAnswer answer = solve_lp(linear, settings.goes_on, sieve.basis);
  if (answer.status != LpAnswer::Status::optimal) return {};
  ProgramPoint point{Outcome::solved, {}, answer.duals};
  for (double& price : point.y) price *= money;
  for (std::size_t j = 0; j < columns.size(); ++j)
    point.x.push_back(columns[j] < 0 ? sieve.resting[j].value_or(0) : answer.x[columns[j]]);
  Lagrangian at(program);
  at.evaluate(point.x, point.y);
  for (std::size_t r = 0; r < program.rows(); ++r) {
    if (program.has_slack[r]) point.x[program.row(r).back().variable] = -at.residual[r];
  }
  at.certify(point);
  return point;
}

}  // namespace ecodispatch
