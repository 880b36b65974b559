#include "dispatch/period/cholesky.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

/// The form without square roots: A = U' D^-1 U, where D is the diagonal of U. Rows are updated in whole
/// blocks of lanes, which also writes left of the diagonal, where nothing is read.
VECTORISED bool factor_rows(std::size_t size, std::size_t stride, double* cells, double* inverse_pivots) {
  for (std::size_t i = 0; i < size; ++i) {
    double* row = cells + i * stride;
    for (std::size_t block = i / lanes * lanes; block < stride; block += lanes) {
      double sums[lanes];  // NOLINT(modernize-avoid-c-arrays): kept in registers
      for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] = row[block + lane];
      for (std::size_t k = 0; k < i; ++k) {
        const double* above = cells + k * stride;
        const double factor = above[i] * inverse_pivots[k];
#pragma omp simd
        for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] -= factor * above[block + lane];
      }
      for (std::size_t lane = 0; lane < lanes; ++lane) row[block + lane] = sums[lane];
    }
    if (!(row[i] > 0)) return false;
    inverse_pivots[i] = 1 / row[i];
  }
  return true;
}

VECTORISED void substitute(std::size_t size, std::size_t stride, const double* cells,
                           const double* inverse_pivots, double* values) {
  for (std::size_t i = 0; i < size; ++i) {
    const double factor = values[i] * inverse_pivots[i];
#pragma omp simd
    for (std::size_t j = i + 1; j < size; ++j) values[j] -= factor * cells[i * stride + j];
  }
  for (std::size_t j = size; j-- > 0;) {
    const double solved = values[j] *= inverse_pivots[j];
    for (std::size_t i = 0; i < j; ++i) values[i] -= solved * cells[i * stride + j];
  }
}

}  // namespace

void Cholesky::reset(std::size_t size) {
  size_ = size;
  stride_ = padded(size);
  std::fill_n(cells_.begin(), size_ * stride_, 0);
}

bool Cholesky::factor() { return factor_rows(size_, stride_, cells_.data(), inverse_pivots_.data()); }

void Cholesky::solve(std::span<double> values) const {
  substitute(size_, stride_, cells_.data(), inverse_pivots_.data(), values.data());
}

}  // namespace ecodispatch
