#pragma once

#include <cstddef>
#include <span>

#include "model/machine.hpp"

// The vector loops. Every array holds `size` numbers, a multiple of `lanes`, and no two overlap.
namespace ecodispatch::passes {

/// A piece within this many MW of its upper end has no room to rise.
inline constexpr double headroom = 1e-9;

struct Sums {
  double first = 0;
  double second = 0;
};

/// Sets x = clamp((lambda - c1) * inverse) and rate = dx/dlambda. Returns the sums of both. `rate` may be
/// null.
Sums quadratic_supply(std::size_t size, double lambda, const double* c1, const double* inverse,
                      const double* low, const double* high, double* x, double* rate);

/// The same for slopes g + h y + (k / 4) y^2, where y = x - origin.
Sums cubic_supply(std::size_t size, double lambda, const double* origin, const double* g, const double* h,
                  const double* k, const double* low, const double* high, double* x, double* rate);

/// Sets x = clamp(x + step * rate). Returns its sum.
double advance(std::size_t size, double step, const double* rate, const double* low, const double* high,
               double* x);

/// Returns the sum of the cubics at x, their constants counted where `on` is 1, and stores their slopes.
double cubic_values(std::size_t size, const double* c0, const double* c1, const double* c2, const double* c3,
                    const double* on, const double* x, double* slope);

/// Returns the sum of x and the least value of the sum of (slope - lambda) * (y - x) over all y between low
/// and high, which is never positive.
Sums tangent_floor(std::size_t size, double lambda, const double* slope, const double* x, const double* low,
                   const double* high);

/// For each series k, sets means[k] to `factor` times its weighted sum.
void weighted_means(const Vector& weight, std::span<const Vector> series, double factor, double* means);

/// For each series k and each l <= k in turn, adds their weighted covariance about `means` to `sums`.
void add_covariances(const Vector& weight, std::span<const Vector> series, const double* means, double* sums);

/// Sets low = on * pmin and high = on * pmax. Returns the sums of both.
Sums gate(std::size_t size, const double* on, const double* pmin, const double* pmax, double* low,
          double* high);

/// Sets low and high to the point of [least, most] nearest to previous - down and to previous + up.
/// Returns the sums of both.
Sums ramp_window(std::size_t size, const double* previous, const double* down, const double* up,
                 const double* least, const double* most, double* low, double* high);

double dot(std::size_t size, const double* a, const double* b);
double sum(std::size_t size, const double* a);

/// y += factor * x. This one takes any size.
void add_multiple(std::size_t size, double factor, const double* x, double* y);

}  // namespace ecodispatch::passes
