#include "dispatch/nonconvex/cap_master.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {

void CapMaster::start(std::span<const double> excess) {
  const std::size_t caps = scales_.size();
  costs_.assign(2 * caps, 0);
  cells_.assign(2 * caps * rows_, 0);
  inverse_.assign(rows_ * rows_, 0);
  basis_.assign(rows_, 2 * caps);
  inverse_.back() = 1;
  for (std::size_t k = 0; k < caps; ++k) {
    cells_[2 * k * rows_ + k] = -1;
    cells_[(2 * k + 1) * rows_ + k] = 1;
    basis_[k] = excess[k] > 0 ? 2 * k : 2 * k + 1;
    inverse_[k * rows_ + k] = excess[k] > 0 ? -1 : 1;
    inverse_[k * rows_ + caps] = std::abs(excess[k]) / scales_[k];
  }
}

void CapMaster::add(double cost, std::span<const double> excess) {
  if (costs_.empty()) {
    start(excess);
    first_cost_ = cost;
  }
  costs_.push_back(cost - first_cost_);
  for (std::size_t k = 0; k < excess.size(); ++k) cells_.push_back(excess[k] / scales_[k]);
  cells_.push_back(1);
}

double CapMaster::solve(std::span<const double> limits) {
  constexpr double rounding = 1e-14;
  for (std::size_t k = 0; k < limits.size(); ++k) costs_[2 * k] = limits[k] * scales_[k];
  for (std::size_t pivots_left = 20 * rows_;; --pivots_left) {
    duals_.assign(rows_, 0);
    for (std::size_t k = 0; k < inverse_.size(); ++k)
      duals_[k % rows_] += costs_[basis_[k / rows_]] * inverse_[k];
    std::size_t entering = costs_.size();
    double steepest = -rounding * (std::abs(first_cost_) + std::abs(duals_.back()));
    for (std::size_t c = 0; c < costs_.size(); ++c) {
      const double reduced =
          costs_[c] - std::inner_product(duals_.begin(), duals_.end(), column(c).begin(), 0.0);
      if (reduced >= steepest || std::ranges::count(basis_, c) > 0) continue;
      steepest = reduced;
      entering = c;
    }
    if (entering == costs_.size() || pivots_left == 0 || !pivot_on(entering)) break;
  }
  return first_cost_ + duals_.back();
}

bool CapMaster::pivot_on(std::size_t entering) {
  constexpr double least_pivot = 1e-13;
  direction_.resize(rows_);
  std::size_t leaving = rows_;
  for (std::size_t r = 0; r < rows_; ++r) {
    direction_[r] =
        std::inner_product(column(entering).begin(), column(entering).end(), &inverse_[r * rows_], 0.0);
    if (direction_[r] <= least_pivot) continue;
    if (leaving == rows_ || level(r) * direction_[leaving] < level(leaving) * direction_[r]) leaving = r;
  }
  if (leaving == rows_) return false;
  for (std::size_t j = 0; j < rows_; ++j) {
    const double cell = inverse_[leaving * rows_ + j] /= direction_[leaving];
    for (std::size_t r = 0; r < rows_; ++r)
      inverse_[r * rows_ + j] -= r != leaving ? direction_[r] * cell : 0;
  }
  basis_[leaving] = entering;
  return true;
}

bool CapMaster::is_exceeded(std::size_t cap) const { return std::ranges::count(basis_, 2 * cap) > 0; }

std::vector<double> CapMaster::shares() const {
  const std::size_t first_plan = 2 * scales_.size();
  std::vector<double> by_plan(costs_.size() - first_plan);
  for (std::size_t r = 0; r < rows_; ++r) {
    if (basis_[r] >= first_plan) by_plan[basis_[r] - first_plan] = std::max(level(r), 0.0);
  }
  return by_plan;
}

}  // namespace ecodispatch
