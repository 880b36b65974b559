#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace ecodispatch {

/// Finds the highest point of a concave, piecewise quadratic function along a ray: the ratio test with bound
/// flipping (Fourer 1994; Maros 2003), extended to arcs. Among kinks that nearly coincide it stops at the one
/// that gives the largest pivot (Harris 1973).
class LongStep {
 public:
  enum class Kind : std::uint8_t {
    kink,     ///< A linear segment goes to its other end.
    wall,     ///< A row's multiplier reaches 0.
    arc,      ///< A curved segment leaves its end.
    arc_end,  ///< It reaches the other.
  };
  struct Point {
    double at;
    double rate;   ///< The size of the change in the item's price, per unit of the step.
    double fall;   ///< Of the function's slope. On an arc, per unit of the step.
    double until;  ///< The end of an arc.
    std::uint32_t item;
    Kind kind;
  };
  struct Stop {
    double at;                      ///< Infinite if the function rises for ever.
    std::optional<Point> corner{};  ///< The kink or wall there, if there is one.
  };

  /// A price may pass a kink by `tolerance` unnoticed.
  void begin(double tolerance, std::size_t most_points);
  void add(Point point);
  /// From the slope and the curvature at 0. A slope of at most `flat` counts as none.
  [[nodiscard]] Stop run(double slope, double curvature, double flat);
  /// The kinks before the stop, and the arcs that begin before it.
  [[nodiscard]] std::span<const Point> passed() const { return passed_; }

 private:
  Point take_nearest();
  Stop stop_near(Point corner);

  std::vector<Point> ahead_, passed_;
  double tolerance_ = 0;
  double horizon_ = 0;  ///< No step goes further.
};

}  // namespace ecodispatch
