#include "dispatch/congested/network_period.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/congested/dense_kernels.hpp"

namespace ecodispatch {
namespace {

constexpr int most_parabolas = 30;
constexpr double resting_output = 1e-8;  // MW
constexpr double room_to_rise = 1e-6;    // MW

}  // namespace

NetworkPeriod::NetworkPeriod(const Problem& problem, std::function<bool()> goes_on)
    : problem_(problem),
      goes_on_(std::move(goes_on)),
      flowgates_(*problem.network),
      solver_(flowgates_.places(), lay_out_segments()),
      ranges_(problem.units()),
      equation_weights_(std::ranges::max(problem.network->islands) + 1) {
  equation_weights_[0].resize(flowgates_.places());
  for (std::size_t i = 0; i < problem.units(); ++i)
    equation_weights_[0][flowgates_.place_of(i)] = problem.resources[i].yield;
}

/// A resource has as many segments as its curve ever has pieces.
std::vector<DualActiveSet::Segment> NetworkPeriod::lay_out_segments() {
  std::vector<DualActiveSet::Segment> segments;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    std::size_t kinks = 0;
    const auto count = [&](const Curves& curves) {
      kinks = std::max(kinks, curves.kinks.size());
      for (const Mode& mode : curves.modes) kinks = std::max(kinks, mode.kinks.size());
    };
    count(problem_.resources[i]);
    for (const auto& curves : problem_.resources[i].curves) {
      if (curves) count(*curves);
    }
    first_segments_.push_back(segments.size());
    segments.insert(segments.end(), kinks + 1, {.place = flowgates_.place_of(i)});
  }
  first_segments_.push_back(segments.size());
  return segments;
}

void NetworkPeriod::set_equations(std::size_t t) {
  std::vector<double> drawn(equation_weights_.size());
  drawn[0] = problem_.requirement(t);
  equations_.assign(1, {.weights = equation_weights_[0].data(), .bound = drawn[0], .is_equation = true});
  for (const CouplingRow& row : problem_.rows_in(RowKind::island, t)) {
    Vector& weights = equation_weights_[row.item];
    if (weights.empty()) {
      weights.resize(flowgates_.places());
      row.terms[0].for_each_member(
          problem_.units(), [&](std::size_t i, double weight) { weights[flowgates_.place_of(i)] = weight; });
    }
    drawn[0] -= drawn[row.item] = row.bounds.low;
    equations_.push_back(
        {.weights = weights.data(), .bound = row.bounds.low, .is_equation = true, .name = row.item});
  }
  for (DualActiveSet::Row& row : solver_.rows()) {
    if (row.is_equation) row.bound = row.name == 0 ? problem_.requirement(t) : drawn[row.name];
  }
  flowgates_.set_period(t, drawn, solver_);
}

/// The first segment counts from 0, and the others from their kinks.
bool NetworkPeriod::set_segments(std::size_t t, std::size_t i, double near) {
  const Mode& mode = problem_.mode(t, i);
  const auto [low, high] = ranges_[i];
  const bool is_quadratic = mode.objective.c[3] == 0 && mode.objective.exponentials.empty();
  near = is_quadratic ? low : std::clamp(near, low, high);
  const double curvature = std::max(mode.objective.curvature(near), 0.0);
  double slope = mode.objective.slope(near);
  double from = low;
  for (std::size_t k = 0; k < first_segments_[i + 1] - first_segments_[i]; ++k) {
    const double to = k < mode.kinks.size() ? std::clamp(mode.kinks[k].at, from, high) : high;
    DualActiveSet::Segment& own = solver_.segments()[first_segments_[i] + k];
    own = {own.place, k == 0 ? from : 0, k == 0 ? to : to - from, slope + curvature * (from - near),
           curvature};
    if (k < mode.kinks.size()) slope += mode.kinks[k].rise;
    from = to;
  }
  return is_quadratic || low == high;
}

bool NetworkPeriod::offer(DualActiveSet& solver, std::vector<DualActiveSet::Row>& rows) {
  bool is_balanced = true;
  std::vector<bool> is_active(equation_weights_.size());
  for (const DualActiveSet::Row& row : solver.rows()) {
    if (row.is_equation) is_active[row.name] = true;
  }
  for (const DualActiveSet::Row& row : equations_) {
    if (is_active[row.name]) continue;
    rows.push_back(row);
    const double given = dense_dot(row.weights, solver.totals().data(), flowgates_.places());
    is_balanced &= std::abs(given - row.bound) <= power_slack(0);
  }
  if (is_balanced) flowgates_.offer(solver, rows);
  return goes_on_();
}

