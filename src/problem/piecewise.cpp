#include "problem/piecewise.hpp"

#include <algorithm>
#include <cmath>

#include "problem/cells.hpp"
#include "problem/convex_floor.hpp"

namespace ecodispatch {
namespace {

/// The most by which the modes lie under the arcs. Raises the largest share so far.
double largest_floor_error(const Curves& truth, const Curves& floor, std::optional<std::size_t> pollutant,
                           double& share) {
  double largest = 0;
  for (const Mode& mode : floor.all_modes()) {
    const FloorError error = error_of(mode, truth.arcs, pollutant);
    largest = std::max(largest, error.amount);
    if (error.size > 0) share = std::max(share, error.amount / error.size);
  }
  return largest;
}

void allow_for_tiers(const Problem& truth, const Grid<double>& errors, Problem& floor,
                     PiecewiseProblem& whole) {
  for (std::size_t i = 0; i < truth.units(); ++i) {
    for (std::size_t p = 0; p < truth.resources[i].tiers.size(); ++p) {
      Staircase& stairs = floor.resources[i].tiers[p];
      if (stairs.empty()) continue;
      const double error = errors(i, p) * static_cast<double>(truth.periods());
      for (Stair& stair : stairs) stair.from = std::max(stair.from - error, 0.0);
      whole.objective_error += truth.probability * stairs.back().slope * error;
      whole.tier_errors += error;
    }
  }
}

/// Of the case's own series, or of a scenario. Returns how far each limit was lowered.
std::vector<double> allow_for_errors(const Problem& truth, const std::vector<bool>& counted, Problem& floor,
                                     PiecewiseProblem& whole) {
  Grid<double> errors(truth.units(), counted.size(), 0);  // By resource and pollutant, in one period.
  for (std::size_t i = 0; i < truth.units(); ++i) {
    const Resource& unit = truth.resources[i];
    if (unit.arcs.empty()) continue;
    for (std::size_t p = 0; p < counted.size(); ++p)
      errors(i, p) = counted[p] ? largest_floor_error(unit, floor.resources[i], p, whole.largest_share) : 0;
    double error = 0;
    for (std::size_t t = 0; t < truth.periods(); ++t) {
      if (t == 0 || &unit.curves_in(t) != &unit.curves_in(t - 1))
        error =
            largest_floor_error(unit.curves_in(t), floor.resources[i].curves_in(t), {}, whole.largest_share);
      whole.objective_error += truth.probability * error;
    }
  }
  allow_for_tiers(truth, errors, floor, whole);
  std::vector<double> lowered;
  for (CouplingRow& limit : std::span(floor.rows).last(floor.limits().size())) {
    double error = 0;
    for (const Term& term : limit.terms) {
      term.for_each_member(truth.units(), [&](std::size_t i, double weight) {
        error += std::abs(weight) * errors(i, pollutant_of(term.quantity)) *
                 static_cast<double>(term.end - term.begin);
      });
    }
    if (!limit.is_hard()) whole.objective_error += truth.probability * limit.shortfall_price * error;
    limit.bounds.high -= lowered.emplace_back(limit.is_hard() ? error : 0);
  }
  return lowered;
}

}  // namespace

PiecewiseProblem piecewise(const Problem& problem, double tolerance) {
  Cells cells(problem, tolerance);
  cells.split_everywhere();
  PiecewiseProblem whole{cells.relaxed()};
  whole.limit_errors = allow_for_errors(problem, cells.counted(), whole.problem, whole);
  for (std::size_t k = 0; k < problem.scenarios.size(); ++k) {
    if (!problem.scenarios[k].is_security())
      allow_for_errors(problem.scenarios[k].problem, cells.counted(), whole.problem.scenarios[k].problem,
                       whole);
  }
  return whole;
}

}  // namespace ecodispatch
