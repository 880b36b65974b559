#include "dispatch/period/curve_table.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

CurveTable::CurveTable(std::size_t size) {
  for (Vector& coefficients : c_) coefficients.resize(size);
}

void CurveTable::set(std::size_t piece, const Smooth& curve) {
  for (std::size_t k = 0; k < c_.size(); ++k) c_[k][piece] = curve.c[k];
  exponentials_.resize(std::max(exponentials_.size(), curve.exponentials.size() * size()), {0, 0});
  for (std::size_t layer = 0; layer < curve.exponentials.size(); ++layer) {
    exponentials_[layer * size() + piece] = curve.exponentials[layer];
  }
}

void CurveTable::add(const CurveTable& other, double weight) {
  if (weight == 0) return;
  for (std::size_t k = 0; k < c_.size(); ++k)
    passes::add_multiple(size(), weight, other.c_[k].data(), c_[k].data());
  for (const auto& [scale, rate] : other.exponentials_) exponentials_.push_back({weight * scale, rate});
}

void CurveTable::scale(std::size_t piece, double factor) {
  for (Vector& coefficients : c_) coefficients[piece] *= factor;
  for (std::size_t k = piece; k < exponentials_.size(); k += size()) exponentials_[k].scale *= factor;
}

bool CurveTable::has_exponential(std::size_t piece) const {
  for (std::size_t k = piece; k < exponentials_.size(); k += size()) {
    if (exponentials_[k].scale != 0 && exponentials_[k].rate != 0) return true;
  }
  return false;
}

double CurveTable::exponential_part(std::size_t piece, double x, int derivative) const {
  double sum = 0;
  for (std::size_t k = piece; k < exponentials_.size(); k += size()) {
    const auto [scale, rate] = exponentials_[k];
    if (scale != 0) sum += scale * (derivative == 1 ? rate : rate * rate) * std::exp(rate * x);
  }
  return sum;
}

double CurveTable::least_curvature(std::size_t piece, double low, double high) const {
  double sum = 2 * c_[2][piece] + 6 * std::min(c_[3][piece] * low, c_[3][piece] * high);
  for (std::size_t k = piece; k < exponentials_.size(); k += size()) {
    const auto [scale, rate] = exponentials_[k];
    sum += rate * rate * std::min(scale * std::exp(rate * low), scale * std::exp(rate * high));
  }
  return std::max(sum, 0.0);
}

double CurveTable::evaluate_exponentials(const Vector& on, const Vector& x, Vector& slopes) const {
  double sum = 0;
  for (std::size_t k = 0; k < exponentials_.size(); ++k) {
    const auto [scale, rate] = exponentials_[k];
    const std::size_t piece = k % size();
    if (scale == 0 || on[piece] == 0) continue;
    const double term = scale * std::exp(rate * x[piece]);
    sum += term;
    slopes[piece] += rate * term;
  }
  return sum;
}

}  // namespace ecodispatch
