#include "commit/lagrange/hull_prices.hpp"

#include "problem/derive.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// A unit's objective on the true curves, less its revenue, under the problem's commitment.
[[gnu::flatten]] double value_of(const Problem& problem, const UnitPrices& prices, std::size_t i,
                                 const Grid<double>& power) {
  const Resource& unit = problem.resources[i];
  double value =
      unit.switching.cost_of(unit.initially_on, series_of(problem.on, i)) + problem.objective_of(i, power);
  for (std::size_t k = 0; k < prices.by_quantity.size(); ++k) {
    const double* price = is_margin(static_cast<Quantity>(k)) ? nullptr : prices.by_quantity[k];
    for (std::size_t t = 0; price != nullptr && t < problem.periods(); ++t)
      value -= price[t] != 0 ? price[t] * problem.amount(static_cast<Quantity>(k), t, i, power) : 0;
  }
  return value;
}

}  // namespace

HullPrices hull_prices(const Bundle& root, Fleet& fleet, const Candidate& best) {
  const DualPrices prices = root.prices();
  Problem problem = committed(fleet.problem(), best.on);
  HullPrices hull{.energy = prices.energy,
                  .congestion = prices.congestion,
                  .reserve = std::vector<double>(problem.periods()),
                  .dual = root.bound().value(),
                  .uplift = std::vector<double>(problem.units())};
  for (std::size_t r = 0; r < problem.rows.size(); ++r) {
    const CouplingRow& row = problem.rows[r];
    if (row.counts(Quantity::spinning)) hull.reserve[row.period] += prices.rows[r];
    if (row.kind != RowKind::reserve && is_reserve(row.kind))
      hull.services
          .try_emplace(row.subject.empty() ? names_of(row.kind).rule : row.subject, problem.periods())
          .first->second[row.period] = prices.rows[r];
    if (row.kind == RowKind::island) add_price(hull.islands, row, problem.periods(), prices.rows[r]);
    if (row.kind == RowKind::cap) hull.caps.push_back(0 - prices.rows[r]);
  }

  Grid<double> power = best.dispatch.power;
  fleet.set_prices(prices);
  fleet.for_each(problem.units(), [&](std::size_t i, UnitSolver& solver, Plan& plan) {
    const double followed = value_of(problem, fleet.rows().of(i), i, power);
    const SubproblemAnswer answer =
        solver.solve(fleet.subproblem(i), {}, followed - 1e-9 * std::abs(followed), plan);
    if (!answer.has_plan) return;
    double least = answer.bound;
    // The tangents' error is no uplift. With tiers, though, the plan may lie beyond the tier that it chose.
    if (!fleet.model(i).is_exact && fleet.model(i).tiers.empty() && problem.resources[i].products.empty() &&
        problem.resources[i].start_emissions.empty()) {
      set_series(problem.on, i, plan.on);
      for (std::size_t t = 0; t < problem.periods(); ++t)
        power(t, i) = plan.on[t] != 0 ? plan.power[t] : problem.amount_while_off(Quantity::power, t, i);
      least = value_of(problem, fleet.rows().of(i), i, power);
    }
    hull.uplift[i] = std::max(followed - least, 0.0);
  });
  return hull;
}

}  // namespace ecodispatch
