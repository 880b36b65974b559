#include "dispatch/congested/dense_kernels.hpp"

#include "model/machine.hpp"

namespace ecodispatch {

VECTORISED double dense_dot(const double* a, const double* b, std::size_t size) {
  Lanes sums{};
  std::size_t k = 0;
  for (; k + lanes <= size; k += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[k + lane] * b[k + lane];
  }
  double sum = total(sums);
  for (; k < size; ++k) sum += a[k] * b[k];
  return sum;
}

VECTORISED void dense_add(double factor, const double* from, std::size_t size, double* to) {
#pragma omp simd
  for (std::size_t k = 0; k < size; ++k) to[k] += factor * from[k];
}

VECTORISED void dense_add(const std::array<double, 4>& factors, const Quartet& from, std::size_t size,
                          double* to) {
  const std::array<double, 4> f = factors;
  const Quartet rows = from;
#pragma omp simd
  for (std::size_t k = 0; k < size; ++k)
    to[k] += (f[0] * rows[0][k] + f[1] * rows[1][k]) + (f[2] * rows[2][k] + f[3] * rows[3][k]);
}

VECTORISED double dense_subtract(double a_factor, const double* a, double b_factor, const double* b,
                                 std::size_t size, double* to) {
  Lanes sums{};
  std::size_t k = 0;
  for (; k + lanes <= size; k += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double left = to[k + lane] - (a_factor * a[k + lane] + b_factor * b[k + lane]);
      to[k + lane] = left;
      sums[lane] += left * left;
    }
  }
  double sum = total(sums);
  for (; k < size; ++k) {
    to[k] -= a_factor * a[k] + b_factor * b[k];
    sum += to[k] * to[k];
  }
  return sum;
}

}  // namespace ecodispatch
