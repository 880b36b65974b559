#include "commit/lagrange/unit_model.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// The greatest of evenly spaced tangents to a smooth curve, of which the outer two touch at the ends.
class Tangents {
 public:
  Tangents(const Smooth& curve, Interval range, double size, double tolerance) : curve_(curve) {
    constexpr double most_pieces = 200;
    const double rise = curve.slope(range.high) - curve.slope(range.low);
    // A parabola lies rise * width / (8 n^2) above its tangents at n + 1 even points.
    const double pieces =
        rise > 0 ? std::ceil(std::sqrt(rise * (range.high - range.low) / (8 * tolerance * size))) : 0;
    const auto count = static_cast<std::size_t>(pieces < most_pieces ? pieces : most_pieces);
    points_.push_back(range.low);
    for (std::size_t k = 1; k <= count; ++k) {
      const double left = points_.back();
      const double right =
          std::lerp(range.low, range.high, static_cast<double>(k) / static_cast<double>(count));
      const double steeper = curve.slope(right) - curve.slope(left);
      if (!(steeper > 0)) continue;
      crossings.push_back(
          std::clamp(left + (on_tangent(left, left) - on_tangent(right, left)) / steeper, left, right));
      points_.push_back(right);
    }
  }

  [[nodiscard]] double at(double power) const {
    return on_tangent(points_[std::ranges::upper_bound(crossings, power) - crossings.begin()], power);
  }

  std::vector<double> crossings;

 private:
  [[nodiscard]] double on_tangent(double point, double power) const {
    return curve_.value(point) + curve_.slope(point) * (power - point);
  }

  const Smooth& curve_;
  std::vector<double> points_;
};

double cheapest_switch_of(const Switching& rules) {
  double cheapest = std::ranges::min(rules.restart_costs);
  for (const double cost : rules.first_start_costs) cheapest = std::min(cheapest, cost);
  return rules.stop_cost < 0 ? rules.stop_cost : cheapest;
}

}  // namespace

double UnitModel::between(std::span<const double> by_corner, double power) const {
  std::size_t k = 0;
  while (k + 1 < corners.size() && corners[k + 1] <= power) ++k;
  if (k + 1 == corners.size()) return by_corner[k];
  return by_corner[k] +
         (by_corner[k + 1] - by_corner[k]) * (power - corners[k]) / (corners[k + 1] - corners[k]);
}

PricedOutput best_output(const UnitModel& model, const UnitPrices& prices, std::size_t t, Interval range,
                         double extra) {
  PricedOutput best{0, unlimited};
  const auto try_output = [&](double power) {
    double value = model.between(model.costs, power) - (prices.net[t] + extra) * power;
    for (const UnitModel::Emitted& emitted : model.emitted)
      value += prices.emission[emitted.pollutant][t] * model.between(emitted.amounts, power);
    if (value < best.value) best = {power, value};
  };
  try_output(range.low);
  for (const double power : model.corners) {
    if (range.low < power && power < range.high) try_output(power);
  }
  if (range.low < range.high) try_output(range.high);
  return best;
}

UnitModel model_of(const Generator& unit, const Switching& rules, std::size_t periods,
                   std::span<const std::size_t> limited_pollutants, double tolerance) {
  const auto within_range = [&](double limit) {
    return limit + power_slack(0) < unit.pmin ? limit : std::clamp(limit, unit.pmin, unit.pmax);
  };
  UnitModel model{.unit = &unit,
                  .rules = &rules,
                  .corners = {unit.pmin, unit.pmax},
                  .start_top = within_range(unit.start_limit),
                  .stop_top = within_range(unit.stop_limit),
                  .stop_reach = within_range(unit.stop_reserve_limit),
                  .has_ramps = unit.has_ramps(),
                  .always_runs = rules.must_run || (unit.initially_on && rules.held == periods),
                  .cheapest_switch = cheapest_switch_of(rules)};
  std::vector<Tangents> curves;
  curves.reserve(1 + limited_pollutants.size());
  const auto add_curve = [&](const Smooth& curve, double at_pmin, double at_pmax) {
    const double size = std::max(std::abs(at_pmin), std::abs(at_pmax));
    const auto& crossings =
        curves.emplace_back(curve, Interval{unit.pmin, unit.pmax}, size, tolerance).crossings;
    model.corners.insert(model.corners.end(), crossings.begin(), crossings.end());
    model.is_exact &= crossings.empty();
  };
  add_curve(unit.objective, unit.objective_at(unit.pmin), unit.objective_at(unit.pmax));
  for (const std::size_t pollutant : limited_pollutants) {
    const Smooth& curve = unit.emissions[pollutant];
    add_curve(curve, curve.value(unit.pmin), curve.value(unit.pmax));
  }
  for (const Kink& kink : unit.kinks) model.corners.push_back(kink.at);
  for (const double top : {model.start_top, model.stop_top})
    model.corners.push_back(std::max(top, unit.pmin));
  std::ranges::sort(model.corners);
  // Two parabolas have the same crossings but for rounding, and the slope between such twins would be noise.
  const auto are_twins = [&](double low, double high) { return high - low <= 1e-11 * unit.pmax; };
  model.corners.erase(std::unique(model.corners.begin(), model.corners.end(), are_twins),
                      model.corners.end());
  model.corners.back() = unit.pmax;

  for (const double power : model.corners)
    model.costs.push_back(unit.objective_at(power) - unit.objective.value(power) + curves[0].at(power));
  for (std::size_t k = 0; k < limited_pollutants.size(); ++k) {
    UnitModel::Emitted& emitted = model.emitted.emplace_back(UnitModel::Emitted{limited_pollutants[k], {}});
    for (const double power : model.corners) emitted.amounts.push_back(curves[k + 1].at(power));
  }
  return model;
}

}  // namespace ecodispatch
