#include "dispatch/period/quadratic_floor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ecodispatch {

void QuadraticFloor::add(std::size_t index, double g, double h, double down, double up) {
  if (up <= down) return;
  // A variable that its slope holds at a bound can spare this much curvature at no cost to the bound.
  const double room = g > 0 ? up : -down;
  const double spare = room > (up - down) / 2 ? 2 * std::abs(g) / room : 0;
  moves_.push_back({index, g, h, down, up, spare});
}

double QuadraticFloor::solve(const double* m, std::size_t stride, double weight) {
  const auto is_convex_with = [&](double shift) {
    matrix_.reset(moves_.size());
    for (std::size_t a = 0; a < moves_.size(); ++a) {
      const double* row = m + moves_[a].index * stride;
      for (std::size_t b = a; b < moves_.size(); ++b) matrix_(a, b) = weight * row[moves_[b].index];
      matrix_(a, a) += moves_[a].h + moves_[a].e + shift;
    }
    return matrix_.factor();
  };
  double shift = 0;
  if (!is_convex_with(shift)) {
    for (const Move& a : moves_) {
      for (const Move& b : moves_) shift = std::max(shift, std::abs(weight * m[a.index * stride + b.index]));
    }
    shift *= 1e-13;
    while (shift > 0 && !is_convex_with(shift)) {
      shift *= 4;
      if (!std::isfinite(shift)) return -std::numeric_limits<double>::infinity();
    }
    for (const double share : {0.5, 0.7, 0.85, 0.93}) shift *= is_convex_with(share * shift) ? share : 1;
  }
  double floor = 0;
  for (const Move& move : moves_) {
    const auto at = [&](double d) { return d * (move.g - (move.e + shift) * d / 2); };
    floor += std::min(at(move.down), at(move.up));
  }
  return floor;
}

}  // namespace ecodispatch