CongestedAnswer NetworkPeriod::solve(std::size_t t, bool holds_storage, std::span<double> power,
                                     std::span<double> congestion) {
  set_equations(t);
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    const bool is_held = holds_storage && problem_.resources[i].storage;
    if (problem_.on(t, i) == 0) power[i] = problem_.amount_while_off(Quantity::power, t, i);
    ranges_[i] = is_held || problem_.on(t, i) == 0 ? Interval{power[i], power[i]} : problem_.range(t, i);
    ranges_[i].high = std::max(ranges_[i].low, ranges_[i].high);
    power[i] = (ranges_[i].low + ranges_[i].high) / 2;
  }
  std::size_t steps = 0;
  for (int round = 0; round < most_parabolas; ++round) {
    bool is_exact = true;
    for (std::size_t i = 0; i < problem_.units(); ++i) is_exact &= set_segments(t, i, power[i]);
    const DualActiveSet::Verdict verdict = solver_.solve(*this);
    steps += solver_.steps();
    if (verdict != DualActiveSet::Verdict::optimal) {
      const bool is_proved = verdict == DualActiveSet::Verdict::infeasible;
      return {.outcome = is_proved ? Outcome::impossible : Outcome::failed, .steps = steps};
    }
    double moved = 0;
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      double sum = 0;
      for (std::size_t j = first_segments_[i]; j < first_segments_[i + 1]; ++j) sum += solver_.value(j);
      moved = std::max(moved, std::abs(sum - power[i]));
      power[i] = std::min(sum, ranges_[i].high);
    }
    if (is_exact || moved <= resting_output) break;
  }
  CongestedAnswer answer = answer_at(t, power, congestion);
  answer.steps = steps;
  return answer;
}

/// The least value of the Lagrangian, with each smooth curve replaced by its tangent at `power`.
double NetworkPeriod::bound_at(std::size_t t, std::span<const double> power) const {
  long double sum = 0;
  double cancelled = 0;
  for (const DualActiveSet::Row& row : solver_.rows()) {
    sum += row.multiplier * row.sign * row.bound;
    cancelled += std::abs(row.multiplier * row.bound);
  }
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    const double price = solver_.prices()[flowgates_.place_of(i)];
    sum -= price * power[i];
    cancelled += std::abs(price * power[i]);
    if (problem_.on(t, i) == 0) continue;
    const Mode& mode = problem_.mode(t, i);
    sum += mode.objective_at(power[i]);
    double slope = mode.objective.slope(power[i]) - price;
    double from = ranges_[i].low;
    for (std::size_t k = 0; k <= mode.kinks.size(); ++k) {
      const double to =
          k < mode.kinks.size() ? std::clamp(mode.kinks[k].at, from, ranges_[i].high) : ranges_[i].high;
      sum += slope * ((slope < 0 ? to : from) - std::clamp(power[i], from, to));
      if (k < mode.kinks.size()) slope += mode.kinks[k].rise;
      from = to;
    }
  }
  return static_cast<double>(sum) - rounding_error * cancelled;
}

/// How far above its price one more MW would cost from the cheapest unit that can give it.
double NetworkPeriod::least_premium(std::size_t t, std::span<const double> power) const {
  double least = unlimited;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (power[i] + room_to_rise >= ranges_[i].high || problem_.resources[i].role == Role::link) continue;
    const Mode& mode = problem_.mode(t, i);
    double slope = mode.objective.slope(power[i]);
    for (const Kink& kink : mode.kinks) slope += power[i] + room_to_rise >= kink.at ? kink.rise : 0;
    least = std::min(least, slope - solver_.prices()[flowgates_.place_of(i)]);
  }
  return std::max(least, 0.0);
}

CongestedAnswer NetworkPeriod::answer_at(std::size_t t, std::span<const double> power,
                                         std::span<double> congestion) const {
  CongestedAnswer answer{.outcome = Outcome::solved, .bound = bound_at(t, power)};
  std::vector<double> by_island = flowgates_.congestion(solver_.rows(), congestion);
  const double at_first_loads = by_island[0];
  for (const DualActiveSet::Row& row : solver_.rows()) {
    if (row.is_equation) {
      by_island[row.name] += row.sign * row.multiplier;
    } else {
      answer.prices.push_back({RowKind::line, row.name, row.sign * row.multiplier, row.sign < 0});
    }
  }
  for (const CouplingRow& row : problem_.rows_in(RowKind::island, t))
    answer.prices.push_back({RowKind::island, row.item, by_island[row.item] - at_first_loads});
  if (const double premium = least_premium(t, power); premium < unlimited)
    answer.lambda = by_island[0] + premium;
  return answer;
}

}  // namespace ecodispatch
