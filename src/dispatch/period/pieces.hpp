#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dispatch/period/curve_table.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

/// The range of each piece in one period.
struct Box {
  explicit Box(std::size_t size) : low(size), high(size), on(size) {}

  Vector low;
  Vector high;
  Vector on;         ///< 1 or 0.
  Interval total{};  ///< The sums of low and of high.
};

/// The fleet cut at its kinks, so that each piece has a smooth curve and a unit's output is the sum of its
/// pieces. Convexity makes them fill in order. Piece i is the first of unit i; further pieces follow those,
/// count their output from their kink, and are padded with empty ones to a multiple of `lanes`.
class Pieces {
 public:
  explicit Pieces(const Problem& problem);

  [[nodiscard]] std::size_t size() const { return range_.size(); }
  /// The pieces that are not padding.
  [[nodiscard]] std::size_t count() const { return unit_.size(); }
  [[nodiscard]] std::size_t unit(std::size_t piece) const { return unit_[piece]; }
  [[nodiscard]] Interval range(std::size_t piece) const { return range_[piece]; }

  /// In period `t`. The kinks must be in the same places in every period.
  [[nodiscard]] CurveTable objective(std::size_t t = 0) const;
  [[nodiscard]] bool has_objective_of(std::size_t t, std::size_t other) const {
    return std::ranges::all_of(varying_units_, [&](std::size_t i) {
      return problem_.resources[i].curves[t] == problem_.resources[i].curves[other];
    });
  }
  /// Zero for the pieces of other units.
  [[nodiscard]] CurveTable emissions(std::size_t pollutant, std::span<const std::size_t> units) const;

  /// Sets `box` to the problem's ranges in period `t`, with no unit above its entry in `ceilings`, if given.
  void fill(std::size_t t, Box& box, std::span<const double> ceilings = {}) const;
  /// Spreads a box whose first entries hold whole units' ranges over all their pieces.
  void split(Box& box) const;
  /// Sums the pieces into one output per unit.
  void join(const Vector& x, std::span<double> power) const;

 private:
  void set_curve(CurveTable& table, std::size_t unit, const Mode& mode,
                 std::optional<std::size_t> pollutant) const;

  const Problem& problem_;
  std::vector<std::size_t> unit_;
  std::vector<double> origin_;
  std::vector<Interval> range_;
  std::vector<std::size_t> second_piece_;  ///< By unit, for those with kinks.
  std::vector<std::size_t> narrow_units_;
  std::vector<std::size_t> varying_units_;
  Vector pmin_;
  Vector pmax_;
};

}  // namespace ecodispatch
