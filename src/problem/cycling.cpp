#include "problem/cycling.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

// A step's charge begins only beyond the solvers' rounding, as it does in the checker.
double Cycling::cost_of(double change) const {
  const Staircase& stairs = change > 0 ? rises : falls;
  return stairs[stair_of(stairs, std::abs(change) - 5 * power_slack(0))].at(std::abs(change));
}

double Cycling::cost_of(std::span<const double> outputs) const {
  double sum = 0;
  std::optional<double> before = level_before;
  for (const double power : outputs) {
    sum += cost_of(level_of(power) - before.value_or(level_of(power)));
    before = level_of(power);
  }
  return sum;
}

std::vector<Cycling::Piece> Cycling::pieces() const {
  std::vector<Piece> all;
  Choice last_step = 0;
  for (const double sign : {-1, 1}) {
    const Staircase& stairs = sign > 0 ? rises : falls;
    Choice step = 0;
    for (std::size_t k = 0; k < stairs.size(); ++k) {
      if (k > 0 && !join_convexly(stairs[k - 1], stairs[k])) step = ++last_step;
      const double to = k + 1 < stairs.size() ? stairs[k + 1].from : unlimited;
      const auto [low, high] = std::minmax({sign * stairs[k].from, sign * to});
      if (low < high) all.push_back({{low, high}, stairs[k].intercept, sign * stairs[k].slope, step});
    }
  }
  if (std::ranges::count(all, 0, &Piece::step) == 0) all.push_back({{0, 0}, 0, 0, 0});
  std::ranges::sort(all, {}, [](const Piece& piece) { return std::pair(piece.range.low, piece.range.high); });
  return all;
}

bool Cycling::is_convex() const {
  const auto has_no_step = [](const Staircase& stairs) {
    return std::ranges::adjacent_find(stairs, std::not_fn(join_convexly)) == stairs.end();
  };
  return has_no_step(rises) && has_no_step(falls);
}

}  // namespace ecodispatch
