#include "commit/lagrange/best_response.hpp"

#include <algorithm>
#include <cmath>

#include "commit/lagrange/subproblem/convex_value.hpp"

namespace ecodispatch {
namespace {

/// One unit against its prices. Values count from those of the outputs that it has.
class Responder {
 public:
  Responder(const Problem& problem, const UnitPrices& prices, std::size_t i, const Grid<double>& power)
      : problem_(problem), prices_(prices), i_(i), unit_(problem.resources[i]), power_(power) {}

  /// Whether period `t` is as good as it could be with its neighbours free.
  [[nodiscard]] bool is_content(std::size_t t) const;
  /// The least value of the run [first, end), with its outputs.
  double solve_run(std::size_t first, std::size_t end, std::vector<double>& outputs);

 private:
  [[nodiscard]] double reserve_price(std::size_t t) const {
    return unit_.holds_reserve() ? prices_.reserve[t] : 0;
  }
  [[nodiscard]] double slope(std::size_t t, double output) const {
    return priced_slope(problem_, prices_, t, i_, output, power_(t, i_));
  }
  ConvexValue period_value(std::size_t t);

  const Problem& problem_;
  const UnitPrices& prices_;
  std::size_t i_;
  const Resource& unit_;
  const Grid<double>& power_;
  std::vector<double> ends_;
  std::vector<ConvexValue::Piece> period_pieces_, pieces_, next_pieces_;
};

bool Responder::is_content(std::size_t t) const {
  const Interval range = problem_.range(t, i_);
  const double output = power_(t, i_);
  if (reserve_price(t) > 0 && problem_.is_ramped(t, i_) &&
      power_(t - 1, i_) + unit_.ramp_up < problem_.deliverable(t, i_))
    return false;
  return (output >= range.high || slope(t, output) >= 0) &&
         (output <= range.low || slope(t, std::nextafter(output, -unlimited)) <= 0);
}

ConvexValue Responder::period_value(std::size_t t) {
  const Interval range = problem_.range(t, i_);
  ends_ = {range.high};
  add_bends(unit_, t, ends_);
  for (const Kink& kink : problem_.mode(t, i_).kinks) ends_.push_back(kink.at);
  std::ranges::sort(ends_);
  period_pieces_.clear();
  double from = range.low;
  double value = 0;
  for (const double end : ends_) {
    if (end <= from || end > range.high) continue;
    period_pieces_.push_back({end, slope(t, from)});
    value -= period_pieces_.back().slope * std::clamp(power_(t, i_) - from, 0.0, end - from);
    from = end;
  }
  return {range.low, value, period_pieces_};
}

double Responder::solve_run(std::size_t first, std::size_t end, std::vector<double>& outputs) {
  const double span = unit_.pmax - unit_.pmin;
  const Interval change{-std::min(unit_.ramp_down, span), std::min(unit_.ramp_up, span)};
  ConvexValue value = period_value(first);
  pieces_ = period_pieces_;
  value.pieces = pieces_;
  for (std::size_t t = first + 1; t < end; ++t) {
    const ConvexValue own = period_value(t);
    const double reach = problem_.deliverable(t, i_);
    next_pieces_.resize(2 * value.pieces.size() + own.pieces.size() + 6);
    const Stepped stepped =
        step_on(value, {change, change.high, reserve_price(t), reach, unlimited, own}, next_pieces_);
    if (stepped.value.value == unlimited) return 0;  // Rounding has closed the only way.
    outputs[t - 1] = stepped.best_before;
    value = stepped.value;
    value.value += reserve_price(t) * std::min(reach, power_(t - 1, i_) + change.high);
    pieces_.swap(next_pieces_);
  }
  const PricedOutput best = value.minimum();
  outputs[end - 1] = best.power;
  for (std::size_t t = end - 1; t > first; --t)
    outputs[t - 1] = std::clamp(outputs[t - 1], outputs[t] - change.high, outputs[t] - change.low);
  return best.value;
}

}  // namespace

double best_response(const Problem& decided, const UnitPrices& prices, std::size_t i,
                     const Grid<double>& power, std::vector<double>& better) {
  Responder responder(decided, prices, i, power);
  better = series_of(power, i);
  double gain = 0;
  for (std::size_t first = 0, end = 0; first < decided.periods(); first = end + 1) {
    bool is_content = true;
    for (end = first; end < decided.periods() && decided.on(end, i) != 0; ++end)
      is_content = is_content && responder.is_content(end);
    if (!is_content) gain -= std::min(responder.solve_run(first, end, better), 0.0);
  }
  const double rounding =
      1e-10 * std::abs(decided.resources[i].objective_at_pmax()) * static_cast<double>(decided.periods());
  if (!(gain > rounding)) better.clear();
  return gain;
}

}  // namespace ecodispatch
