#include "commit/lagrange/updated_cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "model/machine.hpp"

namespace ecodispatch {
namespace {

VECTORISED void add_multiple(double factor, const double* __restrict values, std::size_t size,
                             double* __restrict to) {
  for (std::size_t j = 0; j < size; ++j) to[j] += factor * values[j];
}

VECTORISED double dot(const double* __restrict a, const double* __restrict b, std::size_t size) {
  Lanes sums{};
  std::size_t j = 0;
  for (; j + lanes <= size; j += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[j + lane] * b[j + lane];
  }
  double sum = total(sums);
  for (; j < size; ++j) sum += a[j] * b[j];
  return sum;
}

VECTORISED void rotate(double cosine, double sine, double sign, std::size_t size, double* __restrict row,
                       double* __restrict v) {
  const double inverse = 1 / cosine;
  for (std::size_t j = 0; j < size; ++j) {
    const double entry = row[j];
    row[j] = (entry + sign * sine * v[j]) * inverse;
    v[j] = sign > 0 ? (v[j] - sine * entry) * inverse : cosine * v[j] - sine * row[j];
  }
}

}  // namespace

void UpdatedCholesky::solve_transposed(std::span<double> x) const {
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    if (x[k] == 0) continue;
    x[k] /= rows_[k][0];
    add_multiple(-x[k], rows_[k].data() + 1, rows_[k].size() - 1, x.data() + k + 1);
  }
}

void UpdatedCholesky::solve(std::span<double> x) const {
  solve_transposed(x);
  for (std::size_t k = rows_.size(); k-- > 0;)
    x[k] = (x[k] - dot(rows_[k].data() + 1, x.data() + k + 1, rows_[k].size() - 1)) / rows_[k][0];
}

void UpdatedCholesky::append(std::span<double> column, double diagonal, double least) {
  solve_transposed(column);
  for (std::size_t k = 0; k < rows_.size(); ++k) rows_[k].push_back(column[k]);
  const double square = diagonal - dot(column.data(), column.data(), rows_.size());
  std::vector<double>& last = rows_.emplace_back();
  last.reserve(64);
  last.push_back(std::sqrt(std::max(square, least)));
}

void UpdatedCholesky::remove(std::size_t k) {
  std::vector<double> v(rows_.size() - 1);
  std::copy(rows_[k].begin() + 1, rows_[k].end(), v.data() + k);
  for (std::size_t above = 0; above < k; ++above)
    rows_[above].erase(rows_[above].begin() + static_cast<std::ptrdiff_t>(k - above));
  rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(k));
  update_from(k, v, 1);
}

bool UpdatedCholesky::update_from(std::size_t first, std::span<double> v, double sign) {
  for (std::size_t k = first; k < rows_.size(); ++k) {
    if (v[k] == 0) continue;
    std::vector<double>& row = rows_[k];
    const double sine = v[k] / row[0];
    const double square = 1 + sign * sine * sine;
    if (!(square > 1e-13)) return false;
    const double cosine = std::sqrt(square);
    row[0] *= cosine;
    rotate(cosine, sine, sign, row.size() - 1, row.data() + 1, v.data() + k + 1);
  }
  return true;
}

}  // namespace ecodispatch
