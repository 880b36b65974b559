#include "commit/polish.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dispatch/coupling.hpp"
#include "dispatch/methods.hpp"
#include "problem/derive.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

Smooth touching_from_above(const ArcCurve& curve, Interval range, double power) {
  if (curve.is_plain(range)) return curve.smooth();
  const double half = std::max(curve.curvatures(range).high, 0.0) / 2;
  const double slope = curve.slope(power);
  return {{curve.value(power) - power * (slope - half * power), slope - 2 * half * power, half}};
}

/// With a single mode, which leaves the whole range to the unit's reserves.
Curves curves_above(const Curves& curves, double power) {
  const Arc& arc = arc_at(curves.arcs, power);
  Mode mode{arc.range.low, arc.range.high, touching_from_above({arc, std::nullopt}, arc.range, power)};
  for (std::size_t p = 0; p < arc.emissions.size(); ++p)
    mode.emissions.push_back(touching_from_above({arc, p}, arc.range, power));
  return {static_cast<const Mode&>(curves), {std::move(mode)}};
}

std::vector<Choice> steps_taken(const Cycling& cycling, std::span<const double> outputs) {
  const std::vector<Cycling::Piece> pieces = cycling.pieces();
  std::vector<Choice> steps(outputs.size());
  for (std::size_t t = cycling.level_before ? 0 : 1; t < outputs.size(); ++t) {
    const double change =
        cycling.level_of(outputs[t]) - (t > 0 ? cycling.level_of(outputs[t - 1]) : *cycling.level_before);
    steps[t] = std::ranges::min(pieces, {}, [&](const Cycling::Piece& piece) {
                 return std::abs(piece.range.excess(change)) <= 5 * power_slack(0)
                            ? piece.intercept + piece.slope * change
                            : unlimited;
               }).step;
  }
  return steps;
}

Decisions decisions_taken(const Problem& fixed, std::size_t i, const Grid<double>& power) {
  const Resource& unit = fixed.resources[i];
  Decisions decisions;
  for (std::size_t t = 0; !unit.modes.empty() && t < fixed.periods(); ++t)
    decisions.modes.push_back(static_cast<Choice>(&unit.mode_at(power(t, i)) - unit.modes.data()));
  for (std::size_t p = 0; p < unit.tiers.size(); ++p) {
    const double emitted = fixed.running_emission(p, i, power, fixed.periods());
    decisions.tiers.push_back(unit.tiers[p].empty()
                                  ? Choice{0}
                                  : static_cast<Choice>(stair_of(unit.tiers[p], emitted * (1 - 5e-9))));
  }
  if (unit.cycling) decisions.steps = steps_taken(*unit.cycling, series_of(power, i));
  return decisions;
}

}  // namespace

double true_worth(const Problem& problem, const Candidate& candidate, bool checks_limits) {
  Problem fixed = committed(problem, candidate.on);
  double sum = std::exchange(fixed.switching_cost, 0);
  const auto add = [&](const Problem& series, const Grid<double>& power) {
    const auto holds = [&](const CouplingRow& row) { return !row.is_hard() || obeys(series, row, power); };
    if (checks_limits && !std::ranges::all_of(series.limits(), holds)) sum = unlimited;
    sum += series.probability * series.objective_at(power);
  };
  add(fixed, candidate.dispatch.power);
  for (std::size_t k = 0; k < fixed.scenarios.size(); ++k) {
    fixed.scenarios[k].problem.on = fixed.on;
    if (!fixed.scenarios[k].is_security()) add(fixed.scenarios[k].problem, candidate.dispatch.scenarios[k]);
  }
  return sum;
}

Candidate polished(const Problem& problem, const Candidate& start, const Settings& settings) {
  const Grid<double>& power = start.dispatch.power;
  Problem fixed = committed(problem, start.on);
  std::vector<Decisions> decisions;
  for (std::size_t i = 0; i < fixed.units(); ++i) {
    decisions.push_back(decisions_taken(fixed, i, power));
    Resource& unit = fixed.resources[i];
    if (unit.arcs.empty()) continue;
    std::vector<std::shared_ptr<const Curves>> above;
    for (std::size_t t = 0; t < fixed.periods(); ++t)
      above.push_back(std::make_shared<Curves>(curves_above(unit.curves_in(t), power(t, i))));
    static_cast<Curves&>(unit) = *above.front();
    unit.curves = std::move(above);
  }
  Candidate better{start.on, solve_exact(decided(std::move(fixed), decisions), settings)};
  better.dispatch.bound.reset();
  if (better.dispatch.solved() && obeys_system_rules(committed(problem, start.on), better.dispatch.power))
    better.objective = true_worth(problem, better, false);
  return better;
}

}  // namespace ecodispatch
