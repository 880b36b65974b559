#include "commit/lagrange/subproblem/convex_value.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

using Piece = ConvexValue::Piece;

/// Reads a function from left to right.
class Walker {
 public:
  explicit Walker(const ConvexValue& function)
      : next_(function.pieces.data()),
        end_(next_ + function.pieces.size()),
        power_(function.low),
        value_(function.value) {}

  /// Moves right, and returns the value there.
  double advance(double power) {
    for (; next_ != end_ && next_->end <= power; ++next_) {
      value_ += next_->slope * (next_->end - power_);
      power_ = next_->end;
    }
    return next_ == end_ ? value_ : value_ + next_->slope * (power - power_);
  }
  /// The piece to the right of there.
  [[nodiscard]] const Piece* piece() const { return next_; }

 private:
  const Piece* next_;
  const Piece* end_;
  double power_;
  double value_;
};

/// The sum of two functions where both are defined, up to `top`.
ConvexValue sum_of(const ConvexValue& first, const ConvexValue& second, double top, Piece* space) {
  const double low = std::max(first.low, second.low);
  const double high = std::min({first.high(), second.high(), top});
  if (low > high + power_slack(0)) return {low, unlimited};
  Walker one(first);
  Walker other(second);
  const double value = one.advance(low) + other.advance(low);
  const Piece* a = one.piece();
  const Piece* b = other.piece();
  Piece* out = space;
  for (double at = low; at < high;) {
    at = std::min({a->end, b->end, high});
    *out++ = {at, a->slope + b->slope};
    a += a->end <= at ? 1 : 0;
    b += b->end <= at ? 1 : 0;
  }
  return {low, value, {space, out}};
}

}  // namespace

PricedOutput ConvexValue::minimum() const {
  PricedOutput best{low, value};
  for (const Piece& piece : pieces) {
    if (piece.slope >= 0) break;
    best = {piece.end, best.value + piece.slope * (piece.end - best.power)};
  }
  return best;
}

// The difference is convex along each piece of `other`, so it is largest at one of that function's corners.
bool ConvexValue::lies_under(const ConvexValue& other) const {
  if (low > other.low || high() < other.high()) return false;
  Walker walker(*this);
  PricedOutput corner{other.low, other.value};
  if (walker.advance(corner.power) > corner.value) return false;
  for (const Piece& piece : other.pieces) {
    corner = {piece.end, corner.value + piece.slope * (piece.end - corner.power)};
    if (walker.advance(corner.power) > corner.value) return false;
  }
  return true;
}

void ConvexValue::add_line(double constant, double slope) {
  value += constant + slope * low;
  for (Piece& piece : pieces) piece.slope += slope;
}

void ConvexValue::narrow(Interval range) {
  const Interval kept = range.within({low, high()});
  if (kept.low > kept.high + power_slack(0)) value = unlimited;
  if (value == unlimited) return;
  const double from = std::min(kept.low, high());
  value = Walker(*this).advance(from);
  low = from;
  while (!pieces.empty() && (pieces.front().end <= low || kept.high <= low)) pieces = pieces.subspan(1);
  while (pieces.size() > 1 && pieces[pieces.size() - 2].end >= kept.high)
    pieces = pieces.first(pieces.size() - 1);
  if (!pieces.empty()) pieces.back().end = kept.high;
}

bool ConvexValue::trim_by(const ConvexValue& other) {
  const Interval shared = Interval{low, high()}.within({other.low, other.high()});
  if (shared.low > shared.high || (shared.low > low && shared.high < high())) return true;
  // The first and the last stretch over which this is lower by more than rounding.
  const double rounding = 1e-12 * std::abs(value);
  Walker mine(*this);
  Walker theirs(other);
  double at = shared.low;
  double lead = theirs.advance(at) - mine.advance(at) - rounding;
  Interval leads = lead > 0 ? Interval{at, at} : Interval{unlimited, -unlimited};
  while (at < shared.high) {
    const double next = std::min({mine.piece()->end, theirs.piece()->end, shared.high});
    const double next_lead = theirs.advance(next) - mine.advance(next) - rounding;
    if (lead > 0 || next_lead > 0) {
      const double crossing = lead > 0 && next_lead > 0 ? next : at + (next - at) * lead / (lead - next_lead);
      leads = {std::min(leads.low, crossing), next_lead > 0 ? next : crossing};
    }
    std::tie(at, lead) = std::pair(next, next_lead);
  }
  if (shared.low > low) leads = {low, std::max(leads.high, shared.low)};
  if (shared.high < high()) leads = {std::min(leads.low, shared.high), high()};
  if (leads.low > leads.high) return false;
  narrow(leads);
  return true;
}

// Frangioni and Gentile 2006: the least over the outputs within a ramp is the function cut at its minimum,
// with the halves moved apart. First comes the reserve, min(reach, output before + ramp), which is concave.
Stepped step_on(const ConvexValue& before, const RampStep& step, std::span<Piece> space) {
  const double full_reach_from = step.reserve_price > 0 ? step.reach - step.ramp_up : before.low;
  Piece* out = space.data();
  double at = before.low;
  double best = before.high();
  bool falls = true;
  const auto add = [&](double end, double slope) {
    if (falls && slope >= step.change_price) {
      falls = false;
      best = at;
      *out++ = {at + step.change.high, step.change_price};
    }
    *out++ = {end + (falls ? step.change.low : step.change.high), slope};
    at = end;
  };
  for (const Piece& piece : before.pieces) {
    if (at < full_reach_from) add(std::min(piece.end, full_reach_from), piece.slope - step.reserve_price);
    if (at < piece.end) add(piece.end, piece.slope);
  }
  if (falls) *out++ = {at + step.change.high, step.change_price};
  const ConvexValue spread{before.low + step.change.low,
                           before.value + step.change_price * step.change.low -
                               step.reserve_price * std::min(step.reach, before.low + step.ramp_up),
                           {space.data(), out}};
  return {sum_of(spread, step.period_value, step.top, out), best};
}

ConvexValue clipped(const ConvexValue& whole, Interval range, double added, std::span<Piece> space) {
  Piece flat{range.high, 0};
  if (range.low > range.high + power_slack(0)) return {range.low, unlimited};
  return sum_of({range.low, added, {&flat, range.low < range.high ? 1U : 0U}}, whole, range.high,
                space.data());
}

}  // namespace ecodispatch
