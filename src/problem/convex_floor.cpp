#include "problem/convex_floor.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/bent.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

constexpr int most_floor_halvings = 4;  // Each doubles the kinks. A narrower cell does better.
constexpr int strips_for_an_error = 32;

struct ArcPart {
  ArcCurve curve;
  Interval range;
};

/// An arc that only touches a cell belongs to the next one, unless the cell is a point.
std::vector<ArcPart> parts_within(std::span<const Arc> arcs, Interval cell,
                                  std::optional<std::size_t> pollutant) {
  std::vector<ArcPart> parts;
  for (const Arc& arc : arcs) {
    const Interval part = arc.range.within(cell);
    const bool is_inside = cell.low == cell.high || (cell.low < part.low && part.high < cell.high);
    if (part.low < part.high || (part.low == part.high && is_inside))
      parts.push_back({{arc, pollutant}, part});
  }
  return parts;
}

Smooth bend_alone(Smooth curve) {
  curve.c[0] = curve.c[1] = 0;
  return curve;
}

/// The lower convex hull of points that come from left to right (Andrew 1979).
class LowerHull {
 public:
  void add(CurvePoint point) {
    if (!points_.empty() && point.power <= points_.back().power) {
      point = {points_.back().power, std::min(point.amount, points_.back().amount)};
      points_.pop_back();
    }
    while (points_.size() > 1 && !bends_up(points_[points_.size() - 2], points_.back(), point))
      points_.pop_back();
    points_.push_back(point);
  }

  /// Points under a part of an arc, after the one at its low end.
  void add_under(const ArcCurve& curve, Interval part, double tolerance) {
    std::vector<std::pair<Interval, int>> open = {{part, 0}};
    while (!open.empty()) {
      const auto [strip, halvings] = open.back();
      open.pop_back();
      const double middle = std::midpoint(strip.low, strip.high);
      const double chord = std::midpoint(curve.value(strip.low), curve.value(strip.high));
      const double sag = curve.curvatures(strip).high * std::pow(strip.high - strip.low, 2) / 4;
      if (sag > tolerance * std::abs(chord) && halvings < most_floor_halvings) {
        open.push_back({{middle, strip.high}, halvings + 1});
        open.push_back({{strip.low, middle}, halvings + 1});
        continue;
      }
      if (sag > 0) add({middle, chord - sag});
      add({strip.high, curve.value(strip.high)});
    }
  }

  [[nodiscard]] Bent line() const {
    const CurvePoint first = points_.front();
    double slope = points_.size() > 1 ? slope_between(first, points_[1]) : 0;
    Bent bent{{{first.amount - slope * first.power, slope}}};
    for (std::size_t k = 1; k + 1 < points_.size(); ++k)
      slope += bent.rises[points_[k].power] = slope_between(points_[k], points_[k + 1]) - slope;
    return bent;
  }

 private:
  static double slope_between(CurvePoint left, CurvePoint right) {
    return (right.amount - left.amount) / (right.power - left.power);
  }
  /// By more than rounding.
  static bool bends_up(CurvePoint left, CurvePoint middle, CurvePoint right) {
    const double chord = left.amount + slope_between(left, right) * (middle.power - left.power);
    return chord - middle.amount > 1e-13 * (std::abs(left.amount) + std::abs(right.amount));
  }

  std::vector<CurvePoint> points_;
};

Bent floor_under(const std::vector<ArcPart>& parts, double tolerance) {
  const Smooth common = bend_alone(parts.front().curve.smooth());
  const Interval spanned{parts.front().range.low, parts.back().range.high};
  const bool shares_bend = std::ranges::all_of(parts, [&](const ArcPart& part) {
    return part.curve.is_plain(spanned) && bend_alone(part.curve.smooth()) == common;
  });
  LowerHull hull;
  for (const auto& [curve, range] : parts) {
    if (shares_bend) {
      const std::array<double, 4>& c = curve.smooth().c;
      for (const double end : {range.low, range.high}) hull.add({end, c[0] + c[1] * end});
    } else {
      hull.add({range.low, curve.value(range.low)});
      hull.add_under(curve, range, tolerance);
    }
  }
  Bent bent = hull.line();
  if (shares_bend) bent.smooth.add(common, 1);
  return bent;
}

}  // namespace

Mode mode_under(std::span<const Arc> arcs, Interval cell, const std::vector<bool>& counted,
                double tolerance) {
  Bent objective = floor_under(parts_within(arcs, cell, std::nullopt), tolerance);
  std::vector<Bent> emissions(counted.size());
  for (std::size_t p = 0; p < counted.size(); ++p) {
    if (counted[p]) emissions[p] = floor_under(parts_within(arcs, cell, p), tolerance);
    objective.add(emissions[p], 0);
  }
  return mode_from(cell, std::move(objective), std::move(emissions));
}

// Between kinks the distance is smooth, and exceeds its chord by at most -curvature * width^2 / 8.
FloorError error_of(const Mode& mode, std::span<const Arc> arcs, std::optional<std::size_t> pollutant) {
  const bool is_straight = bend_alone(pollutant ? mode.emissions[*pollutant] : mode.objective) == Smooth{};
  FloorError error;
  for (const ArcPart& part : parts_within(arcs, {mode.pmin, mode.pmax}, pollutant)) {
    const auto distance = [&](double power) {
      return part.curve.value(power) -
             (pollutant ? mode.emission_at(*pollutant, power) : mode.objective_at(power));
    };
    std::vector<double> ends;
    for (int k = 0; k <= strips_for_an_error; ++k)
      ends.push_back(
          std::lerp(part.range.low, part.range.high, static_cast<double>(k) / strips_for_an_error));
    for (const Kink& kink : mode.kinks) {
      if (part.range.excess(kink.at) == 0) ends.push_back(kink.at);
    }
    std::ranges::sort(ends);
    for (std::size_t k = 1; k < ends.size(); ++k) {
      const double bend = is_straight ? std::min(part.curve.curvatures({ends[k - 1], ends[k]}).low, 0.0) : 0;
      error.amount = std::max(error.amount, std::max(distance(ends[k - 1]), distance(ends[k])) -
                                                bend * std::pow(ends[k] - ends[k - 1], 2) / 8);
      error.size = std::max(error.size, std::abs(part.curve.value(ends[k])));
    }
  }
  if (error.amount <= 1e-12 * error.size) error.amount = 0;
  return error;
}

}  // namespace ecodispatch
