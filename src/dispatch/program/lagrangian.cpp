#include "dispatch/program/lagrangian.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/period/quadratic_floor.hpp"

namespace ecodispatch {
namespace {

struct Derivatives {
  double value;
  double slope;
  double curvature;
};

Derivatives derivatives(const Smooth& curve, double x, Interval range) {
  const double inside = std::clamp(x, range.low, range.high);
  const double beyond = x - inside;
  const double slope = curve.slope(inside);
  const double curvature = std::max(curve.curvature(inside), 0.0);
  return {curve.value(inside) + beyond * (slope + beyond * curvature / 2), slope + beyond * curvature,
          curvature};
}

double tangent_floor(double gradient, double x, Interval range) {
  return std::min(gradient * (range.low - x), gradient * (range.high - x));
}

}  // namespace

Lagrangian::Lagrangian(const Program& of)
    : program(of),
      gradient(of.variables.size()),
      curvature(of.variables.size()),
      residual(of.rows()),
      jacobian(of.terms.size()) {}

void Lagrangian::evaluate(std::span<const double> x, std::span<const double> y) {
  objective = program.constant;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const Program::Variable& variable = program.variables[j];
    const Derivatives own =
        variable.curve != nullptr ? derivatives(*variable.curve, x[j], variable.range) : Derivatives{};
    objective += variable.cost * x[j] + own.value;
    gradient[j] = variable.cost + own.slope;
    curvature[j] = own.curvature;
  }
  for (std::size_t r = 0; r < y.size(); ++r) {
    long double missing = program.targets[r];  // A cap's row may have millions of terms.
    for (std::size_t k = program.row_starts[r]; k < program.row_starts[r + 1]; ++k) {
      const auto& [j, coefficient, curve] = program.terms[k];
      const Derivatives term =
          curve != nullptr ? derivatives(*curve, x[j], program.variables[j].range) : Derivatives{x[j], 1, 0};
      missing -= coefficient * term.value;
      jacobian[k] = coefficient * term.slope;
      gradient[j] -= y[r] * jacobian[k];
      curvature[j] += std::max(0.0, -y[r] * coefficient * term.curvature);
    }
    residual[r] = static_cast<double>(missing);
  }
  for (const Program::Block& block : program.blocks) {
    const auto outputs = x.subspan(block.first, block.size);
    for (std::size_t a = 0; a < block.size; ++a) {
      const double product =
          std::inner_product(outputs.begin(), outputs.end(), &block.matrix[a * block.size], 0.0);
      residual[block.row] += outputs[a] * product;
      jacobian[program.row_starts[block.row] + a] -= 2 * product;
      gradient[block.first + a] += 2 * y[block.row] * product;
    }
  }
}

double Lagrangian::infeasibility() const {
  double worst = 0;
  for (std::size_t r = 0; r < residual.size(); ++r) {
    if (std::isnan(residual[r])) return unlimited;
    worst = std::max(worst, std::abs(residual[r]) / program.row_scales[r]);
  }
  return worst;
}

double Lagrangian::tangent_bound(std::span<const double> x, std::span<const double> y) const {
  double change = std::inner_product(y.begin(), y.end(), residual.begin(), 0.0);
  for (std::size_t j = 0; j < x.size(); ++j)
    change += tangent_floor(gradient[j], x[j], program.variables[j].range);
  return objective + change;
}

void Lagrangian::certify(ProgramPoint& point) {
  std::vector<double>& x = point.x;
  for (std::size_t j = 0; j < x.size(); ++j) {
    x[j] = std::clamp(x[j], program.variables[j].range.low, program.variables[j].range.high);
  }
  for (std::size_t r = 0; r < program.rows(); ++r) {
    // A curved row keeps the Lagrangian convex only with a multiplier of this sign.
    if (std::ranges::any_of(program.row(r),
                            [](const Program::Term& term) { return term.curve != nullptr; })) {
      point.y[r] = std::min(point.y[r], 0.0);
    }
  }
  evaluate(x, point.y);
  point.reduced_costs = gradient;
  point.bound = tangent_bound(x, point.y);
  for (std::size_t r = 0; r < program.rows(); ++r)
    point.bound -= rounding_error * std::abs(point.y[r]) * program.row_scales[r];
  if (program.blocks.empty()) return;

  std::vector<double> least(x.size());
  const auto add_least = [&](std::size_t j, const Smooth* curve, double weight) {
    const auto [low, high] = program.variables[j].range;
    if (curve != nullptr) least[j] += weight * std::max(curve->least_curvature(low, high), 0.0);
  };
  for (std::size_t j = 0; j < x.size(); ++j) add_least(j, program.variables[j].curve, 1);
  for (std::size_t r = 0; r < program.rows(); ++r) {
    for (const Program::Term& term : program.row(r))
      add_least(term.variable, term.curve, -point.y[r] * term.coefficient);
  }
  for (const Program::Block& block : program.blocks) {
    QuadraticFloor floor(block.size);
    for (std::size_t a = 0; a < block.size; ++a) {
      const std::size_t j = block.first + a;
      const Interval range = program.variables[j].range;
      floor.add(a, gradient[j], least[j], range.low - x[j], range.high - x[j]);
      point.bound -= tangent_floor(gradient[j], x[j], range);
    }
    point.bound += floor.solve(block.matrix.data(), block.size, 2 * point.y[block.row]);
  }
}

}  // namespace ecodispatch
