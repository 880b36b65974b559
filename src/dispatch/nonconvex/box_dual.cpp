#include "dispatch/nonconvex/box_dual.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "dispatch/solution.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_plans_per_cap = 80;
constexpr double first_cap_step = 0.2;  // As a share of the cap's price.
constexpr double cap_step_growth = 4;
constexpr double aimed_share_of_slack = 0.05;

/// No less than the magnitude of a curve on a range.
double magnitude_on(const Smooth& curve, Interval range) {
  const double x = std::max(-range.low, range.high);
  const auto& c = curve.c;
  double sum = std::abs(c[0]) + x * (std::abs(c[1]) + x * (std::abs(c[2]) + x * std::abs(c[3])));
  for (const auto& [scale, rate] : curve.exponentials)
    sum += scale * std::exp(std::max(rate * range.low, rate * range.high));
  return sum;
}

/// No less than the magnitude of what any outputs add to a cap.
double magnitude_under(const PeriodModel& model, const PeriodCap& cap) {
  const Smooth output{{0, 1, 0, 0}};
  double sum = 0;
  for (std::size_t i = 0; i < model.units.size(); ++i) {
    if (cap.weights[i] == 0) continue;
    double most = 0;
    for (const Arc& arc : model.units[i].arcs) {
      const Smooth& curve = cap.pollutant == PeriodCap::output ? output : arc.emissions[cap.pollutant];
      most = std::max(most, magnitude_on(curve, arc.range));
    }
    sum += cap.weights[i] * most;
  }
  return sum;
}

}  // namespace

PeriodScales::PeriodScales(const PeriodModel& model) {
  double rise = 0;
  double width = 0;
  for (const PeriodUnit& unit : model.units) {
    const Interval range{unit.arcs.front().range.low, unit.arcs.back().range.high};
    rise += std::abs(unit.arcs.back().smooth.value(range.high) - unit.arcs.front().smooth.value(range.low));
    width += range.high - range.low;
    double most = 0;
    for (const Arc& arc : unit.arcs)
      most = std::max(most, magnitude_on(arc.smooth, arc.range) + arc.amplitude);
    ceiling += most;
  }
  if (rise > 0 && width > 0) price = rise / width;
  for (const PeriodCap& cap : model.caps) {
    const double size = magnitude_under(model, cap) + std::abs(cap.amount) + cap.slack;
    cap_amounts.push_back(size);
    cap_prices.push_back(std::max(rise, 1.0) / size);
    if (cap.price < unlimited) ceiling += cap.price * size;
  }
  ceiling = 2 * ceiling + 1;
}

BoxDual::BoxDual(const PeriodModel& model, const PeriodScales& scales, PricedCurves& curves)
    : model_(model),
      scales_(scales),
      curves_(curves),
      losses_(model),
      balance_(curves, losses_, model, scales.price),
      master_(scales.cap_amounts),
      power_(model.units.size()),
      minima_(model.units.size()) {
  for (const PeriodCap& cap : model.caps)
    aims_.push_back(cap.amount + (cap.price < unlimited ? 0 : aimed_share_of_slack * cap.slack));
}

double BoxDual::maximise(BoxPrices& prices, const Accuracy& accuracy) {
  losses_.set_centre(prices.centre);
  if (!aims_.empty()) return maximise_with_caps(prices, accuracy);
  const double bound = balance_.maximise(prices.lambda, accuracy.cutoff, accuracy.tolerance);
  if (bound >= accuracy.cutoff) return bound;
  prices.lambda = balance_.price();
  keep_minima();
  for (std::size_t i = 0; i < power_.size(); ++i) power_[i] = balance_.mix(i).power();
  return bound;
}

