#include "dispatch/congested/sifting.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/coupling.hpp"
#include "dispatch/program/simplex.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t first_free_outputs = 30;  // In each period.
constexpr std::size_t freed_per_round = 40;     // Likewise, times the number of the round.
constexpr double idle_gain = 1e-13;             // As a share of the objective.

/// The resting outputs of one period, each with how little it is wanted.
using Resting = std::vector<std::pair<double, std::size_t>>;

std::size_t free_first(Resting& outputs, std::size_t most, Sieve& sieve) {
  std::ranges::sort(outputs);
  most = std::min(most, outputs.size());
  for (std::size_t k = 0; k < most; ++k) sieve.resting[outputs[k].second].reset();
  return most;
}

/// Calls visit(unit, variable) for the outputs of a period that have a range.
template <typename Visit>
void for_each_output(const Problem& problem, const Transcription& stated, std::size_t t, Visit visit) {
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (problem.on(t, i) != 0 && !problem.resources[i].storage) visit(i, stated.output(t, i));
  }
}

/// All rest, but for those at their ramps and those of periods that lack reserve.
Sieve first_sieve(const Problem& problem, const Transcription& stated, const Solution& apart) {
  Commitment watched(problem.periods(), problem.units(), 0);
  watch_ramps(problem, apart.power, watched);
  Sieve sieve{.resting = std::vector<std::optional<double>>(stated.program().variables.size())};
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    for_each_output(problem, stated, t, [&](std::size_t i, std::size_t j) {
      if (watched(t, i) == 0) sieve.resting[j] = apart.power(t, i);
    });
  }
  return sieve;
}

/// Frees those whose slopes are nearest to their prices in the periods' own dispatches, and large units
/// first.
bool free_nearly_marginal(const Problem& problem, const Transcription& stated, const Solution& apart,
                          std::size_t most, Sieve& sieve) {
  std::size_t freed = 0;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    Resting outputs;
    for_each_output(problem, stated, t, [&](std::size_t i, std::size_t j) {
      const Interval range = stated.program().variables[j].range;
      if (!sieve.resting[j] || range.low == range.high) return;
      const double price = problem.resources[i].yield * apart.lambda[t].value_or(0) +
                           apart.congestion(t, problem.network->places[i]);
      const Mode& mode = problem.mode(t, i);
      const double power = apart.power(t, i);
      const double distance = std::min(std::abs(mode.slope_at(power) - price),
                                       std::abs(mode.slope_at(power - power_slack(0)) - price));
      outputs.emplace_back(distance / std::sqrt(range.high - range.low), j);
    });
    freed += free_first(outputs, most, sieve);
  }
  return freed > 0;
}

/// Frees those that would gain most by moving.
bool free_gainful(const Problem& problem, const Transcription& stated, const ProgramPoint& point,
                  std::size_t most, Sieve& sieve) {
  std::size_t freed = 0;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    Resting outputs;
    for_each_output(problem, stated, t, [&](std::size_t /*unit*/, std::size_t j) {
      const auto [low, high] = stated.program().variables[j].range;
      const double change = point.reduced_costs[j] * ((point.reduced_costs[j] > 0 ? low : high) - point.x[j]);
      if (sieve.resting[j] && change < -idle_gain * std::abs(point.bound)) outputs.emplace_back(change, j);
    });
    freed += free_first(outputs, most, sieve);
  }
  return freed > 0;
}

}  // namespace

Solution solve_by_sifting(const Problem& problem, const Settings& settings, const Solution& apart,
                          Scope& scope) {
  std::optional<Transcription> stated(std::in_place, problem, scope);
  if (!is_linear(stated->program())) return {};
  Sieve sieve = first_sieve(problem, *stated, apart);
  TraceTable trace{"Sifting", {"round", "columns", "flowgates", "bound"}};
  std::size_t most = first_free_outputs;
  free_nearly_marginal(problem, *stated, apart, most, sieve);
  while (!settings.is_stopped()) {
    const ProgramPoint point = solve_simplex(stated->program(), settings, sieve);
    if (point.outcome != Outcome::solved) {
      if (!free_nearly_marginal(problem, *stated, apart, most *= 2, sieve)) break;
      continue;
    }
    trace.rows.push_back({static_cast<double>(trace.rows.size() + 1),
                          static_cast<double>(sieve.columns.size()), static_cast<double>(scope.lines.size()),
                          point.bound});
    const bool has_freed = free_gainful(problem, *stated, point, freed_per_round * trace.rows.size(), sieve);
    Solution solution = stated->solution(point);
    if (state_overloaded_lines(problem, solution.power, scope)) {
      stated.emplace(problem, scope);
    } else if (!has_freed) {
      if (settings.trace != nullptr) settings.trace->push_back(std::move(trace));
      return solution;
    }
  }
  return {};
}

}  // namespace ecodispatch
