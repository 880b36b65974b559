#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dispatch/nonconvex/period_search.hpp"

namespace ecodispatch {

/// What a unit is paid for its output. Losses bend it.
struct Revenue {
  double price = 0;
  double bend = 0;
  double centre = 0;

  [[nodiscard]] double at(double power) const {
    return price * power - bend * (power - centre) * (power - centre);
  }
  [[nodiscard]] double slope_at(double power) const { return price - 2 * bend * (power - centre); }
};

/// The arc that applies at an output. Null in a prohibited zone.
[[nodiscard]] const Arc* cheapest_arc(std::span<const Arc> arcs, double power);

/// What a unit adds to a cap.
[[nodiscard]] inline double capped_amount(const PeriodCap& cap, std::size_t unit, const Arc& arc,
                                          double power) {
  if (cap.weights[unit] == 0) return 0;
  return cap.weights[unit] *
         (cap.pollutant == PeriodCap::output ? power : arc.emissions[cap.pollutant].value(power));
}

/// The units' curves on a box of outputs, with the caps' prices added, and their global minima less a
/// revenue. Every unit must have an arc.
///
/// On an arc the second derivative is convex: it is a line, plus exponentials, less a lobe of a sine. So
/// - the divided difference f[a, x, b] is convex in x, and its values at the ends give a parabola under the
///   arc, which rules out most arcs from their ends alone;
/// - the arc is convex only next to its ends, and Newton's method from one end or the other reaches each
///   local minimum without passing it.
class PricedCurves {
 public:
  struct Minimum {
    double power = 0;
    double cost = 0;  ///< With the caps' prices, and without the revenue.
    std::uint32_t piece = 0;
    bool is_inner = false;
  };
  struct Pieces {
    std::uint32_t first = 0;
    std::uint32_t last = 0;
  };

  explicit PricedCurves(const PeriodModel& model);

  /// False, and without effect, if the unit has no output in that range.
  [[nodiscard]] bool restrict(std::size_t i, Interval range);
  void set_cap_prices(std::span<const double> prices);

  /// Both ends are outputs that the unit can have.
  [[nodiscard]] Interval range(std::size_t i) const { return ranges_[i]; }
  [[nodiscard]] Pieces pieces(std::size_t i) const { return live_[i]; }
  [[nodiscard]] const Arc& arc_of(std::uint32_t piece) const { return *whole_[piece].arc; }
  [[nodiscard]] double cost_on(std::size_t i, const Arc& arc, double power) const;

  [[nodiscard]] Minimum minimum(std::size_t i, const Revenue& revenue, Pieces among) const;
  /// Holds every output at which the cost less the revenue is at most `limit`. `best` is one of them.
  [[nodiscard]] Interval range_below(std::size_t i, const Revenue& revenue, const Minimum& best,
                                     double limit) const;

 private:
  struct Point {
    double power;
    double cost;
    double slope;
  };
  /// An arc within the box. It lies above its chord less sag * (x - low) * (high - x).
  struct Piece {
    Point low;
    Point high;
    double sag;
    const Arc* arc;

    void set_sag();
  };

  void load(std::size_t i);
  void descend(std::size_t i, std::uint32_t piece, const Revenue& revenue, Minimum& best,
               double& least) const;

  const std::vector<PeriodCap>& caps_;
  std::vector<double> cap_prices_;
  std::vector<Piece> whole_;   ///< Uncut, and without the caps' prices.
  std::vector<Piece> pieces_;  ///< Up to date where they are live.
  std::vector<Pieces> all_;
  std::vector<Pieces> live_;
  std::vector<Interval> ranges_;
};

}  // namespace ecodispatch
