#include "problem/smooth.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

Smooth Smooth::of(const Curve& curve) {
  Smooth smooth{curve.polynomial};
  if (curve.exp_scale != 0) smooth.exponentials.push_back({curve.exp_scale, curve.exp_rate});
  return smooth;
}

void Smooth::add(const Smooth& other, double weight) {
  if (weight == 0) return;
  for (std::size_t k = 0; k < c.size(); ++k) c[k] += weight * other.c[k];
  for (const Exponential& term : other.exponentials) exponentials.push_back({weight * term.scale, term.rate});
}

double Smooth::curvature(double x) const {
  double sum = 2 * c[2] + 6 * c[3] * x;
  for (const auto& [scale, rate] : exponentials) sum += scale * rate * rate * std::exp(rate * x);
  return sum;
}

// Each term's curvature is monotone, so its least value lies at an end.
double Smooth::least_curvature(double low, double high) const {
  double sum = 2 * c[2] + 6 * std::min(c[3] * low, c[3] * high);
  for (const auto& [scale, rate] : exponentials) {
    sum += rate * rate * std::min(scale * std::exp(rate * low), scale * std::exp(rate * high));
  }
  return sum;
}

std::optional<double> Smooth::concave_point(double low, double high) const {
  if (!(low < high)) return std::nullopt;
  const double rounding = 1e-12 * (std::abs(c[2]) + std::abs(c[3]) * high);
  if (least_curvature(low, high) >= -rounding) return std::nullopt;
  constexpr int strips = 1024;
  for (int k = 0; k < strips; ++k) {
    const double left = std::lerp(low, high, static_cast<double>(k) / strips);
    const double right = std::lerp(low, high, static_cast<double>(k + 1) / strips);
    if (least_curvature(left, right) < -rounding) return curvature(left) < 0 ? left : right;
  }
  return std::nullopt;
}

Smooth Smooth::from(double origin) const {
  Smooth shifted{{0, c[1] + origin * (2 * c[2] + origin * 3 * c[3]), c[2] + 3 * c[3] * origin, c[3]}};
  for (const auto& [scale, rate] : exponentials) {
    shifted.exponentials.push_back({scale * std::exp(rate * origin), rate});
    shifted.c[0] -= shifted.exponentials.back().scale;
  }
  return shifted;
}

}  // namespace ecodispatch
