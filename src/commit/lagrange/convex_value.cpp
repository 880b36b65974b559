#include "commit/lagrange/convex_value.hpp"

#include <algorithm>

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
ConvexValue sum_of(const ConvexValue& first, const ConvexValue& second, double top, Piece* room) {
  const double low = std::max(first.low, second.low);
  const double high = std::min({first.high(), second.high(), top});
  if (low > high + power_slack(0)) return {low, unlimited};
  Walker one(first);
  Walker other(second);
  const double value = one.advance(low) + other.advance(low);
  const Piece* a = one.piece();
  const Piece* b = other.piece();
  Piece* out = room;
  for (double at = low; at < high;) {
    at = std::min({a->end, b->end, high});
    *out++ = {at, a->slope + b->slope};
    a += a->end <= at ? 1 : 0;
    b += b->end <= at ? 1 : 0;
  }
  return {low, value, {room, out}};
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

// Frangioni and Gentile 2006: the least over the outputs within a ramp is the function cut at its minimum,
// with the halves moved apart. First comes the reserve, min(reach, output before + ramp), which is concave.
Stepped step_on(const ConvexValue& before, const RampStep& step, std::span<Piece> room) {
  const double full_reach_from = step.reserve_price > 0 ? step.reach - step.ramp_up : before.low;
  Piece* out = room.data();
  double at = before.low;
  double best = before.high();
  bool falls = true;
  const auto add = [&](double end, double slope) {
    if (falls && slope >= 0) {
      falls = false;
      best = at;
      *out++ = {at + step.ramp_up, 0};
    }
    *out++ = {falls ? end - step.ramp_down : end + step.ramp_up, slope};
    at = end;
  };
  for (const Piece& piece : before.pieces) {
    if (at < full_reach_from) add(std::min(piece.end, full_reach_from), piece.slope - step.reserve_price);
    if (at < piece.end) add(piece.end, piece.slope);
  }
  if (falls) *out++ = {at + step.ramp_up, 0};
  const ConvexValue spread{
      before.low - step.ramp_down,
      before.value - step.reserve_price * std::min(step.reach, before.low + step.ramp_up),
      {room.data(), out}};
  return {sum_of(spread, step.period_value, step.top, out), best};
}

ConvexValue clipped(const ConvexValue& whole, Interval range, double added, std::span<Piece> room) {
  Piece flat{range.high, 0};
  if (range.low > range.high + power_slack(0)) return {range.low, unlimited};
  return sum_of({range.low, added, {&flat, range.low < range.high ? 1U : 0U}}, whole, range.high,
                room.data());
}

}  // namespace ecodispatch
