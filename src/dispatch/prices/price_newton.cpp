#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/prices/price_search.hpp"

namespace ecodispatch {
namespace {

constexpr int most_dispatches = 70;
constexpr int rough_dispatches = 3;  // The first few are far from the answer, and only point the way.
constexpr int most_rejections = 10;
constexpr int patience_with_many_caps =
    2;  // On both limits: more steps overshoot before the binding caps are known.

/// How far each limit is from what the optimality conditions ask.
struct Residual {
  std::vector<double> excess;  ///< Over a level just inside the cap, so that the answer lands within it.
  double size = 0;             ///< The norm of the excesses that a change of price could still mend.
  bool converged = true;
};

Residual residual(const PriceSearch& search, const DualPoint& point) {
  const auto priced =
      static_cast<double>(std::ranges::count_if(point.prices, [](double p) { return p > 0; }));
  Residual residual;
  for (std::size_t k = 0; k < point.prices.size(); ++k) {
    const Limit& limit = search.limits[k];
    const double price = point.prices[k];
    const double scale = search.scales[k];
    // Stopping short of a cap costs price * shortfall, which must be a small part of the gap allowed.
    const double affordable = price > 0 ? 1e-9 * std::abs(point.value) / (price * priced) : unlimited;
    const double shortfall_allowed = std::clamp(affordable, 1e-13 * scale, 2e-10 * scale);
    const double over = point.emitted[k] - limit.cap;
    residual.excess.push_back(over + shortfall_allowed / 2);
    const bool may_be_under = price == 0 || over >= -shortfall_allowed;
    const bool may_be_over = price == limit.penalty || over <= 1e-12 * scale;
    if (may_be_under && may_be_over) continue;
    residual.converged = false;
    residual.size = std::hypot(residual.size, over / scale);
  }
  return residual;
}

/// The steps of the prices that have reached a bound.
using FixedSteps = std::span<const std::optional<double>>;

/// Solves (H + shifts) step = excess for the prices that are not fixed, by a sparse factorisation.
class FactoredHessian {
 public:
  explicit FactoredHessian(const DualPoint& point)
      : matrix_(point.curvature), diagonal_(point.prices.size()) {
    for (const Entry& entry : matrix_) diagonal_[entry.row] += entry.row == entry.column ? entry.value : 0;
  }

  [[nodiscard]] double diagonal(std::size_t k) const { return diagonal_[k]; }
  void shift(std::size_t k, double by) {
    matrix_.push_back({k, k, by});
    diagonal_[k] += by;
  }

  [[nodiscard]] bool solve(std::span<const double> excess, FixedSteps fixed, std::vector<double>& step) {
    if (!cholesky_) cholesky_.emplace(excess.size(), matrix_);
    step.assign(excess.begin(), excess.end());
    std::vector<Entry> reduced = matrix_;
    for (Entry& entry : reduced) {
      if (entry.row == entry.column || (!fixed[entry.row] && !fixed[entry.column])) continue;
      step[entry.row] -= entry.value * fixed[entry.column].value_or(0);
      step[entry.column] -= entry.value * fixed[entry.row].value_or(0);
      entry.value = 0;
    }
    if (!cholesky_->factor(reduced, 1e-12)) return false;
    cholesky_->solve(step);
    return true;
  }

 private:
  std::vector<Entry> matrix_;
  std::vector<double> diagonal_;
  std::optional<SparseCholesky> cholesky_;
};

/// The same by conjugate gradients from the last step, with the diagonal as preconditioner.
class IteratedHessian {
 public:
  explicit IteratedHessian(PriceResponse& response)
      : response_(response), diagonal_(response.diagonal()), shifts_(diagonal_.size()) {}

  [[nodiscard]] double diagonal(std::size_t k) const { return diagonal_[k]; }
  void shift(std::size_t k, double by) { diagonal_[k] += shifts_[k] = by; }

  [[nodiscard]] bool solve(std::span<const double> excess, FixedSteps fixed, std::vector<double>& step) {
    const std::size_t count = excess.size();
    step.resize(count);
    for (std::size_t k = 0; k < count; ++k) step[k] = fixed[k].value_or(step[k]);
    std::vector<double> left = times(step, fixed);
    std::vector<double> free_excess(count);
    for (std::size_t k = 0; k < count; ++k) {
      free_excess[k] = fixed[k] ? 0 : excess[k];
      left[k] = free_excess[k] - left[k];
    }
    const double goal = gradient_tolerance * gradient_tolerance * squared_norm(free_excess);
    std::vector<double> direction(count);
    double before = unlimited;
    for (int product = 0; product < most_products; ++product) {
      const double now = squared_norm(left);
      if (now <= goal) break;
      for (std::size_t k = 0; k < count; ++k)
        direction[k] = left[k] / diagonal_[k] + now / before * direction[k];
      const std::vector<double> image = times(direction, fixed);
      const double curvature = std::inner_product(image.begin(), image.end(), direction.begin(), 0.0);
      if (!(curvature > 0)) return false;
      passes::add_multiple(count, now / curvature, direction.data(), step.data());
      passes::add_multiple(count, -now / curvature, image.data(), left.data());
      before = now;
    }
    return true;
  }

