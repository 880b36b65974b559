#pragma once

#include <span>
#include <vector>

#include "problem/problem.hpp"

namespace ecodispatch {

/// Real time dispatches each unit with arcs on the convex floor under them. This keeps what that leaves out.
class LiveCurves {
 public:
  /// An open range of a unit's outputs.
  struct Zone {
    std::size_t unit;
    Interval range;
  };

  /// Replaces the arcs of a problem, which must stay in place.
  explicit LiveCurves(Problem& problem);

  [[nodiscard]] const std::vector<Zone>& zones() const { return zones_; }
  [[nodiscard]] bool had_arcs(std::size_t unit) const { return had_arcs_[unit]; }
  /// Throws Error unless every unit's curve of a pollutant is convex.
  void require_convex(std::size_t pollutant) const;
  /// Whether the floors meet the true costs at the outputs of the units that are `on`. If so, an optimum on
  /// the floors is the true one.
  [[nodiscard]] bool are_exact_at(std::span<const double> power, std::span<const double> on) const {
    return above_floor_.empty() || meet_floors(power, on);
  }

 private:
  void replace_arcs(std::size_t i, Resource& unit);
  [[nodiscard]] bool meet_floors(std::span<const double> power, std::span<const double> on) const;

  const Problem& problem_;
  std::vector<bool> had_arcs_;
  std::vector<Zone> zones_;  ///< By unit, in rising order.
  std::vector<std::pair<std::size_t, std::vector<Arc>>>
      above_floor_;                               ///< The units whose cost is not convex.
  std::vector<const Resource*> first_nonconvex_;  ///< By pollutant; null if there is none.
};

}  // namespace ecodispatch
