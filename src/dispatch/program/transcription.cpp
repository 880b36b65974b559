#include "dispatch/program/transcription.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

constexpr std::size_t most_unit_periods = 2'000'000;

/// The part of `power` that falls in the piece after kink k - 1; piece 0 includes the minimum.
double in_piece(const Generator& unit, std::size_t k, double power) {
  const double top = k < unit.kinks.size() ? std::min(power, unit.kinks[k].at) : power;
  return k == 0 ? top : std::max(top - unit.kinks[k - 1].at, 0.0);
}

}  // namespace

bool fits_one_program(const Problem& problem) {
  return problem.periods() * problem.units() * (problem.losses ? 1 + problem.units() / 4 : 1) <=
         most_unit_periods;
}

bool state_overloaded_lines(const Problem& problem, const Grid<double>& power, Scope& scope) {
  const std::size_t before = scope.stated_lines.size();
  for (std::size_t t = 0; problem.network && t < problem.periods() && scope.lines.states(t); ++t) {
    for (const std::size_t line : problem.network->overloads(t, power.row(t)))
      scope.stated_lines.emplace(t, line);
  }
  return scope.stated_lines.size() > before;
}

Solution too_large_for_one_program() {
  return {.failure = "the periods must be solved together, and there are too many; split the horizon"};
}

Transcription::Transcription(const Problem& problem, const Scope& scope)
    : problem_(problem),
      scope_(scope),
      output_(problem.periods(), problem.units(), 0),
      first_piece_(problem.periods(), problem.units(), 0),
      balance_rows_(problem.periods()) {
  program_.constant = problem.switching_cost;
  for (const Generator& unit : problem.generators) capacity_ += unit.pmax;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    add_outputs(t);
    add_ramps(t);
    if (scope.balance.states(t)) add_balance(t);
    if (scope.reserve.states(t) && problem.reserve[t] > 0) add_reserve(t);
  }
  for (const Limit& limit : problem.limits) add_limit(limit);
  first_line_row_ = program_.rows();
  for (const auto& [t, line] : scope.stated_lines) add_line(t, line);
}

bool Transcription::is_ramped(std::size_t t, std::size_t i) const {
  return problem_.is_ramped(t, i) && (scope_.ramps == nullptr || (*scope_.ramps)(t, i) != 0);
}

void Transcription::add_outputs(std::size_t t) {
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) == 0) continue;
    output_(t, i) = program_.add_variable(problem_.range(t, i), 0, &problem_.generators[i].objective);
  }
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) != 0 && !problem_.generators[i].kinks.empty()) add_kinks(t, i);
  }
}

/// The output is the sum of one variable per piece, which carries the slope that the kinks add.
void Transcription::add_kinks(std::size_t t, std::size_t i) {
  const Generator& unit = problem_.generators[i];
  const Interval range = program_.variables[output_(t, i)].range;
  Terms terms = {{output_(t, i), 1}};
  first_piece_(t, i) = program_.variables.size();
  double rise = 0;
  for (std::size_t k = 0; k <= unit.kinks.size(); ++k) {
    if (k > 0) rise += unit.kinks[k - 1].rise;
    terms.push_back(
        {program_.add_variable({in_piece(unit, k, range.low), in_piece(unit, k, range.high)}, rise), -1});
  }
  program_.add_row(terms, {0, 0});
}

void Transcription::add_balance(std::size_t t) {
  std::vector<std::size_t> running;
  Terms terms;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) == 0) continue;
    running.push_back(i);
    terms.push_back({output_(t, i), problem_.losses ? 1 - problem_.losses->b0[i] : 1});
  }
  const double requirement = problem_.requirement(t);
  if (scope_.balance.may_miss(t)) {
    for (const double sign : {1, -1}) {
      terms.push_back({program_.add_variable({0, 2 * capacity_ + std::abs(requirement)}, 1), sign});
    }
  }
  balance_rows_[t] = program_.add_row(terms, {requirement, requirement});
  if (!problem_.losses || running.empty()) return;
  Program::Block block{*balance_rows_[t], terms.front().variable, running.size(), {}};
  for (const std::size_t i : running) {
    for (const std::size_t j : running) block.matrix.push_back(problem_.losses->b[i * problem_.units() + j]);
  }
  program_.blocks.push_back(std::move(block));
}

void Transcription::add_ramps(std::size_t t) {
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (!is_ramped(t, i)) continue;
    const Generator& unit = problem_.generators[i];
    const double wide = 1.01 * (unit.pmax - unit.pmin);
    const std::array<Program::Term, 2> change = {{{output_(t, i), 1}, {output_(t - 1, i), -1}}};
    program_.add_row(change, {-std::min(unit.ramp_down, wide), std::min(unit.ramp_up, wide)});
  }
}

