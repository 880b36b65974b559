// The way back from a Program's point to a dispatch and its prices.
#include <algorithm>
#include <cmath>

#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

constexpr double least_room = 1e-6;  // MW

}  // namespace

double Transcription::premium(const ProgramPoint& point, std::size_t t, std::size_t i) const {
  const auto can_rise = [&](std::size_t j) {
    return point.x[j] + least_room < program_.variables[j].range.high;
  };
  if (output_(t, i) == no_variable || !can_rise(output_(t, i))) return unlimited;
  const double own = point.reduced_costs[output_(t, i)];
  if (first_piece_(t, i) == no_variable) return own;
  const Interval allowed = range(t, i);
  const auto is_inside = [&](const Kink& kink) { return allowed.low < kink.at && kink.at < allowed.high; };
  const std::size_t last =
      first_piece_(t, i) + std::ranges::count_if(problem_.generators[i].kinks, is_inside);
  for (std::size_t j = first_piece_(t, i); j <= last; ++j) {
    if (can_rise(j)) return own + point.reduced_costs[j];
  }
  return unlimited;
}

double Transcription::premium_beyond_range(const Grid<double>& power, const Multipliers& prices,
                                           std::size_t t, std::size_t i) const {
  const Generator& unit = problem_.generators[i];
  const double more = power(t, i) + least_room;
  if (more < range(t, i).high || more >= problem_.range(t, i).high) return unlimited;
  if (is_ramped(t, i) && more >= power(t - 1, i) + unit.ramp_up) return unlimited;
  if (t + 1 < problem_.periods() && is_ramped(t + 1, i) && more >= power(t + 1, i) + unit.ramp_down)
    return unlimited;
  double cost = unit.slope_at(more) - prices.energy[t] + (unit.holds_reserve ? prices.reserve[t] : 0);
  if (!prices.congestion.empty()) cost -= prices.congestion(t, problem_.network->unit_buses[i]);
  for (std::size_t k = 0; k < problem_.limits.size(); ++k) {
    const Limit& limit = problem_.limits[k];
    if (limit.begin <= t && t < limit.end && std::ranges::count(limit.units, i) > 0)
      cost += prices.limits[k] * unit.emissions[limit.pollutant].slope(more);
  }
  return cost;
}

/// The balance's multiplier, raised to the cheapest unit that can give more where none is marginal.
std::optional<double> Transcription::marginal_price(const ProgramPoint& point, const Grid<double>& power,
                                                    const Multipliers& prices, std::size_t t) const {
  double cheapest = unlimited;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (output_(t, i) == no_variable) continue;
    const double delivered = problem_.losses ? 1 - problem_.losses->incremental(power.row(t), i) : 1;
    if (delivered > 0) cheapest = std::min(cheapest, premium(point, t, i) / delivered);
  }
  const bool looks_further = scope_.ranges != nullptr && cheapest > 1e-6 * std::abs(prices.energy[t]);
  for (std::size_t i = 0; looks_further && i < problem_.units(); ++i) {
    if (problem_.on(t, i) != 0) cheapest = std::min(cheapest, premium_beyond_range(power, prices, t, i));
  }
  if (cheapest == unlimited || !balance_rows_[t]) return std::nullopt;
  return prices.energy[t] + std::max(cheapest, 0.0);
}

Multipliers Transcription::multipliers(const ProgramPoint& point) const {
  Multipliers prices;
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    prices.energy.push_back(balance_rows_[t] ? point.y[*balance_rows_[t]] : 0);
    prices.reserve.push_back(reserve_rows_[t] ? std::max(point.y[*reserve_rows_[t]], 0.0) : 0);
  }
  for (const std::size_t row : limit_rows_) prices.limits.push_back(std::max(-point.y[row], 0.0));
  std::size_t row = first_line_row_;
  for (const auto& [t, line] : scope_.stated_lines) {
    const std::vector<double> by_bus = problem_.network->sensitivities(t, line);
    if (prices.congestion.empty()) prices.congestion = Grid<double>(problem_.periods(), by_bus.size(), 0);
    for (std::size_t bus = 0; bus < by_bus.size(); ++bus)
      prices.congestion(t, bus) += point.y[row] * by_bus[bus];
    ++row;
  }
  return prices;
}

Solution Transcription::solution(const ProgramPoint& point) const {
  if (point.outcome != Outcome::solved) return {point.outcome};
  const Multipliers prices = multipliers(point);
  Solution solution{.outcome = Outcome::solved,
                    .power = Grid<double>(problem_.periods(), problem_.units(), 0),
                    .congestion = prices.congestion,
                    .bound = point.bound};
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      if (problem_.on(t, i) != 0)
        solution.power(t, i) = output_(t, i) == no_variable ? range(t, i).low : point.x[output_(t, i)];
    }
  }
  for (std::size_t t = 0; t < problem_.periods(); ++t)
    solution.lambda.push_back(marginal_price(point, solution.power, prices, t));
  for (std::size_t k = 0; k < limit_rows_.size(); ++k) {
    const Limit& limit = problem_.limits[k];
    const bool slack = problem_.emitted(limit, solution.power) < limit.cap - 1e-6 * problem_.scale_of(limit);
    solution.limit_prices.push_back(slack ? 0 : prices.limits[k]);
  }
  return solution;
}

}  // namespace ecodispatch
