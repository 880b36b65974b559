#pragma once

#include <vector>

#include "dispatch/live/live_curves.hpp"
#include "dispatch/live/live_solver.hpp"

namespace ecodispatch {

/// Keeps a LiveSolver out of prohibited zones by a depth-first branch and bound, without allocating.
///
/// A node is a range for each unit, solved as if there were no zones. The unit that lies deepest in a zone
/// goes to either side of it, the nearer first. Without a B matrix, a unit of curvature m that lies d MW
/// inside a zone adds m d^2 / 2 to the node's bound, since its Lagrangian grows at least so fast from its
/// minimum.
class ZoneSearch {
 public:
  /// All must stay in place.
  ZoneSearch(const Problem& problem, const Pieces& pieces, const std::vector<LiveCurves::Zone>& zones,
             LiveSolver& solver);

  /// Within the solver's box, which it leaves as it was.
  /// With `frees_trapped`, a unit that cannot leave a zone in this period heads for its nearer edge.
  [[nodiscard]] LiveVerdict solve(double requirement, bool frees_trapped);
  /// By unit, padded with zeros.
  [[nodiscard]] const Vector& power() const { return best_power_; }
  /// With each unit kept on its side of the zones that were searched.
  [[nodiscard]] std::optional<double> price() const { return best_price_; }

  /// Why a demand is out of reach.
  enum class Obstacle { limits, zones, trapped_unit };
  [[nodiscard]] Obstacle obstacle() const { return obstacle_; }
  /// As those of LiveSolver.
  [[nodiscard]] double nearest() const { return nearest_; }
  [[nodiscard]] std::size_t unmet_cap() const { return unmet_cap_; }

 private:
  /// Moves the ends of the ranges out of the zones. False if that leaves a unit no output.
  bool trim_ranges(bool frees_trapped);
  LiveVerdict solve_node();
  void note_failure(LiveVerdict verdict);
  void branch();

  const Pieces& pieces_;
  const std::vector<LiveCurves::Zone>& zones_;
  LiveSolver& solver_;
  std::vector<double> curvatures_;  ///< By unit: what the bound may count on.
  Box whole_;
  Vector low_, high_, power_, best_power_;  ///< By unit.

  // Of the present search.
  double requirement_ = 0;
  double best_ = unlimited;
  std::size_t nodes_ = 0;
  std::optional<double> best_price_;
  bool is_proved_ = true;
  LiveVerdict failure_ = LiveVerdict::failed;
  Obstacle obstacle_ = Obstacle::limits;
  double nearest_ = 0;
  std::size_t unmet_cap_ = 0;
};

}  // namespace ecodispatch
