#include "dispatch/nonconvex/separable_losses.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/period/cholesky.hpp"

namespace ecodispatch {
namespace {

/// Nearly the greatest share for which B - share * diag(sums) is positive semidefinite. By Gershgorin's
/// theorem it lies between -1 and 1.
double share_under_matrix(std::span<const double> b, std::span<const double> sums) {
  constexpr int bisections = 8;
  constexpr double singular = -1e-12;
  const std::size_t size = sums.size();
  Cholesky matrix(size);
  Interval share{-1, 1};
  for (int step = 0; step <= bisections; ++step) {
    const double tried = step == 0 ? singular : std::midpoint(share.low, share.high);
    matrix.reset(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = i + 1; j < size; ++j) matrix(i, j) = b[i * size + j];
      matrix(i, i) = sums[i] > 0 ? b[i * size + i] - tried * sums[i] : 1;
    }
    (matrix.factor() ? share.low : share.high) = tried;
  }
  return share.low;
}

}  // namespace

SeparableLosses::SeparableLosses(const PeriodModel& model)
    : b_(model.b),
      b0_(model.b0),
      under_(model.units.size()),
      over_(under_),
      centre_(under_),
      yields_(model.units.size(), 1) {
  if (empty()) return;
  for (std::size_t k = 0; k < b_.size(); ++k) over_[k / over_.size()] += std::abs(b_[k]);
  const double share = share_under_matrix(b_, over_);
  for (std::size_t i = 0; i < over_.size(); ++i) under_[i] = share * over_[i];
}

void SeparableLosses::set_centre(std::span<const double> centre) {
  if (empty()) return;
  std::ranges::copy(centre, centre_.begin());
  offset_ = 0;
  for (std::size_t i = 0; i < centre_.size(); ++i) {
    const double row = std::inner_product(centre_.begin(), centre_.end(), &b_[i * centre_.size()], 0.0);
    yields_[i] = 1 - b0_[i] - 2 * row;
    offset_ += centre_[i] * row;
  }
}

double SeparableLosses::error(std::span<const double> power, double price) const {
  double sum = 0;
  for (std::size_t i = 0; i < b0_.size(); ++i) {
    double row = -diagonal(price)[i] * (power[i] - centre_[i]);
    for (std::size_t j = 0; j < b0_.size(); ++j) row += b_[i * b0_.size() + j] * (power[j] - centre_[j]);
    sum += row * (power[i] - centre_[i]);
  }
  return std::abs(sum);
}

}  // namespace ecodispatch
