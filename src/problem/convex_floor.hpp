#pragma once

#include <optional>
#include <span>
#include <vector>

#include "problem/curves.hpp"

// Convex curves that lie under arcs.
namespace ecodispatch {

/// A mode under the arcs on `cell`, which meets them at the cell's ends. Where the arcs differ only by
/// straight lines from one convex curve, it is that curve plus the lower hull of those lines: so it is exact
/// where they are convex together. Otherwise it is the lower hull of points that lie under them: the ends of
/// each concave stretch, and on a stretch of width w whose curvature is at most M, also a point M w^2 / 4
/// under the middle of the chord. Stretches are halved until that is the share `tolerance` of the value.
///
/// The pollutants that are not `counted` are left at 0.
[[nodiscard]] Mode mode_under(std::span<const Arc> arcs, Interval cell, const std::vector<bool>& counted,
                              double tolerance);

struct FloorError {
  double amount = 0;  ///< No less than the distance anywhere.
  double size = 0;    ///< The largest magnitude of the curve.
};

/// How far the objective of such a mode, or an emission, lies under the arcs.
[[nodiscard]] FloorError error_of(const Mode& mode, std::span<const Arc> arcs,
                                  std::optional<std::size_t> pollutant);

}  // namespace ecodispatch
