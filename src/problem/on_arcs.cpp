#include "problem/on_arcs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ecodispatch {
namespace {

/// An output so near a border counts as on it, as in Curves::mode_at().
constexpr double border_slack = 5 * power_slack(0);

/// By more than rounding.
bool is_clearly_less(double first, double second) { return first < second - 1e-9 * std::abs(second); }

/// The last that begins at or below an output, or else the first.
std::size_t upper_arc_at(std::span<const Arc> arcs, double power) {
  const auto after = std::ranges::partition_point(
      arcs.subspan(1), [&](const Arc& arc) { return arc.range.low <= power + border_slack; });
  return static_cast<std::size_t>(&*(after - 1) - arcs.data());
}

}  // namespace

// Each term's curvature is monotone, but for the sine's, which has its one trough in the lobe's middle.
Interval ArcCurve::curvatures(Interval part) const {
  Interval sum;
  const auto add = [&](double first, double second) {
    sum = {sum.low + std::min(first, second), sum.high + std::max(first, second)};
  };
  const std::array<double, 4>& c = smooth_->c;
  add(2 * c[2] + 6 * c[3] * part.low, 2 * c[2] + 6 * c[3] * part.high);
  for (const auto& [scale, rate] : smooth_->exponentials)
    add(rate * rate * scale * std::exp(rate * part.low), rate * rate * scale * std::exp(rate * part.high));
  if (!has_ripple_) return sum;
  const double from = arc_->rate * (part.low - arc_->origin);
  const double to = arc_->rate * (part.high - arc_->origin);
  const double deepest = -arc_->amplitude * arc_->rate * arc_->rate;
  add(deepest * std::min(std::sin(from), std::sin(to)),
      deepest * std::sin(std::min(std::max(std::numbers::pi / 2, from), to)));
  return sum;
}

// A curve leaves its chord by at most curvature * width^2 / 8, and the ripple adds from 0 to its amplitude.
Interval ArcCurve::reach(double slope) const {
  ArcCurve bare = *this;
  bare.has_ripple_ = false;
  const auto [low, high] = arc_->range;
  const Interval bend = bare.curvatures(arc_->range);
  const double sag = (high - low) * (high - low) / 8;
  const auto [least, most] = std::minmax({bare.value(low) - slope * low, bare.value(high) - slope * high});
  return {least - sag * std::max(bend.high, 0.0),
          most - sag * std::min(bend.low, 0.0) + (has_ripple_ ? arc_->amplitude : 0)};
}

bool has_convex_objective(const Mode& mode) {
  return !mode.objective.concave_point(mode.pmin, mode.pmax) &&
         std::ranges::none_of(mode.kinks, [](const Kink& kink) { return kink.rise < 0; });
}

bool has_convex_emission(const Mode& mode, std::size_t pollutant) {
  return !mode.emissions[pollutant].concave_point(mode.pmin, mode.pmax) &&
         std::ranges::none_of(mode.kinks, [&](const Kink& kink) { return kink.rise_of(pollutant) < 0; });
}

const Arc& arc_at(std::span<const Arc> arcs, double power) {
  std::size_t best = upper_arc_at(arcs, power);
  if (best + 1 < arcs.size() && arcs[best + 1].range.low - power < power - arcs[best].range.high)
    return arcs[best + 1];
  for (std::size_t k = best; k > 0 && arcs[k - 1].range.high >= power - border_slack; --k) {
    const Arc& lower = arcs[k - 1];
    const double border = lower.range.high;
    const double below = lower.objective_at(border);
    const double above = arcs[best].objective_at(border);
    if (is_clearly_less(below, above) || (power < border && !is_clearly_less(above, below))) best = k - 1;
  }
  return arcs[best];
}

double true_objective(const Curves& curves, double power) {
  if (!curves.arcs.empty()) return arc_at(curves.arcs, power).objective_at(power);
  if (curves.modes.empty()) return curves.objective_at(power);
  auto k = static_cast<std::size_t>(&curves.mode_at(power) - curves.modes.data());
  double least = curves.modes[k].objective_at(power);
  for (; k > 0 && curves.modes[k - 1].pmax >= power - border_slack; --k) {
    if (const double below = curves.modes[k - 1].objective_at(power); is_clearly_less(below, least))
      least = below;
  }
  return least;
}

double true_emission(const Curves& curves, std::size_t pollutant, double power) {
  if (!curves.arcs.empty())
    return curves.arcs[upper_arc_at(curves.arcs, power)].emissions[pollutant].value(power);
  return (curves.modes.empty() ? curves : curves.mode_at(power)).emission_at(pollutant, power);
}

}  // namespace ecodispatch
