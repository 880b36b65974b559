#include "dispatch/period/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

constexpr double balance_tolerance = 1e-13;  // Of the capacity: a little above the rounding of its sum.
constexpr int newton_steps = 8;              // After these, every other step bisects.

}  // namespace

Kernel::Kernel(const Pieces& pieces, Responses responses)
    : pieces_(pieces),
      responses_(responses),
      origin_(pieces.size()),
      g_(pieces.size()),
      h_(pieces.size()),
      k_(pieces.size()),
      steps_(pieces.size()),
      rate_(pieces.size()),
      other_end_(pieces.size()) {
  exponential_pieces_.reserve(pieces.size());
  for (std::size_t j = 0; j < pieces.size(); ++j) origin_[j] = pieces.range(j).low;
}

void Kernel::load(const CurveTable& curves, Accuracy accuracy) {
  last_step_ = accuracy == Accuracy::rough ? 1e-3 : 3e-9;
  curves_ = &curves;
  steps_.clear();
  exponential_pieces_.clear();
  shape_ = Shape::none;
  slopes_ = {unlimited, -unlimited};
  for (std::size_t j = 0; j < pieces_.size(); ++j) {
    // A slope beyond any lambda holds a piece at its minimum in the vector pass.
    g_[j] = 1e100;
    h_[j] = 1;
    k_[j] = 0;
    const auto [low, high] = pieces_.range(j);
    if (low == high) continue;
    const double first = curves.slope(j, low);
    const double last = curves.slope(j, high);
    slopes_ = {std::min(slopes_.low, first), std::max({slopes_.high, first, last})};
    if (last - first <= 1e-13 * std::abs(first)) {
      steps_.add(first, j);
    } else if (curves.has_exponential(j)) {
      exponential_pieces_.push_back(j);
    } else {
      g_[j] = first;
      h_[j] = std::max(curves.curvature(j, low), 1e-100);
      k_[j] = 12 * curves.coefficient(3, j);
      shape_ = std::max(shape_, k_[j] == 0 ? Shape::quadratic : Shape::cubic);
    }
  }
  if (slopes_.low > slopes_.high) slopes_ = {};
  steps_.sort();
  for (std::size_t j = 0; shape_ == Shape::quadratic && j < pieces_.size(); ++j) {
    g_[j] -= h_[j] * origin_[j];
    h_[j] = 1 / h_[j];
  }
}

[[gnu::always_inline]] inline passes::Sums Kernel::supply(const Box& box, double lambda, Vector& x,
                                                          bool with_rates) {
  passes::Sums sums{box.total.low, 0};
  if (shape_ == Shape::quadratic) {
    sums = passes::quadratic_supply(x.size(), lambda, g_.data(), h_.data(), box.low.data(), box.high.data(),
                                    x.data(), with_rates ? rate_.data() : nullptr);
  } else if (shape_ == Shape::cubic) {
    sums = passes::cubic_supply(x.size(), lambda, origin_.data(), g_.data(), h_.data(), k_.data(),
                                box.low.data(), box.high.data(), x.data(), rate_.data());
  } else {
    pin(box.low, lambda, x);
  }
  if (!exponential_pieces_.empty()) supply_exponential(box, lambda, x, sums);
  rate_sum_ = sums.second;
  return sums;
}

void Kernel::supply_exponential(const Box& box, double lambda, Vector& x, passes::Sums& sums) {
  for (const std::size_t j : exponential_pieces_) {
    Interval within{box.low[j], box.high[j]};
    if (within.low == within.high || curves_->slope(j, within.low) >= lambda) continue;
    double at = within.high;
    for (int step = 0; step < 200; ++step) {
      const double excess = curves_->slope(j, at) - lambda;
      (excess > 0 ? within.high : within.low) = at;
      const double next = at - excess / curves_->curvature(j, at);
      if (std::abs(next - at) <= 1e-15 * box.high[j] || within.high - within.low <= 1e-15 * box.high[j])
        break;
      at = next > within.low && next < within.high ? next : std::midpoint(within.low, within.high);
    }
    const double curvature = curves_->curvature(j, at);
    x[j] = at;
    rate_[j] = at + passes::headroom < box.high[j] && curvature > 0 ? 1 / curvature : 0;
    sums.first += at - box.low[j];
    sums.second += rate_[j];
  }
}

