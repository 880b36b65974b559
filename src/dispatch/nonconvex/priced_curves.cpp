#include "dispatch/nonconvex/priced_curves.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

constexpr double least_bulge_to_cut = 0.1;  // As a share of a piece's rise.
constexpr int most_descent_steps = 200;
constexpr double settled_descent_step = 1e-9;  // MW.

/// A value with its first two derivatives.
struct ArcJet {
  double value = 0;
  double slope = 0;
  double curvature = 0;

  void add(const Smooth& curve, double weight, double x) {
    const auto& c = curve.c;
    value += weight * (c[0] + x * (c[1] + x * (c[2] + x * c[3])));
    slope += weight * (c[1] + x * (2 * c[2] + x * 3 * c[3]));
    curvature += weight * (2 * c[2] + 6 * c[3] * x);
    for (const auto& [scale, rate] : curve.exponentials) {
      const double term = weight * scale * std::exp(rate * x);
      value += term;
      slope += rate * term;
      curvature += rate * rate * term;
    }
  }

  void add_objective(const Arc& arc, double x) {
    add(arc.smooth, 1, x);
    if (arc.amplitude == 0) return;
    const double angle = arc.rate * (x - arc.origin);
    const double ripple = arc.amplitude * std::sin(angle);
    value += ripple;
    slope += arc.amplitude * arc.rate * std::cos(angle);
    curvature -= arc.rate * arc.rate * ripple;
  }

  void add_charges(std::span<const PeriodCap> caps, std::span<const double> prices, std::size_t unit,
                   const Arc& arc, double x) {
    for (std::size_t k = 0; k < caps.size(); ++k) {
      const double weight = prices[k] * caps[k].weights[unit];
      if (weight == 0) continue;
      if (caps[k].pollutant != PeriodCap::output) {
        add(arc.emissions[caps[k].pollutant], weight, x);
      } else {
        value += weight * x;
        slope += weight;
      }
    }
  }
};

/// The least of the parabola from `left` to `right` that lies `depth` * t * (1 - t) under their chord.
double least_of_parabola(double left, double right, double depth) {
  if (std::abs(right - left) >= depth) return std::min(left, right);
  const double fall = depth + left - right;
  return left - fall * fall / (4 * depth);
}

/// The share of the way at which such a parabola passes 0, from `inner` <= 0 to `outer` > 0.
double crossing_of_parabola(double inner, double outer, double depth) {
  const double slope = outer - inner - depth;
  const double root = std::sqrt(std::max(slope * slope - 4 * depth * inner, 0.0));
  return slope > 0 ? -2 * inner / (slope + root) : (root - slope) / (2 * depth);
}

}  // namespace

const Arc* cheapest_arc(std::span<const Arc> arcs, double power) {
  const Arc* found = nullptr;
  auto arc = std::ranges::partition_point(arcs, [&](const Arc& own) { return own.range.high < power; });
  for (; arc != arcs.end() && arc->range.low <= power; ++arc) {
    if (found == nullptr || arc->objective_at(power) < found->objective_at(power)) found = &*arc;
  }
  return found;
}

void PricedCurves::Piece::set_sag() {
  const double width = high.power - low.power;
  const double chord = width > 0 ? (high.cost - low.cost) / width : 0;
  sag = width > 0 ? std::max(chord - low.slope, high.slope - chord) / width : 0;
}

PricedCurves::PricedCurves(const PeriodModel& model) : caps_(model.caps), cap_prices_(model.caps.size()) {
  const auto point_on = [](const Arc& arc, double power) {
    ArcJet jet;
    jet.add_objective(arc, power);
    return Point{power, jet.value, jet.slope};
  };
  for (const PeriodUnit& unit : model.units) {
    const auto first = static_cast<std::uint32_t>(whole_.size());
    for (const Arc& arc : unit.arcs) {
      whole_.push_back({point_on(arc, arc.range.low), point_on(arc, arc.range.high), 0, &arc});
      whole_.back().set_sag();
    }
    all_.push_back({first, static_cast<std::uint32_t>(whole_.size() - 1)});
    ranges_.push_back({unit.arcs.front().range.low, unit.arcs.back().range.high});
  }
  pieces_ = whole_;
  live_ = all_;
}

bool PricedCurves::restrict(std::size_t i, Interval range) {
  if (range == ranges_[i]) return true;
  const auto end = whole_.begin() + all_[i].last + 1;
  const auto first = std::partition_point(whole_.begin() + all_[i].first, end,
                                          [&](const Piece& piece) { return piece.high.power < range.low; });
  const auto past =
      std::partition_point(first, end, [&](const Piece& piece) { return piece.low.power <= range.high; });
  if (first == past || range.low > range.high) return false;
  live_[i] = {static_cast<std::uint32_t>(first - whole_.begin()),
              static_cast<std::uint32_t>(past - whole_.begin() - 1)};
  ranges_[i] = range.within({first->low.power, (past - 1)->high.power});
  load(i);
  return true;
}

