#include "dispatch/nonconvex/balance_dual.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/solution.hpp"

namespace ecodispatch {
namespace {

constexpr int most_balance_prices = 200;
constexpr double first_bracket_step = 0.03;  // As a share of the price.
constexpr double bracket_growth = 4;

/// Whether the unit's output moves smoothly with the price.
bool glides(const BalanceDual::Mix& mix) {
  return mix.lower.piece == mix.higher.piece && (mix.lower.is_inner || mix.higher.is_inner);
}

}  // namespace

BalanceDual::BalanceDual(const PricedCurves& curves, const SeparableLosses& losses, const PeriodModel& model,
                         double typical_price)
    : curves_(curves),
      losses_(losses),
      requirement_(model.requirement),
      typical_price_(typical_price),
      tried_(model.units.size()),
      mixes_(model.units.size()) {}

double BalanceDual::maximise(double guess, double cutoff, double tolerance) {
  lower_ = higher_ = {};
  settled_ = {.surplus = losses_.offset() - requirement_};
  open_.resize(mixes_.size());
  std::iota(open_.begin(), open_.end(), 0);
  double price = guess;
  double step = first_bracket_step * std::max(std::abs(guess), typical_price_);
  double best = -unlimited;
  for (int tries = 0; tries < most_balance_prices; ++tries) {
    try_price(price);
    best = std::max(lower_.value, higher_.value);
    if (best >= cutoff) return best;
    if (!lower_.is_known() || !higher_.is_known()) {
      price += lower_.is_known() ? step : -step;
      step *= bracket_growth;
      continue;
    }
    const bool is_smooth = settle();
    const double rise = higher_.surplus - lower_.surplus;
    if (!(rise > 0)) break;
    const double share = -lower_.surplus / rise;
    if (lower_.cost + share * (higher_.cost - lower_.cost) - best <= tolerance) break;
    // The secant is exact for parabolas, and the tangents for corners. Only the tangents always converge.
    price = is_smooth && tries % 3 != 0 ? std::lerp(lower_.price, higher_.price, share)
                                        : (higher_.cost - lower_.cost) / rise;
    if (!(price > lower_.price && price < higher_.price)) break;
  }
  fill();
  return best;
}

void BalanceDual::try_price(double price) {
  Tangent tangent{price, settled_.cost, settled_.surplus};
  for (const std::size_t i : open_) {
    PricedCurves::Pieces among = curves_.pieces(i);
    // Without losses, an output cannot fall as the price rises.
    if (losses_.empty() && lower_.is_known()) among.first = mixes_[i].lower.piece;
    if (losses_.empty() && higher_.is_known()) among.last = mixes_[i].higher.piece;
    tried_[i] = curves_.minimum(i, revenue(i, price), among);
    tangent.cost += tried_[i].cost;
    tangent.surplus += delivered(i, tried_[i].power, price);
  }
  tangent.value = tangent.cost - price * tangent.surplus - rounding_error * std::abs(price * requirement_);
  const double slack = balance_slack(requirement_);
  if (tangent.surplus <= slack) {
    lower_ = tangent;
    for (const std::size_t i : open_) mixes_[i].lower = tried_[i];
  }
  if (tangent.surplus >= -slack) {
    higher_ = tangent;
    for (const std::size_t i : open_) mixes_[i].higher = tried_[i];
  }
}

bool BalanceDual::settle() {
  if (!losses_.empty() && (lower_.price < 0) != (higher_.price < 0)) return false;
  std::size_t kept = 0;
  for (const std::size_t i : open_) {
    const Mix& mix = mixes_[i];
    if (mix.lower.power != mix.higher.power) {
      open_[kept++] = i;
      continue;
    }
    settled_.cost += mix.lower.cost;
    settled_.surplus += delivered(i, mix.lower.power, lower_.price);
  }
  open_.resize(kept);
  return std::ranges::all_of(open_, [&](std::size_t i) { return glides(mixes_[i]); });
}

void BalanceDual::fill() {
  const double rise = higher_.surplus - lower_.surplus;
  const bool is_bracket = lower_.is_known() && higher_.is_known() && rise > 0;
  const double share = is_bracket ? -lower_.surplus / rise : static_cast<double>(!lower_.is_known());
  const auto jump_of = [&](std::size_t i) {
    const Mix& mix = mixes_[i];
    if (!is_bracket || glides(mix)) return 0.0;
    return delivered(i, mix.higher.power, higher_.price) - delivered(i, mix.lower.power, lower_.price);
  };
  double wanted = 0;
  for (const std::size_t i : open_) wanted += share * std::max(jump_of(i), 0.0);
  for (const std::size_t i : open_) {
    const double jump = jump_of(i);
    mixes_[i].share = jump > 0 ? std::clamp(wanted / jump, 0.0, 1.0) : share;
    wanted -= std::max(jump, 0.0);
  }
}

}  // namespace ecodispatch
