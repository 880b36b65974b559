#include "dispatch/period/steps.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "dispatch/period/passes.hpp"

namespace ecodispatch {

void Steps::sort() {
  std::ranges::sort(steps_, [](const Step& a, const Step& b) {
    return std::tie(a.price, a.piece) < std::tie(b.price, b.piece);
  });
  // Prices that differ only by rounding, such as 1.1 * 10 and 11, are one price.
  for (std::size_t k = 1; k < steps_.size(); ++k) {
    const double before = steps_[k - 1].price;
    if (steps_[k].price - before <= 1e-14 * std::abs(before)) steps_[k].price = before;
  }
}

void Steps::measure(const Box& box) {
  double sum = 0;
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    sum += box.high[steps_[k].piece] - box.low[steps_[k].piece];
    filled_[k + 1] = sum;
  }
}

Steps::Share Steps::find_share(double lambda, double need) const {
  const auto begin =
      static_cast<std::size_t>(std::ranges::lower_bound(steps_, lambda, {}, &Step::price) - steps_.begin());
  const auto end =
      static_cast<std::size_t>(std::ranges::upper_bound(steps_, lambda, {}, &Step::price) - steps_.begin());
  return {begin, end, std::clamp(need, filled_[begin], filled_[end])};
}

double Steps::clearing_price(double lambda, double rate, double need) const {
  const auto index = [&](const Step& step) { return static_cast<std::size_t>(&step - steps_.data()); };
  const auto left_for_steps = [&](const Step& step) { return need - rate * (step.price - lambda); };
  const auto marginal = std::ranges::partition_point(
      steps_, [&](const Step& step) { return filled_[index(step) + 1] < left_for_steps(step); });
  const double below = filled_[static_cast<std::size_t>(marginal - steps_.begin())];
  if (marginal != steps_.end() && below <= left_for_steps(*marginal)) return marginal->price;
  return rate > 0 ? lambda + (need - below) / rate : unlimited;
}

std::optional<std::size_t> Steps::raise(const Box& box, Share at, Vector& x) const {
  for (std::size_t k = 0; k < at.begin; ++k) x[steps_[k].piece] = box.high[steps_[k].piece];
  const double least = filled_[at.begin];
  const double most = filled_[at.end];
  if (most <= least) return std::nullopt;
  const double share = (at.amount - least) / (most - least);
  std::optional<std::size_t> marginal;
  for (std::size_t k = at.begin; k < at.end; ++k) {
    const std::size_t piece = steps_[k].piece;
    x[piece] = std::lerp(box.low[piece], box.high[piece], share);
    if (x[piece] + passes::headroom < box.high[piece]) marginal = piece;
  }
  return marginal;
}

}  // namespace ecodispatch
