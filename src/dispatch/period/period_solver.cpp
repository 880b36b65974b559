#include "dispatch/period/period_solver.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace ecodispatch {

PeriodSolver::PeriodSolver(const Pieces& pieces, const std::optional<Losses>& losses, Responses responses)
    : pieces_(pieces),
      box_(pieces.size()),
      kernel_(pieces, responses),
      x_(pieces.size()),
      slopes_(pieces.size()) {
  if (losses) with_losses_.emplace(pieces, *losses);
}

void PeriodSolver::load(const CurveTable& curves, Accuracy accuracy) {
  curves_ = &curves;
  kernel_.load(curves, accuracy);
}

Interval PeriodSolver::reach() {
  if (!with_losses_) return box_.total;
  return {box_.total.low - with_losses_->losses(box_.low), box_.total.high - with_losses_->losses(box_.high)};
}

bool PeriodSolver::solve(double demand, double guess, TraceTable* trace) {
  demand_ = demand;
  if (!with_losses_) {
    lambda_ = kernel_.solve(box_, demand, guess, x_, trace);
    return demand >= box_.total.low - power_slack(demand) && demand <= box_.total.high + power_slack(demand);
  }
  lambda_ = kernel_.solve(box_, demand, guess, x_);
  lambda_ = kernel_.solve(box_, demand + with_losses_->losses(x_), lambda_, x_);
  const double mean_delivered =
      passes::dot(x_.size(), x_.data(), with_losses_->delivered().data()) / passes::sum(x_.size(), x_.data());
  if (mean_delivered > 0.1) lambda_ /= mean_delivered;
  return with_losses_->solve(*curves_, box_, demand, x_, lambda_, trace);
}

// Figure 4.3's two loops: the inner one dispatches on fixed factors, the outer one updates them.
bool PeriodSolver::solve_reciprocal(double demand, std::span<const double> factors) {
  const CurveTable& curves = *curves_;
  std::vector<double> weights(pieces_.count());
  for (std::size_t j = 0; j < weights.size(); ++j) weights[j] = std::pow(factors[pieces_.unit(j)], -2);
  double lost = 0;
  double damping = 1;
  double change = unlimited;
  for (int round = 0; round < 5000 && change > 1e-12; ++round) {
    CurveTable weighted = curves;
    for (std::size_t j = 0; j < weights.size(); ++j) weighted.scale(j, weights[j]);
    kernel_.load(weighted);
    lambda_ = kernel_.solve(box_, demand + lost, lambda_, x_);
    const double previous = change;
    change = 0;
    if (!with_losses_) break;
    const double now_lost = with_losses_->losses(x_);
    change = std::abs(now_lost - lost) / box_.total.high;
    lost += damping * (now_lost - lost);
    for (std::size_t j = 0; j < weights.size(); ++j) {
      const double factor = std::max(with_losses_->delivered()[j], 1e-6);  // Eq. 4.49
      change = std::max(change, std::abs(factor - weights[j]));
      weights[j] += damping * (factor - weights[j]);
    }
    if (change >= previous) damping = std::max(damping / 2, 1e-2);
  }
  kernel_.load(curves);
  return change <= 1e-12 &&
         std::abs(passes::sum(x_.size(), x_.data()) - demand - lost) <= power_slack(demand);
}

TraceTable PeriodSolver::trace_table(std::size_t period) const {
  TraceTable table{(with_losses_ ? "Coordination equations, period " : "Lambda iteration, period ") +
                       std::to_string(period + 1),
                   {"iteration", "lambda", "output", "mismatch"}};
  if (with_losses_) table.columns.emplace_back("losses");
  return table;
}

std::optional<double> PeriodSolver::cheapest_rise() const {
  double cheapest = unlimited;
  for (std::size_t j = 0; j < pieces_.count(); ++j) {
    const double delivered = with_losses_ ? with_losses_->delivered()[j] : 1;
    if (x_[j] + passes::headroom < box_.high[j] && delivered > 0) {
      cheapest = std::min(cheapest, curves_->slope(j, x_[j]) / delivered);
    }
  }
  return cheapest < unlimited ? std::optional(cheapest) : std::nullopt;
}

PeriodSolver::Lagrangian PeriodSolver::lagrangian() {
  const double sum = curves_->evaluate(box_.on, x_, slopes_);
  const auto [output, floor] =
      passes::tangent_floor(x_.size(), lambda_, slopes_.data(), x_.data(), box_.low.data(), box_.high.data());
  const double value = sum + lambda_ * (demand_ + (with_losses_ ? with_losses_->losses(x_) : 0) - output);
  return {value, value + (with_losses_ ? with_losses_->floor(*curves_, box_, x_, lambda_) : floor)};
}

}  // namespace ecodispatch