/// What the units could deliver, less what they do, covers the reserve.
void Transcription::add_reserve(std::size_t t) {
  Terms terms;
  double uncovered = problem_.reserve[t];
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) == 0 || !problem_.generators[i].holds_reserve) continue;
    terms.push_back({output_(t, i), -1});
    const Generator& unit = problem_.generators[i];
    const Interval range{problem_.range(t, i).low, problem_.deliverable(t, i)};
    if (!is_ramped(t, i) || problem_.range(t - 1, i).low + unit.ramp_up >= range.high) {
      uncovered -= range.high;
      continue;
    }
    const std::size_t deliverable = program_.add_variable({range.low - 0.01 * unit.pmax, range.high});
    const std::array<Program::Term, 2> rise = {{{deliverable, 1}, {output_(t - 1, i), -1}}};
    program_.add_row(rise, {-unlimited, unit.ramp_up});
    terms.push_back({deliverable, 1});
  }
  if (scope_.reserve.may_miss(t))
    terms.push_back({program_.add_variable({0, capacity_ + problem_.reserve[t]}, 1), 1});
  program_.add_row(terms, {uncovered, unlimited});
}

void Transcription::add_line(std::size_t t, std::size_t line) {
  const Network& network = *problem_.network;
  const std::vector<double> by_bus = network.sensitivities(t, line);
  Terms terms;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    const double factor = by_bus[network.unit_buses[i]];
    if (problem_.on(t, i) != 0 && std::abs(factor) > 1e-13) terms.push_back({output_(t, i), factor});
  }
  for (const double sign : {1, -1}) {
    if (scope_.lines.may_miss(t)) terms.push_back({program_.add_variable({0, 2 * capacity_}, 1), sign});
  }
  program_.add_row(terms, {-network.limits[line], network.limits[line]});
}

void Transcription::add_limit(const Limit& limit) {
  Terms terms;
  double most = 0;
  for (std::size_t t = limit.begin; t < limit.end; ++t) {
    for (const std::size_t i : limit.units) {
      if (problem_.on(t, i) == 0) continue;
      const Generator& unit = problem_.generators[i];
      const Smooth& emission = unit.emissions[limit.pollutant];
      terms.push_back({output_(t, i), 1, &emission});
      most += std::max(emission.value(unit.pmin), emission.value(unit.pmax));
    }
  }
  if (!limit.is_hard()) {
    const double excess = std::max(most - limit.cap, 0.0) + 0.01 * problem_.scale_of(limit);
    terms.push_back({program_.add_variable({0, excess}, limit.penalty), -1});
  }
  limit_rows_.push_back(program_.add_row(terms, {-unlimited, limit.cap}));
}

/// The balance's multiplier, raised to the cheapest unit that can give more where none is marginal.
std::optional<double> Transcription::marginal_price(const ProgramPoint& point, std::span<const double> power,
                                                    std::size_t t) const {
  const auto can_rise = [&](std::size_t j) { return point.x[j] + 1e-6 < program_.variables[j].range.high; };
  double cheapest = unlimited;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (problem_.on(t, i) == 0 || !can_rise(output_(t, i))) continue;
    double in_pieces = problem_.generators[i].kinks.empty() ? 0 : unlimited;
    for (std::size_t k = 0; in_pieces == unlimited && k <= problem_.generators[i].kinks.size(); ++k) {
      if (can_rise(first_piece_(t, i) + k)) in_pieces = point.reduced_costs[first_piece_(t, i) + k];
    }
    const double delivered = problem_.losses ? 1 - problem_.losses->incremental(power, i) : 1;
    if (delivered > 0)
      cheapest = std::min(cheapest, (point.reduced_costs[output_(t, i)] + in_pieces) / delivered);
  }
  if (cheapest == unlimited || !balance_rows_[t]) return std::nullopt;
  return point.y[*balance_rows_[t]] + std::max(cheapest, 0.0);
}

Solution Transcription::solution(const ProgramPoint& point) const {
  if (point.outcome != Outcome::solved) return {point.outcome};
  Solution solution{.outcome = Outcome::solved,
                    .power = Grid<double>(problem_.periods(), problem_.units(), 0),
                    .bound = point.bound};
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      if (problem_.on(t, i) != 0) solution.power(t, i) = point.x[output_(t, i)];
    }
    solution.lambda.push_back(marginal_price(point, solution.power.row(t), t));
  }
  std::size_t row = first_line_row_;
  for (const auto& [t, line] : scope_.stated_lines) {
    const std::vector<double> by_bus = problem_.network->sensitivities(t, line);
    if (solution.congestion.empty()) solution.congestion = Grid<double>(problem_.periods(), by_bus.size(), 0);
    for (std::size_t bus = 0; bus < by_bus.size(); ++bus)
      solution.congestion(t, bus) += point.y[row] * by_bus[bus];
    ++row;
  }
  for (std::size_t k = 0; k < limit_rows_.size(); ++k) {
    const Limit& limit = problem_.limits[k];
    const bool slack = problem_.emitted(limit, solution.power) < limit.cap - 1e-6 * problem_.scale_of(limit);
    solution.limit_prices.push_back(slack ? 0 : std::max(0.0, -point.y[limit_rows_[k]]));
  }
  return solution;
}

}  // namespace ecodispatch