void PricedCurves::set_cap_prices(std::span<const double> prices) {
  if (std::ranges::equal(prices, cap_prices_)) return;
  std::ranges::copy(prices, cap_prices_.begin());
  for (std::size_t i = 0; i < ranges_.size(); ++i) load(i);
}

void PricedCurves::load(std::size_t i) {
  for (std::uint32_t k = live_[i].first; k <= live_[i].last; ++k) {
    Piece& piece = pieces_[k] = whole_[k];
    bool is_changed = !caps_.empty();
    for (Point* end : {&piece.low, &piece.high}) {
      const double power = std::clamp(end->power, ranges_[i].low, ranges_[i].high);
      ArcJet jet{end->cost, end->slope};
      if (power != end->power) {
        jet = {};
        jet.add_objective(*piece.arc, power);
        is_changed = true;
      }
      jet.add_charges(caps_, cap_prices_, i, *piece.arc, power);
      *end = {power, jet.value, jet.slope};
    }
    if (is_changed) piece.set_sag();
  }
}

double PricedCurves::cost_on(std::size_t i, const Arc& arc, double power) const {
  double cost = arc.objective_at(power);
  for (std::size_t k = 0; k < caps_.size(); ++k)
    cost += cap_prices_[k] * capped_amount(caps_[k], i, arc, power);
  return cost;
}

PricedCurves::Minimum PricedCurves::minimum(std::size_t i, const Revenue& revenue, Pieces among) const {
  Minimum best;
  double least = unlimited;
  for (std::uint32_t k = among.first; k <= among.last; ++k) {
    const Piece& piece = pieces_[k];
    const double left = piece.low.cost - revenue.at(piece.low.power);
    const double right = piece.high.cost - revenue.at(piece.high.power);
    if (std::min(left, right) < least) {
      const Point& end = left <= right ? piece.low : piece.high;
      least = std::min(left, right);
      best = {end.power, end.cost, k, false};
    }
    const double width = piece.high.power - piece.low.power;
    if (least_of_parabola(left, right, (piece.sag + revenue.bend) * width * width) < least)
      descend(i, k, revenue, best, least);
  }
  return best;
}

void PricedCurves::descend(std::size_t i, std::uint32_t piece, const Revenue& revenue, Minimum& best,
                           double& least) const {
  const Piece& own = pieces_[piece];
  for (const Point* end : {&own.low, &own.high}) {
    const double direction = end == &own.low ? 1 : -1;
    double power = end->power;
    if (direction * (end->slope - revenue.slope_at(power)) >= 0) continue;
    double last_curvature = 0;
    for (int step = 0; step < most_descent_steps; ++step) {
      ArcJet jet;
      jet.add_objective(*own.arc, power);
      jet.add_charges(caps_, cap_prices_, i, *own.arc, power);
      const double net = jet.value - revenue.at(power);
      const double curvature = jet.curvature + 2 * revenue.bend;
      const double move = (revenue.slope_at(power) - jet.slope) / curvature;
      const bool is_over = !(curvature > 0 && direction * move > settled_descent_step);
      if (is_over && step > 0 && net < least) {
        least = net;
        best = {power, jet.value, piece, true};
      }
      if (step == 1 && curvature == last_curvature && is_over) return;  // A parabola has one minimum.
      last_curvature = curvature;
      power += move;
      if (is_over || power <= own.low.power || power >= own.high.power) break;
    }
  }
}

Interval PricedCurves::range_below(std::size_t i, const Revenue& revenue, const Minimum& best,
                                   double limit) const {
  // How far a piece reaches on one side; nothing if all of it lies above the limit.
  const auto reach = [&](const Piece& piece, const Point& inner,
                         const Point& outer) -> std::optional<double> {
    const double far = outer.cost - revenue.at(outer.power) - limit;
    if (far <= 0) return outer.power;
    const double near = inner.cost - revenue.at(inner.power) - limit;
    const double width = outer.power - inner.power;
    const double depth = (piece.sag + revenue.bend) * width * width;
    if (least_of_parabola(near, far, depth) > 0) return std::nullopt;
    // A cut pays only where the piece bulges so much that its outer end could soon be a minimum.
    if (near > 0 || -depth < least_bulge_to_cut * (far - near)) return outer.power;
    return std::lerp(inner.power, outer.power, std::min(crossing_of_parabola(near, far, depth), 1.0));
  };
  std::optional<double> low;
  std::optional<double> high;
  for (std::uint32_t k = live_[i].first; !low && k <= best.piece; ++k)
    low = reach(pieces_[k], pieces_[k].high, pieces_[k].low);
  for (std::uint32_t past = live_[i].last + 1; !high && past > best.piece; --past)
    high = reach(pieces_[past - 1], pieces_[past - 1].low, pieces_[past - 1].high);
  return {std::min(low.value_or(best.power), best.power), std::max(high.value_or(best.power), best.power)};
}

}  // namespace ecodispatch
