#include "baselines.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

namespace ecodispatch::bench {
namespace {

template <typename Wanted>
[[gnu::always_inline]] inline double clamp_and_sum(std::size_t count, const double* pmin, const double* pmax,
                                                   double* power, Wanted wanted) {
  std::array<double, 8> sums{};  // Several, so that the additions do not wait for each other.
  for (std::size_t block = 0; block < count; block += sums.size()) {
#pragma omp simd
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      const std::size_t i = block + lane;
      const double free = wanted(i);
      const double raised = free > pmin[i] ? free : pmin[i];
      sums[lane] += power[i] = raised < pmax[i] ? raised : pmax[i];
    }
  }
  return std::reduce(sums.begin(), sums.end());
}

WIDEST_VECTORS double quadratic_pass(std::size_t count, double lambda, const double* c1,
                                     const double* inverse, const double* pmin, const double* pmax,
                                     double* power) {
  return clamp_and_sum(count, pmin, pmax, power,
                       [=](std::size_t i) { return (lambda - c1[i]) * inverse[i]; });
}

WIDEST_VECTORS double cubic_pass(std::size_t count, double lambda, const double* c1, const double* c2,
                                 const double* c3, const double* pmin, const double* pmax, double* power) {
  return clamp_and_sum(count, pmin, pmax, power, [=](std::size_t i) {
    const double above = lambda > c1[i] ? lambda - c1[i] : 0.0;
    return above / (c2[i] + std::sqrt(c2[i] * c2[i] + 3 * c3[i] * above));
  });
}

}  // namespace

Baselines::Baselines(const Case& system) : system_(system), power_(system.units.size()) {
  for (const Unit& unit : system.units) {
    const auto& c = unit.cost.polynomial;
    const auto slope = [&](double power) { return c[1] + 2 * c[2] * power + 3 * c[3] * power * power; };
    is_cubic_ |= c[3] != 0;
    c1_.push_back(c[1]);
    c2_.push_back(c[2]);
    c3_.push_back(c[3]);
    inverse_.push_back(0.5 / c[2]);
    pmin_.push_back(unit.pmin);
    pmax_.push_back(unit.pmax);
    first_slope_.push_back(slope(unit.pmin));
    last_slope_.push_back(slope(unit.pmax));
  }
  lowest_slope_ = std::ranges::min(first_slope_);
  highest_slope_ = std::ranges::max(last_slope_);
  for (Array* array : {&c1_, &c3_, &inverse_, &pmin_, &pmax_, &power_})
    array->resize((array->size() + 7) / 8 * 8);
  c2_.resize(c1_.size(), 1);
}

double Baselines::bisect(double demand) {
  double low = lowest_slope_;
  double high = highest_slope_;
  for (;;) {
    const double lambda = (low + high) / 2;
    double sum = 0;
    for (std::size_t i = 0; i < system_.units.size(); ++i) {
      if (lambda <= first_slope_[i]) {
        power_[i] = pmin_[i];
      } else if (lambda >= last_slope_[i]) {
        power_[i] = pmax_[i];
      } else {
        const double above = lambda - c1_[i];
        power_[i] = is_cubic_ ? above / (c2_[i] + std::sqrt(c2_[i] * c2_[i] + 3 * c3_[i] * above))
                              : above * inverse_[i];
      }
      sum += power_[i];
    }
    if (std::abs(sum - demand) <= 1e-6 || lambda == low || lambda == high) return lambda;
    (sum < demand ? low : high) = lambda;
  }
}

double Baselines::vector_pass(double lambda) {
  if (is_cubic_)
    return cubic_pass(power_.size(), lambda, c1_.data(), c2_.data(), c3_.data(), pmin_.data(), pmax_.data(),
                      power_.data());
  return quadratic_pass(power_.size(), lambda, c1_.data(), inverse_.data(), pmin_.data(), pmax_.data(),
                        power_.data());
}

double Baselines::cost() const {
  double sum = 0;
  for (std::size_t i = 0; i < system_.units.size(); ++i) {
    sum += system_.units[i].cost.polynomial[0] +
           power_[i] * (c1_[i] + power_[i] * (c2_[i] + power_[i] * c3_[i]));
  }
  return sum;
}

}  // namespace ecodispatch::bench
