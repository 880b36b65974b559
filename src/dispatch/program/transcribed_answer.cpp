// The way back from a Program's point to a dispatch and its prices.
#include <algorithm>
#include <cmath>

#include "dispatch/program/transcription.hpp"
#include "model/columns.hpp"
#include "problem/cap_groups.hpp"

namespace ecodispatch {
namespace {

constexpr double least_rise = 1e-6;  // MW

}  // namespace

double Transcription::premium(const ProgramPoint& point, std::size_t t, std::size_t i) const {
  const auto can_rise = [&](std::size_t j) {
    return point.x[j] + least_rise < program_.variables[j].range.high;
  };
  if (output_(t, i) == none || !can_rise(output_(t, i))) return unlimited;
  const double own = point.reduced_costs[output_(t, i)];
  if (first_piece_(t, i) == none) return own;
  const Interval allowed = range(t, i);
  const auto is_inside = [&](const Kink& kink) { return allowed.low < kink.at && kink.at < allowed.high; };
  const std::size_t last = first_piece_(t, i) + std::ranges::count_if(problem_.mode(t, i).kinks, is_inside);
  for (std::size_t j = first_piece_(t, i); j <= last; ++j) {
    if (can_rise(j)) return own + point.reduced_costs[j];
  }
  return unlimited;
}

double Transcription::premium_beyond_range(const Grid<double>& power, const UnitPrices& prices, std::size_t t,
                                           std::size_t i) const {
  const Resource& unit = problem_.resources[i];
  const double higher = power(t, i) + least_rise;
  if (higher < range(t, i).high || higher >= problem_.range(t, i).high) return unlimited;
  if (is_ramped(t, i) && higher >= power(t - 1, i) + unit.ramp_up) return unlimited;
  if (t + 1 < problem_.periods() && is_ramped(t + 1, i) && higher >= power(t + 1, i) + unit.ramp_down)
    return unlimited;
  return priced_slope(problem_, prices, t, i, higher, higher);
}

/// The balance's multiplier, raised to the cheapest unit that can give more where none is marginal.
std::optional<double> Transcription::marginal_price(const ProgramPoint& point, const Grid<double>& power,
                                                    const ResourcePrices* prices, std::size_t t) const {
  if (balance_row(t) == none) return std::nullopt;
  const double multiplier = point.y[balance_row(t)];
  double cheapest = unlimited;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (output_(t, i) == none || problem_.resources[i].role == Role::link) continue;
    const double delivered = problem_.losses ? 1 - problem_.losses->incremental(power.row(t), i) : 1;
    if (delivered > 0) cheapest = std::min(cheapest, premium(point, t, i) / delivered);
  }
  const bool looks_further = prices != nullptr && cheapest > 1e-6 * std::abs(multiplier);
  for (std::size_t i = 0; looks_further && i < problem_.units(); ++i) {
    if (problem_.on(t, i) != 0)
      cheapest = std::min(cheapest, premium_beyond_range(power, prices->of(i), t, i));
  }
  return cheapest < unlimited ? std::optional(multiplier + std::max(cheapest, 0.0)) : std::nullopt;
}

std::vector<double> Transcription::duals(const ProgramPoint& point) const {
  auto all = column_of<double>(rows_, [&](std::size_t row) { return row != none ? point.y[row] : 0; });
  for (std::size_t k = 0; k < windows_.size(); ++k) {
    const double next = k + 1 < windows_.size() && windows_[k + 1].follows ? point.y[windows_[k + 1].row] : 0;
    all[problem_.periods() + windows_[k].cap] = point.y[windows_[k].row] - next;
  }
  return all;
}

Multipliers Transcription::multipliers(const ProgramPoint& point) const {
  return multipliers_of(problem_, scope_.lines, duals(point));
}

// An interior point leaves a trace of a price on rows that are slack.
RowPrices Transcription::row_prices(const ProgramPoint& point) const {
  RowPrices prices;
  const double trace =
      1e-9 * std::abs(point.y.empty() || balance_row(0) == none ? 0 : point.y[balance_row(0)]);
  for (std::size_t k = 0; k < problem_.rows.size() + scope_.lines.size(); ++k) {
    const std::size_t row = rows_[problem_.periods() + k];
    if (row == none || std::abs(point.y[row]) <= trace) continue;
    add_price(prices, k < problem_.rows.size() ? problem_.rows[k] : scope_.lines[k - problem_.rows.size()],
              problem_.periods(), point.y[row]);
  }
  return prices;
}

Solution Transcription::solution(const ProgramPoint& point) const {
  if (point.outcome != Outcome::solved) return {point.outcome};
  const Multipliers all = multipliers(point);
  Solution solution{.outcome = Outcome::solved,
                    .power = Grid<double>(problem_.periods(), problem_.columns(), 0),
                    .congestion = all.congestion,
                    .bound = point.bound};
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      solution.power(t, i) = output_(t, i) != none    ? point.x[output_(t, i)]
                             : problem_.on(t, i) != 0 ? range(t, i).low
                                                      : problem_.amount_while_off(Quantity::power, t, i);
    }
    for (std::size_t column = problem_.units(); column < problem_.columns(); ++column)
      solution.power(t, column) = output_(t, column) != none ? point.x[output_(t, column)] : 0;
  }
  settle_storage(problem_, solution.power);
  solution.row_prices = row_prices(point);
  std::optional<ResourcePrices> prices;
  if (scope_.ranges != nullptr) prices.emplace(problem_).set(all);
  for (std::size_t t = 0; t < problem_.periods(); ++t)
    solution.lambda.push_back(marginal_price(point, solution.power, prices ? &*prices : nullptr, t));
  const std::vector<double> emitted = capped_amounts(problem_, solution.power);
  for (const CouplingRow& cap : problem_.rows_of(RowKind::cap)) {
    const bool is_slack =
        emitted[solution.limit_prices.size()] < cap.bounds.high - 1e-6 * problem_.scale_of(cap);
    solution.limit_prices.push_back(is_slack ? 0 : 0 - all.rows[&cap - problem_.rows.data()]);
  }
  return solution;
}

}  // namespace ecodispatch