double Kernel::pin(const Vector& end, double lambda, Vector& x) {
  std::ranges::copy(end, x.begin());
  std::ranges::fill(rate_, 0);
  rate_sum_ = 0;
  return lambda;
}

double Kernel::solve(const Box& box, double demand, double guess, Vector& x, TraceTable* trace) {
  marginal_step_.reset();
  const double tolerance = balance_tolerance * box.total.high;
  if (demand >= box.total.high - tolerance) return pin(box.high, slopes_.high, x);
  if (demand <= box.total.low + tolerance) return pin(box.low, slopes_.low, x);
  if (!steps_.empty()) steps_.measure(box);

  // Wider than the slopes, so that a step at either end lies strictly inside.
  const double margin = 1e-9 * std::max(std::abs(slopes_.low), std::abs(slopes_.high)) + 1e-200;
  Interval bracket{slopes_.low - margin, slopes_.high + margin};
  double lambda = guess;
  if (!(lambda > bracket.low && lambda < bracket.high)) {
    lambda =
        std::lerp(slopes_.low, slopes_.high, (demand - box.total.low) / (box.total.high - box.total.low));
  }
  for (int step = 1; step <= 300 && lambda > bracket.low && lambda < bracket.high; ++step) {
    // Newton's step is exact on quadratics once the same pieces are free, so they rarely need the tangent.
    const bool with_rates = shape_ != Shape::quadratic || responses_ == Responses::wanted || step > 4;
    const auto [smooth, rate] = supply(box, lambda, x, with_rates);
    const Steps::Share steps = steps_.share(lambda, demand - smooth);
    const double missing = demand - smooth - steps.amount;
    if (trace != nullptr)
      trace->rows.push_back({static_cast<double>(step), lambda, demand - missing, -missing});
    if (std::abs(missing) <= tolerance) {
      marginal_step_ = steps_.fill(box, steps, x);
      return lambda;
    }

    (missing > 0 ? bracket.low : bracket.high) = lambda;
    const double move = missing / rate;
    const double next = steps_.empty() ? lambda + move : steps_.clearing_price(lambda, rate, demand - smooth);
    // The tangent also resolves curves so flat that no representable lambda would balance them.
    const bool is_last = with_rates && trace == nullptr && std::abs(move) <= last_step_ * std::abs(lambda) &&
                         steps_.none_between(steps, next);
    if (is_last && std::abs(demand - steps.amount -
                            passes::advance(x.size(), move, rate_.data(), box.low.data(), box.high.data(),
                                            x.data())) <= tolerance) {
      steps_.fill(box, steps, x);
      return next;
    }
    const bool trusted = next > bracket.low && next < bracket.high && (step <= newton_steps || step % 2 == 0);
    lambda = trusted ? next : std::midpoint(bracket.low, bracket.high);
  }
  return interpolate(box, demand, bracket, x);
}

/// The supply jumps past the demand between two neighbouring lambdas: mixes the outputs at the two.
double Kernel::interpolate(const Box& box, double demand, Interval bracket, Vector& x) {
  const auto full_supply = [&](double lambda, Vector& outputs) {
    const double smooth = supply(box, lambda, outputs).first;
    const Steps::Share steps = steps_.share(lambda, demand - smooth);
    steps_.fill(box, steps, outputs);
    return smooth + steps.amount;
  };
  const double most = full_supply(bracket.high, other_end_);
  const double least = full_supply(bracket.low, x);
  const double share = most > least ? std::clamp((demand - least) / (most - least), 0.0, 1.0) : 0;
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::lerp(x[j], other_end_[j], share);
  return bracket.low;
}

// A price moves piece j by rate * (drift - slope), and the drift is what keeps the sum unchanged.
void Kernel::respond(std::span<const Vector> slopes, std::span<double> drift,
                     std::span<double> curvature) const {
  passes::weighted_means(rate_, slopes, rate_sum_ > 0 ? 1 / rate_sum_ : 0, drift.data());
  for (std::size_t k = 0; marginal_step_ && k < slopes.size(); ++k) drift[k] = slopes[k][*marginal_step_];
  passes::add_covariances(rate_, slopes, drift.data(), curvature.data());
}

}  // namespace ecodispatch
