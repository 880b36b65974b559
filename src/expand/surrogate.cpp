#include "expand/surrogate.hpp"

#include <cmath>

#include "dispatch/period/cholesky.hpp"

namespace ecodispatch {
namespace {

std::array<double, 2> finite_floors(const Prospect& prospect) {
  const auto or_zero = [](double floor) { return std::isfinite(floor) ? floor : 0; };
  return {or_zero(prospect.least_cost), or_zero(prospect.least_emission)};
}

}  // namespace

Surrogate::Surrogate(std::size_t candidates)
    : candidates_(candidates),
      has_products_(candidates <= 16),
      terms_(1 + candidates + (has_products_ ? candidates * (candidates + 1) / 2 : 0)),
      normal_(terms_ * terms_) {
  sums_.fill(std::vector<double>(terms_));
  coefficients_ = sums_;
}

template <typename Visit>
void Surrogate::for_each_term(const Mix& mix, Visit visit) const {
  visit(0, 1.0);
  for (std::size_t a = 0; a < candidates_; ++a) {
    if (mix[a] == 0) continue;
    visit(1 + a, static_cast<double>(mix[a]));
    // Products are scaled down, so that the ridge holds them back more.
    for (std::size_t b = 0; has_products_ && b <= a; ++b) {
      if (mix[b] != 0)
        visit(1 + candidates_ + a * (a + 1) / 2 + b, 0.1 * static_cast<double>(mix[a] * mix[b]));
    }
  }
}

void Surrogate::learn(const Prospect& prospect, double total_cost, double emission) {
  const std::array<double, 2> floors = finite_floors(prospect);
  for_each_term(prospect.mix, [&](std::size_t row, double value) {
    sums_[0][row] += value * (total_cost - floors[0]);
    sums_[1][row] += value * (emission - floors[1]);
    for_each_term(prospect.mix,
                  [&](std::size_t column, double other) { normal_[row * terms_ + column] += value * other; });
  });
}

void Surrogate::fit() {
  constexpr double ridge = 0.01;
  Cholesky cholesky(terms_);
  cholesky.reset(terms_);
  for (std::size_t row = 0; row < terms_; ++row) {
    for (std::size_t column = row; column < terms_; ++column)
      cholesky(row, column) = normal_[row * terms_ + column] + (row == column ? ridge : 0);
  }
  if (!cholesky.factor()) return;
  coefficients_ = sums_;
  for (std::vector<double>& coefficients : coefficients_) cholesky.solve(coefficients);
}

std::array<double, 2> Surrogate::predict(const Prospect& prospect) const {
  std::array<double, 2> guess = finite_floors(prospect);
  for_each_term(prospect.mix, [&](std::size_t term, double value) {
    guess[0] += coefficients_[0][term] * value;
    guess[1] += coefficients_[1][term] * value;
  });
  return guess;
}

}  // namespace ecodispatch