double BoxDual::maximise_with_caps(BoxPrices& prices, const Accuracy& accuracy) {
  master_.clear();
  plans_.clear();
  std::vector<double> tried = prices.caps;
  // A price may rise only so far, until the master asks for more.
  std::vector<double> steps(tried.size());
  std::vector<double> limits(tried.size());
  for (std::size_t k = 0; k < tried.size(); ++k)
    steps[k] = first_cap_step * (tried[k] + scales_.cap_prices[k]);
  const std::vector<double> guess = tried;
  double lambda = prices.lambda;
  double bound = -unlimited;
  for (std::size_t plan = 0; plan < most_plans_per_cap * tried.size(); ++plan) {
    curves_.set_cap_prices(tried);
    const double credit =
        std::inner_product(tried.begin(), tried.end(), aims_.begin(), 0.0) +
        rounding_error * std::inner_product(tried.begin(), tried.end(), scales_.cap_amounts.begin(), 0.0);
    const double charged = balance_.maximise(lambda, accuracy.cutoff + credit, accuracy.tolerance / 4);
    if (charged >= accuracy.cutoff + credit) return std::max(charged - credit, accuracy.cutoff);
    lambda = balance_.price();
    if (charged - credit > bound) {
      bound = charged - credit;
      prices.lambda = lambda;
      prices.caps = tried;
      keep_minima();
    }
    add_plan(tried);

    for (std::size_t k = 0; k < tried.size(); ++k)
      limits[k] = std::min(guess[k] + steps[k], model_.caps[k].price);
    const double promised = master_.solve(limits);
    residual_ = promised - bound;
    bool is_held_back = false;
    bool is_new = false;
    for (std::size_t k = 0; k < tried.size(); ++k) {
      const double next = std::clamp(master_.price(k), 0.0, limits[k]);
      is_new = std::exchange(tried[k], next) != next || is_new;
      if (!master_.is_exceeded(k) || limits[k] == model_.caps[k].price) continue;
      is_held_back = true;
      steps[k] *= cap_step_growth;
    }
    const double enough = std::max(accuracy.tolerance, accuracy.share_of_gap * (accuracy.cutoff - promised));
    if (!is_held_back && (residual_ <= enough || !is_new)) break;
  }
  curves_.set_cap_prices(prices.caps);
  mix_plans();
  return bound;
}

void BoxDual::keep_minima() {
  for (std::size_t i = 0; i < minima_.size(); ++i) minima_[i] = balance_.minimum(i);
}

void BoxDual::add_plan(std::span<const double> cap_prices) {
  double cost = 0;
  std::vector<double> excess(aims_.size());
  for (std::size_t i = 0; i < power_.size(); ++i) {
    const BalanceDual::Mix& mix = balance_.mix(i);
    plans_.push_back(mix.power());
    cost += mix.of(mix.lower.cost, mix.higher.cost);
    for (std::size_t k = 0; k < excess.size(); ++k) {
      const auto amount_at = [&](const PricedCurves::Minimum& end) {
        return capped_amount(model_.caps[k], i, curves_.arc_of(end.piece), end.power);
      };
      excess[k] += mix.of(amount_at(mix.lower), amount_at(mix.higher));
    }
  }
  for (std::size_t k = 0; k < excess.size(); ++k) {
    cost -= cap_prices[k] * excess[k];
    excess[k] -= aims_[k];
  }
  master_.add(cost, excess);
}

// Summed as moves from one plan, so that an output on which the plans agree keeps its bits.
void BoxDual::mix_plans() {
  const std::vector<double> shares = master_.shares();
  const std::size_t units = power_.size();
  const auto main = static_cast<std::size_t>(std::ranges::max_element(shares) - shares.begin());
  std::copy_n(&plans_[main * units], units, power_.begin());
  for (std::size_t plan = 0; plan < shares.size(); ++plan) {
    for (std::size_t i = 0; shares[plan] > 0 && i < units; ++i)
      power_[i] += shares[plan] * (plans_[plan * units + i] - plans_[main * units + i]);
  }
  for (std::size_t i = 0; i < units; ++i)
    power_[i] = std::clamp(power_[i], curves_.range(i).low, curves_.range(i).high);
}

}  // namespace ecodispatch
