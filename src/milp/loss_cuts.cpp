#include "milp/loss_cuts.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace ecodispatch {

LossCuts::LossCuts(LinearProgram& program, const Problem& problem, const std::vector<GroupColumns>& units)
    : problem_(problem), units_(units), tangent_points_(problem.periods()) {
  const auto size = static_cast<Eigen::Index>(problem.units());
  const Eigen::Map<const Eigen::MatrixXd> b(problem.losses->b.data(), size, size);
  shift_ =
      std::max(0.0,
               -Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(b, Eigen::EigenvaluesOnly).eigenvalues()[0]) *
      (1 + 1e-9);
  double capacity = 0;
  for (const Resource& unit : problem.resources) capacity += unit.pmax;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    columns_.push_back(program.add_column({"losses", Label::none, t}, -unlimited, unlimited));
    // P'BP is at most the sum of P_i^2 times its row's absolute sum, so losses cannot swallow any surplus.
    Expression margin = {{columns_[t], -1}};
    std::vector<double> pro_rata;
    for (std::size_t i = 0; i < problem.units(); ++i) {
      add_to(margin, chord(t, i), b.col(static_cast<Eigen::Index>(i)).cwiseAbs().sum());
      margin.push_back({units[i].total[t], problem.losses->b0[i]});
      pro_rata.push_back(capacity > 0 ? problem.resources[i].pmax * problem.demand[t] / capacity : 0);
    }
    program.add_row({"mostlosses", Label::none, t}, 0, margin, unlimited);
    refine(program, t, pro_rata, 0);
  }
}

Expression LossCuts::chord(std::size_t t, std::size_t i) const {
  const Resource& unit = problem_.resources[i];
  Expression chord =
      in_trajectories(units_[i], t, [](const TrajectoryPoint& point) { return point.power * point.power; });
  add_to(chord, {{units_[i].power[t], unit.pmin + unit.pmax}, {units_[i].on[t], -unit.pmin * unit.pmax}});
  return chord;
}

bool LossCuts::refine(LinearProgram& program, std::size_t t, std::span<const double> power,
                      double tolerance) {
  const Losses& losses = *problem_.losses;
  const auto convex_part = [&](std::span<const double> at) {
    double sum = losses.at(at);
    for (std::size_t i = 0; i < at.size(); ++i) sum += at[i] * (shift_ * at[i] - losses.b0[i]);
    return sum;
  };
  // A tangent to a quadratic form misses it by the form of the distance from its point.
  std::vector<double> distance(power.size());
  for (const std::vector<double>& point : tangent_points_[t]) {
    std::ranges::transform(power, point, distance.begin(), std::minus{});
    if (convex_part(distance) <= tolerance * problem_.demand[t]) return false;
  }
  tangent_points_[t].emplace_back(power.begin(), power.end());
  Expression above = {{columns_[t], 1}};
  for (std::size_t i = 0; i < power.size(); ++i) {
    above.push_back({units_[i].total[t], -losses.incremental(power, i) - 2 * shift_ * power[i]});
    add_to(above, chord(t, i), shift_);
  }
  program.add_row({"losscut", Label::none, t}, -convex_part(power), above, unlimited);
  return true;
}

}  // namespace ecodispatch
