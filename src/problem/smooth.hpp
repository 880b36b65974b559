#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "ecodispatch/model/unit.hpp"

namespace ecodispatch {

/// A cubic plus any number of exponentials: what a weighted sum of Curves is.
struct Smooth {
  struct Exponential {
    double scale;
    double rate;
    bool operator==(const Exponential&) const = default;
  };

  std::array<double, 4> c{};
  std::vector<Exponential> exponentials{};

  bool operator==(const Smooth&) const = default;

  [[nodiscard]] static Smooth of(const Curve& curve);
  void add(const Smooth& other, double weight);

  [[nodiscard]] double value(double x) const;
  [[nodiscard]] double slope(double x) const;
  [[nodiscard]] double curvature(double x) const;

  /// No more than the value anywhere in [low, high], if the curve is convex there.
  [[nodiscard]] double tangent_floor(double low, double high) const {
    return value(low) + std::min(0.0, slope(low) * (high - low));
  }
  /// No more than the curvature anywhere in [low, high].
  [[nodiscard]] double least_curvature(double low, double high) const;
  /// A point of [low, high] where the slope falls, if the curve is not convex there.
  [[nodiscard]] std::optional<double> concave_point(double low, double high) const;
  /// The curve x -> value(origin + x) - value(origin).
  [[nodiscard]] Smooth from(double origin) const;
};

inline double Smooth::value(double x) const {
  double sum = c[0] + x * (c[1] + x * (c[2] + x * c[3]));
  for (const auto& [scale, rate] : exponentials) sum += scale * std::exp(rate * x);
  return sum;
}

inline double Smooth::slope(double x) const {
  double sum = c[1] + x * (2 * c[2] + x * 3 * c[3]);
  for (const auto& [scale, rate] : exponentials) sum += scale * rate * std::exp(rate * x);
  return sum;
}

}  // namespace ecodispatch
