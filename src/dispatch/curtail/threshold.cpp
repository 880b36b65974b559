#include "dispatch/curtail/threshold.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace ecodispatch {

Curtailable::Curtailable(const Resource& unit, std::size_t pollutant)
    : unit_(unit), emission_(unit.emissions[pollutant]) {
  if (!(incremental_cost(unit.pmin) > 0)) return;
  const double ratio = emission_.slope(unit.pmin) / incremental_cost(unit.pmin);
  for (const double share : {0.3, 0.6, 1.0}) {
    const double power = std::lerp(unit.pmin, unit.pmax, share);
    if (std::abs(emission_.slope(power) / incremental_cost(power) - ratio) > 1e-12 * std::abs(ratio)) return;
  }
  constant_ratio_ = ratio;
}

double Curtailable::price_factor(double threshold) const {
  if (!constant_ratio_ || *constant_ratio_ <= std::max(threshold, 0.0)) return 1;
  constexpr double largest = 1e9;
  return threshold * largest > *constant_ratio_ ? *constant_ratio_ / threshold : largest;
}

double Curtailable::ceiling(double threshold, double price_factor) const {
  if (follows_fuel() || threshold == unlimited || unit_.pmin == unit_.pmax) return unit_.pmax;
  const auto above = [&](double power) {
    return emission_.slope(power) - threshold * price_factor * incremental_cost(power);
  };
  const double at_pmin = above(unit_.pmin);
  const double at_pmax = above(unit_.pmax);
  if (at_pmin > 0) return unit_.pmin;
  if (at_pmax <= 0) return unit_.pmax;
  std::uintmax_t steps = 100;
  return boost::math::tools::toms748_solve(above, unit_.pmin, unit_.pmax, at_pmin, at_pmax,
                                           boost::math::tools::eps_tolerance<double>(), steps)
      .first;
}

Interval Curtailable::ratios() const {
  const auto ratio = [&](double power) {
    return incremental_cost(power) > 0 ? emission_.slope(power) / incremental_cost(power) : 0;
  };
  const auto [low, high] = std::minmax({ratio(unit_.pmin), ratio(unit_.pmax)});
  return {low, high};
}

}  // namespace ecodispatch
