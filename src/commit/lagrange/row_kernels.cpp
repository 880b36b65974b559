#include "commit/lagrange/row_kernels.hpp"

namespace ecodispatch {

VECTORISED double inner(const double* __restrict a, const double* __restrict b, Ranges ranges) {
  Lanes sums{};
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[block + lane] * b[block + lane];
    }
  }
  return total(sums);
}

VECTORISED void subtract(double factor, const double* __restrict values, Ranges ranges,
                         double* __restrict from) {
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) from[block + lane] -= factor * values[block + lane];
    }
  }
}

VECTORISED double moving_distance(const double* __restrict from, const double* __restrict to,
                                  const double* __restrict raw, const double* __restrict lowest,
                                  const double* __restrict highest, double reach, Ranges ranges) {
  Lanes sums{};
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t r = block + lane;
        const double change = from[r] - to[r];
        const double far = raw[r] + reach * change;
        const double low = far < raw[r] ? far : raw[r];
        const double high = far < raw[r] ? raw[r] : far;
        const double first = low < lowest[r] ? lowest[r] : low;
        const double squared = change * change;
        const double inside = high > lowest[r] ? squared : 0;
        sums[lane] += first < highest[r] ? inside : 0;
      }
    }
  }
  return total(sums);
}

VECTORISED void move_prices(const double* __restrict from, const double* __restrict to,
                            const double* __restrict lowest, const double* __restrict highest, double reach,
                            Ranges ranges, double* __restrict raw, double* __restrict prices) {
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t r = block + lane;
        const double moved = raw[r] + reach * (from[r] - to[r]);
        const double above = moved < lowest[r] ? lowest[r] : moved;
        raw[r] = moved;
        prices[r] = above > highest[r] ? highest[r] : above;
      }
    }
  }
}

}  // namespace ecodispatch
