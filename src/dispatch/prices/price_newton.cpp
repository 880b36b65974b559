#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/prices/price_search.hpp"

namespace ecodispatch {
namespace {

constexpr int most_dispatches = 70;
constexpr int rough_dispatches = 3;  // The first few are far from the answer, and only point the way.
constexpr int most_rejections = 10;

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

/// Newton's step within the prices' bounds. Where the dual is flat, no price moves much beyond `reach`.
std::vector<double> newton_step(const PriceSearch& search, const DualPoint& point,
                                std::span<const double> excess, double reach) {
  const std::size_t count = excess.size();
  std::vector<double> diagonal(count);
  for (const Entry& entry : point.curvature)
    diagonal[entry.row] += entry.row == entry.column ? entry.value : 0;
  std::vector<Entry> matrix = point.curvature;
  std::vector<std::optional<double>> fixed(count);
  const auto within_bounds = [&](std::size_t k, double step) {
    return std::clamp(step, -point.prices[k], search.limits[k].penalty - point.prices[k]);
  };
  for (std::size_t k = 0; k < count; ++k) {
    const double radius = reach * std::max(search.typical_prices[k], point.prices[k]);
    const double least = std::max(std::abs(excess[k]), 1e-14 * search.scales[k]) / radius;
    matrix.push_back({k, k, std::max(least - diagonal[k], 1e-3 * least)});
    diagonal[k] += matrix.back().value;
    if (within_bounds(k, excess[k] / diagonal[k]) == 0) fixed[k] = 0;
  }

  SparseCholesky cholesky(count, matrix);
  std::vector<double> step;
  for (bool settled = false; !settled;) {
    step.assign(excess.begin(), excess.end());
    std::vector<Entry> reduced = matrix;
    for (Entry& entry : reduced) {
      if (entry.row == entry.column || (!fixed[entry.row] && !fixed[entry.column])) continue;
      step[entry.row] -= entry.value * fixed[entry.column].value_or(0);
      step[entry.column] -= entry.value * fixed[entry.row].value_or(0);
      entry.value = 0;
    }
    if (!cholesky.factor(reduced, 1e-12)) break;
    cholesky.solve(step);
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
  for (std::size_t k = 0; k < count; ++k) step[k] = within_bounds(k, excess[k] / diagonal[k]);
  return step;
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
  while (point.solved && evaluations < most_dispatches && rejections < most_rejections) {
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
