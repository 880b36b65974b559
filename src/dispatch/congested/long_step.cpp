#include "dispatch/congested/long_step.hpp"

#include <algorithm>
#include <limits>

namespace ecodispatch {
namespace {

constexpr double endless_step = std::numeric_limits<double>::infinity();
/// A step is cut short, or goes a little too far, rather than end on a pivot below this share of another.
constexpr double least_pivot_share = 1e-2;

constexpr auto lies_further = [](const LongStep::Point& a, const LongStep::Point& b) {
  return a.at != b.at ? a.at > b.at : a.item > b.item;
};

}  // namespace

void LongStep::begin(double tolerance, std::size_t most_points) {
  for (std::vector<Point>* points : {&ahead_, &passed_}) {
    points->clear();
    if (points->capacity() < most_points) points->reserve(2 * most_points);
  }
  tolerance_ = tolerance;
  horizon_ = endless_step;
}

void LongStep::add(Point point) {
  if (point.at > horizon_) return;
  point.at = std::max(point.at, 0.0);
  if (point.fall == endless_step) horizon_ = std::min(horizon_, point.at + tolerance_ / point.rate);
  ahead_.push_back(point);
}

LongStep::Point LongStep::take_nearest() {
  std::ranges::pop_heap(ahead_, lies_further);
  const Point nearest = ahead_.back();
  ahead_.pop_back();
  return nearest;
}

LongStep::Stop LongStep::run(double slope, double curvature, double flat) {
  std::erase_if(ahead_, [&](const Point& point) { return point.at > horizon_; });
  std::ranges::make_heap(ahead_, lies_further);
  double at = 0;
  double of_arcs = 0;
  std::size_t open_arcs = 0;
  while (!ahead_.empty()) {
    const Point next = take_nearest();
    const double bend = curvature + of_arcs;
    if (bend > 0 && slope - bend * (next.at - at) <= flat) return {std::min(at + slope / bend, next.at)};
    slope -= bend * (next.at - at);
    at = next.at;
    if (next.kind == Kind::arc_end) {
      of_arcs = --open_arcs > 0 ? of_arcs - next.fall : 0;
      continue;
    }
    if (next.kind == Kind::arc) {
      ++open_arcs;
      of_arcs += next.fall;
      ahead_.push_back({std::max(next.until, at), next.rate, next.fall, 0, next.item, Kind::arc_end});
      std::ranges::push_heap(ahead_, lies_further);
    } else if ((slope -= next.fall) <= flat) {
      return stop_near(next);
    }
    passed_.push_back(next);
  }
  return {curvature > 0 ? at + slope / curvature : endless_step};
}

LongStep::Stop LongStep::stop_near(Point corner) {
  for (double reach = corner.at + tolerance_ / corner.rate; !ahead_.empty() && ahead_.front().at <= reach;) {
    const Point next = take_nearest();
    reach = std::min(reach, next.at + tolerance_ / next.rate);
    if (next.kind <= Kind::wall && least_pivot_share * next.rate > corner.rate) corner = next;
  }
  double least = 0;
  for (const Point& point : passed_) {
    if (point.kind == Kind::kink) least = std::max(least, least_pivot_share * point.rate);
  }
  for (; corner.kind == Kind::arc || corner.rate < least; passed_.pop_back()) corner = passed_.back();
  return {corner.at, corner};
}

}  // namespace ecodispatch