 private:
  static constexpr double gradient_tolerance = 1e-3;  ///< The share of the excess that a step may leave.
  static constexpr int most_products = 50;

  std::vector<double> times(std::span<const double> change, FixedSteps fixed) {
    std::vector<double> image = response_.times(change);
    for (std::size_t k = 0; k < image.size(); ++k)
      image[k] = fixed[k] ? 0 : image[k] + shifts_[k] * change[k];
    return image;
  }
  [[nodiscard]] double squared_norm(std::span<const double> excess) const {
    double sum = 0;
    for (std::size_t k = 0; k < excess.size(); ++k) sum += excess[k] * excess[k] / diagonal_[k];
    return sum;
  }

  PriceResponse& response_;
  std::vector<double> diagonal_;
  std::vector<double> shifts_;
};

/// Newton's step within the prices' bounds. Where the dual is flat, no price moves much beyond `reach`.
template <typename System>
std::vector<double> bounded_step(System system, const PriceSearch& search, const DualPoint& point,
                                 std::span<const double> excess, double reach) {
  const std::size_t count = excess.size();
  std::vector<std::optional<double>> fixed(count);
  const auto within_bounds = [&](std::size_t k, double step) {
    return std::clamp(step, -point.prices[k], search.limits[k].penalty - point.prices[k]);
  };
  for (std::size_t k = 0; k < count; ++k) {
    const double radius = reach * std::max(search.typical_prices[k], point.prices[k]);
    const double least = std::max(std::abs(excess[k]), 1e-14 * search.scales[k]) / radius;
    system.shift(k, std::max(least - system.diagonal(k), 1e-3 * least));
    if (within_bounds(k, excess[k] / system.diagonal(k)) == 0) fixed[k] = 0;
  }

  std::vector<double> step;
  for (bool settled = false; !settled && system.solve(excess, fixed, step);) {
    settled = true;
    for (std::size_t k = 0; k < count; ++k) {
      if (!fixed[k] && within_bounds(k, step[k]) != step[k]) {
        fixed[k] = within_bounds(k, step[k]);
        settled = false;
      }
      step[k] = fixed[k].value_or(step[k]);
    }
    if (settled && std::inner_product(step.begin(), step.end(), excess.begin(), 0.0) > 0) return step;
  }
  for (std::size_t k = 0; k < count; ++k) step[k] = within_bounds(k, excess[k] / system.diagonal(k));
  return step;
}

/// `point` is that of the last dispatch.
std::vector<double> newton_step(PriceSearch& search, const DualPoint& point, std::span<const double> excess,
                                double reach) {
  if (!search.response) return bounded_step(FactoredHessian(point), search, point, excess, reach);
  search.response->set(point.prices, search.dispatch.last().power);
  return bounded_step(IteratedHessian(*search.response), search, point, excess, reach);
}

}  // namespace

Solution newton_on_prices(PriceSearch& search) {
  const std::vector<Limit>& limits = search.limits;
  std::vector<double> prices(limits.size());
  std::ranges::transform(limits, prices.begin(),
                         [](const Limit& limit) { return limit.is_hard() ? 0 : limit.penalty; });
  int evaluations = 0;
  const auto evaluate = [&] {
    const Accuracy accuracy = ++evaluations <= rough_dispatches ? Accuracy::rough : Accuracy::full;
    DualPoint found = search.evaluate(prices, accuracy);
    const bool needs_confirming = accuracy == Accuracy::rough && residual(search, found).converged;
    return needs_confirming ? search.evaluate(prices) : found;
  };
  DualPoint point = evaluate();
  Residual now = residual(search, point);
  std::vector<double> step;
  double reach = 1;
  double share = 1;
  int rejections = 0;
  const int patience = search.response ? patience_with_many_caps : 1;
  while (point.solved && evaluations < patience * most_dispatches &&
         rejections < patience * most_rejections) {
    if (now.converged) return search.finish(point);
    if (point.bound > search.ceiling) return {Outcome::impossible};
    if (share == 1) step = newton_step(search, point, now.excess, reach);
    for (std::size_t k = 0; k < prices.size(); ++k) {
      prices[k] = std::clamp(point.prices[k] + share * step[k], 0.0, limits[k].penalty);
    }
    DualPoint trial = evaluate();
    Residual then = residual(search, trial);
    const double slope_now = std::inner_product(step.begin(), step.end(), now.excess.begin(), 0.0);
    const double slope_then = std::inner_product(step.begin(), step.end(), then.excess.begin(), 0.0);
    // Near the top, rounding hides the gain in value, so a smaller residual counts instead.
    const double gain = trial.value - point.value;
    const bool closer = then.size < now.size / 2 && gain > -1e-11 * std::abs(point.value);
    if (trial.solved && (then.converged || closer || slope_then >= 0 || gain > 0.05 * share * slope_now)) {
      reach = std::clamp(reach * (share == 1 ? 3 : share), 1e-6, 4.0);
      share = 1;
      point = std::move(trial);
      now = std::move(then);
    } else {
      // The top of the parabola through the two values and the first slope.
      const double top = share * slope_now / (2 * (share * slope_now - gain));
      share *= std::isfinite(top) ? std::clamp(top, 0.1, 0.6) : 0.5;
      ++rejections;
    }
  }
  return {};
}

}  // namespace ecodispatch
