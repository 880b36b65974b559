#pragma once

#include <span>
#include <vector>

#include "dispatch/program/program.hpp"

namespace ecodispatch {

/// A Program's values and derivatives at one point. Outside its range a curve goes on as a parabola.
struct Lagrangian {
  explicit Lagrangian(const Program& of);

  void evaluate(std::span<const double> x, std::span<const double> y);

  /// The largest row error, each against its scale.
  [[nodiscard]] double infeasibility() const;
  /// The dual bound at the last point, valid if the Lagrangian is convex.
  [[nodiscard]] double tangent_bound(std::span<const double> x, std::span<const double> y) const;
  /// Moves the point into its ranges, evaluates it, and sets a bound that holds whatever the blocks are.
  void certify(ProgramPoint& point);

  const Program& program;
  double objective = 0;
  std::vector<double> gradient;   ///< Of the Lagrangian, by variable.
  std::vector<double> curvature;  ///< Of the Lagrangian, without the blocks; never negative.
  std::vector<double> residual;   ///< target - row
  std::vector<double> jacobian;   ///< By term.
};

}  // namespace ecodispatch
