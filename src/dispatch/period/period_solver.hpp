#pragma once

#include <optional>

#include "dispatch/period/kernel.hpp"
#include "dispatch/period/loss_solver.hpp"

namespace ecodispatch {

/// Dispatches one period at a time, with or without a B matrix. Nothing allocates after construction.
class PeriodSolver {
 public:
  struct Lagrangian {
    double value = 0;  ///< At the answer.
    double bound = 0;  ///< No dispatch of the period has a lower sum of the curves.
  };

  PeriodSolver(const Pieces& pieces, const std::optional<Losses>& losses,
               Responses responses = Responses::none);

  /// Takes the curves for the solves that follow. They must stay in place.
  void load(const CurveTable& curves, Accuracy accuracy = Accuracy::full);
  /// The ranges for the next solve.
  [[nodiscard]] Box& box() { return box_; }
  /// What the box delivers, less losses, with every piece at its low and at its high end.
  [[nodiscard]] Interval reach();

  /// False if the demand was not met. `guess` is for the multiplier, and may be NaN.
  [[nodiscard]] bool solve(double demand, double guess, TraceTable* trace = nullptr);
  /// The thesis's dispatch with reciprocal penalty factors (eq. 4.48), which minimises nothing.
  /// `factors` are the constant penalty factors by unit, already folded into the curves. Allocates.
  [[nodiscard]] bool solve_reciprocal(double demand, std::span<const double> factors);
  /// An empty table for solve() to fill.
  [[nodiscard]] TraceTable trace_table(std::size_t period) const;

  [[nodiscard]] const Vector& x() const { return x_; }
  [[nodiscard]] double multiplier() const { return lambda_; }
  /// The cost of one more MW; empty if no piece can rise.
  [[nodiscard]] std::optional<double> price() const {
    return !with_losses_ && kernel_.is_interior() ? lambda_ : cheapest_rise();
  }
  /// A guess of the multiplier at another demand.
  [[nodiscard]] double extrapolate(double demand) const {
    return lambda_ + (demand - demand_) * kernel_.steepness();
  }
  [[nodiscard]] Lagrangian lagrangian();
  /// As Kernel::respond.
  void respond(std::span<const Vector> slopes, std::span<double> drift, std::span<double> curvature) {
    with_losses_ ? with_losses_->respond(slopes, drift, curvature)
                 : kernel_.respond(slopes, drift, curvature);
  }

 private:
  [[nodiscard]] std::optional<double> cheapest_rise() const;

  const Pieces& pieces_;
  const CurveTable* curves_ = nullptr;
  Box box_;
  Kernel kernel_;
  std::optional<LossSolver> with_losses_;
  Vector x_;
  Vector slopes_;
  double demand_ = 0;
  double lambda_ = 0;
};

}  // namespace ecodispatch
