#pragma once

#include <cstdint>
#include <vector>

#include "dispatch/period/kernel.hpp"
#include "dispatch/period/quadratic_floor.hpp"

namespace ecodispatch {

/// The coordination equations with a B matrix (Obessis 1992, eqs. 4.40 and 4.41), by Newton's method on the
/// pieces that are off their limits. It first changes that set freely, which is quick. If that does not
/// settle, it changes one piece at a time, which cannot cycle. Nothing allocates after construction.
class LossSolver {
 public:
  LossSolver(const Pieces& pieces, const Losses& losses);

  /// The losses at `x`. Also sets delivered() for that point.
  double losses(const Vector& x);
  /// The share of one more MW from each piece that reaches the load: 1 / its penalty factor (eq. 4.46).
  [[nodiscard]] const Vector& delivered() const { return delivered_; }

  /// Improves `x` and `lambda` until the outputs, less their losses, meet `demand` at least cost.
  [[nodiscard]] bool solve(const CurveTable& curves, const Box& box, double demand, Vector& x, double& lambda,
                           TraceTable* trace);

  /// How far below its value at the last answer the Lagrangian can lie anywhere in the box.
  [[nodiscard]] double floor(const CurveTable& curves, const Box& box, const Vector& x, double lambda);
  /// As Kernel::respond.
  void respond(std::span<const Vector> slopes, std::span<double> drift, std::span<double> curvature);

 private:
  struct Errors {
    double free = 0;  ///< The largest reduced slope of a free piece.
    double held = 0;  ///< The largest pull away from a limit.
    std::size_t worst_held = 0;
    double scale = 0;
  };

  Errors measure(const Box& box, const Vector& x, double lambda);
  bool release_marginal(const Box& box, const Vector& x, double missing, double& lambda);
  void factor(const CurveTable& curves, const Box& box, const Vector& x, double lambda, double slope_scale);
  /// Sets step_ for the free pieces from the reduced slopes in it, and returns the step of lambda.
  double newton_step(double missing);
  void take_bold_step(const Box& box, Vector& x);
  double take_careful_step(const Box& box, Vector& x);

  std::size_t count_;
  std::size_t size_;
  Vector hessian_;  ///< 2B, by pieces.
  Vector linear_;
  Vector delivered_, slopes_, pull_;
  std::vector<std::uint8_t> is_free_;
  std::vector<std::size_t> free_;
  Cholesky matrix_;
  Vector step_, direction_;  ///< By position in free_; direction_ is the step per unit of lambda.
  double stiffness_ = 0;
  QuadraticFloor floor_;
};

}  // namespace ecodispatch
