// GCC vectorises these loops only as written: ternaries on local values, not std::clamp or fmin.
#include "dispatch/period/passes.hpp"

#include <array>
#include <cmath>

namespace ecodispatch::passes {
namespace {

[[gnu::always_inline]] inline double clamped(double value, double low, double high) {
  const double raised = value > low ? value : low;
  return raised < high ? raised : high;
}

/// Sums the two results of body(j) over all j, in an order that no instruction set changes.
template <typename Body>
[[gnu::always_inline]] inline Sums sum_over(std::size_t size, Body body) {
  Lanes first{};
  Lanes second{};
  for (std::size_t block = 0; block < size; block += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      double a = 0;
      double b = 0;
      body(block + lane, a, b);
      first[lane] += a;
      second[lane] += b;
    }
  }
  return {total(first), total(second)};
}

}  // namespace

VECTORISED Sums quadratic_supply(std::size_t size, double lambda, const double* c1, const double* inverse,
                                 const double* low, const double* high, double* x, double* rate) {
  const auto supply = [=](std::size_t j, double& output, double& slope) {
    const double least = low[j];
    const double most = high[j];
    const double free_rate = inverse[j];
    const double wanted = (lambda - c1[j]) * free_rate;
    const double above = wanted > least ? free_rate : 0.0;
    x[j] = output = clamped(wanted, least, most);
    slope = wanted + headroom < most ? above : 0.0;
  };
  if (rate == nullptr) return sum_over(size, supply);
  return sum_over(size, [=](std::size_t j, double& output, double& slope) {
    supply(j, output, slope);
    rate[j] = slope;
  });
}

VECTORISED Sums cubic_supply(std::size_t size, double lambda, const double* origin, const double* g,
                             const double* h, const double* k, const double* low, const double* high,
                             double* x, double* rate) {
  return sum_over(size, [=](std::size_t j, double& output, double& slope) {
    // y = 2 d / (h + root) is the form of the quadratic's root that stays exact as k goes to 0.
    constexpr double tiny = 1e-200;
    const double least = low[j];
    const double most = high[j];
    const double d = lambda - g[j];
    const double square = h[j] * h[j] + k[j] * d;
    const double root = std::sqrt(square > tiny ? square : tiny);
    const double both = h[j] + root;
    const double shared = 1 / (both * root);  // One division serves y and dy/dlambda = 1 / root.
    const double wanted = origin[j] + (d + d) * root * shared;
    const double above = wanted > least ? both * shared : 0.0;
    x[j] = output = clamped(wanted, least, most);
    rate[j] = slope = wanted + headroom < most ? above : 0.0;
  });
}

VECTORISED double advance(std::size_t size, double step, const double* rate, const double* low,
                          const double* high, double* x) {
  return sum_over(size,
                  [=](std::size_t j, double& output, double& /*unused*/) {
                    x[j] = output = clamped(x[j] + step * rate[j], low[j], high[j]);
                  })
      .first;
}

VECTORISED double cubic_values(std::size_t size, const double* c0, const double* c1, const double* c2,
                               const double* c3, const double* on, const double* x, double* slope) {
  return sum_over(size,
                  [=](std::size_t j, double& value, double& /*unused*/) {
                    const double at = x[j];
                    const double cubic = c3[j] * at;
                    const double bend = c2[j] + cubic;
                    const double chord = c1[j] + at * bend;
                    value = on[j] * c0[j] + at * chord;
                    slope[j] = chord + at * (bend + cubic);
                  })
      .first;
}

VECTORISED Sums tangent_floor(std::size_t size, double lambda, const double* slope, const double* x,
                              const double* low, const double* high) {
  return sum_over(size, [=](std::size_t j, double& output, double& least) {
    output = x[j];
    const double reduced = slope[j] - lambda;
    const double down = reduced * (low[j] - output);
    const double up = reduced * (high[j] - output);
    least = down < up ? down : up;
  });
}

VECTORISED void weighted_means(const Vector& weight, std::span<const Vector> series, double factor,
                               double* means) {
  for (const Vector& values : series) {
    *means++ = factor * sum_over(weight.size(), [w = weight.data(), a = values.data()](
                                                    std::size_t j, double& term, double& /*unused*/) {
                          term = w[j] * a[j];
                        }).first;
  }
}

VECTORISED void add_covariances(const Vector& weight, std::span<const Vector> series, const double* means,
                                double* sums) {
  for (std::size_t k = 0; k < series.size(); ++k) {
    for (std::size_t l = 0; l <= k; ++l) {
      const auto product = [w = weight.data(), a = series[k].data(), b = series[l].data(), mean_a = means[k],
                            mean_b = means[l]](std::size_t j, double& term, double& /*unused*/) {
        term = w[j] * (a[j] - mean_a) * (b[j] - mean_b);
      };
      *sums++ += sum_over(weight.size(), product).first;
    }
  }
}

VECTORISED Sums gate(std::size_t size, const double* on, const double* pmin, const double* pmax, double* low,
                     double* high) {
  return sum_over(size, [=](std::size_t j, double& least, double& most) {
    low[j] = least = on[j] * pmin[j];
    high[j] = most = on[j] * pmax[j];
  });
}

VECTORISED Sums ramp_window(std::size_t size, const double* previous, const double* down, const double* up,
                            const double* least, const double* most, double* low, double* high) {
  return sum_over(size, [=](std::size_t j, double& bottom, double& top) {
    low[j] = bottom = clamped(previous[j] - down[j], least[j], most[j]);
    high[j] = top = clamped(previous[j] + up[j], least[j], most[j]);
  });
}

VECTORISED double dot(std::size_t size, const double* a, const double* b) {
  return sum_over(size, [=](std::size_t j, double& product, double& /*unused*/) { product = a[j] * b[j]; })
      .first;
}

VECTORISED double sum(std::size_t size, const double* a) {
  return sum_over(size, [=](std::size_t j, double& term, double& /*unused*/) { term = a[j]; }).first;
}

VECTORISED void add_multiple(std::size_t size, double factor, const double* x, double* y) {
#pragma omp simd
  for (std::size_t j = 0; j < size; ++j) y[j] += factor * x[j];
}

}  // namespace ecodispatch::passes
