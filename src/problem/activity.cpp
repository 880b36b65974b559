// What a schedule gives to each row of a Problem, and to its objective.
#include <algorithm>
#include <cmath>

#include "problem/on_arcs.hpp"
#include "problem/problem.hpp"

namespace ecodispatch {

double Problem::amount_while_off(Quantity quantity, std::size_t t, std::size_t i) const {
  const Resource& unit = resources[i];
  if (quantity == Quantity::spinning) return 0;
  const auto is_on = [&](std::size_t period) { return on(period, i) != 0; };
  if (quantity == Quantity::quick_start) return unit.quick_start_at(t, is_on);
  const TrajectoryPoint* point = unit.trajectory_at(t, periods(), is_on);
  return point != nullptr ? point->amount(quantity) : 0;
}

double Problem::trajectory_objective(std::size_t i) const {
  const auto is_on = [&](std::size_t period) { return on(period, i) != 0; };
  double sum = 0;
  for (std::size_t t = 0; !resources[i].trajectories.empty() && t < periods(); ++t) {
    const TrajectoryPoint* point = is_on(t) ? nullptr : resources[i].trajectory_at(t, periods(), is_on);
    sum += point != nullptr ? point->objective : 0;
  }
  return sum;
}

double Problem::amount(Quantity quantity, std::size_t t, std::size_t i, const Grid<double>& power) const {
  const Resource& unit = resources[i];
  if (has_column(quantity)) return power(t, unit.column_of(quantity));
  if (on(t, i) == 0) return amount_while_off(quantity, t, i);
  const double output = power(t, i);
  switch (quantity) {
    case Quantity::power:
      return output;
    case Quantity::spinning:
      if (!unit.holds_reserve()) return 0;
      return std::min(deliverable(t, i), is_ramped(t, i) ? power(t - 1, i) + unit.ramp_up : unlimited) -
             output;
    case Quantity::regulation_up:
    case Quantity::regulation_down:
      return unit.holds_reserve() ? unit.held(quantity, t, output) : 0;
    case Quantity::quick_start:
      return 0;
    default:
      return (unit.modes.empty() && unit.arcs.empty()
                  ? unit.emission_at(pollutant_of(quantity), output)
                  : true_emission(unit.curves_in(t), pollutant_of(quantity), output)) +
             amount_at_start(quantity, t, i);
  }
}

[[gnu::flatten]] double Problem::activity(const CouplingRow& row, const Grid<double>& power) const {
  double total = 0;
  for (const Term& term : row.terms) {
    for (std::size_t t = term.begin; t < term.end; ++t) {
      double sum = 0;
      term.for_each_member(
          units(), [&](std::size_t i, double weight) { sum += weight * amount(term.quantity, t, i, power); });
      total += sum;
    }
  }
  return total;
}

double Problem::running_emission(std::size_t pollutant, std::size_t i, const Grid<double>& power,
                                 std::size_t end) const {
  double sum = 0;
  for (std::size_t t = 0; t < end; ++t)
    sum += on(t, i) != 0 ? true_emission(resources[i].curves_in(t), pollutant, power(t, i)) : 0;
  return sum;
}

double Problem::charges_on(std::size_t i, const Grid<double>& power) const {
  const Resource& unit = resources[i];
  double sum = trajectory_objective(i);
  for (std::size_t p = 0; p < unit.tiers.size(); ++p) {
    if (unit.tiers[p].empty()) continue;
    constexpr double rounding = 5e-9;  // Half of what the checker lets pass a boundary.
    const double emitted = running_emission(p, i, power, periods());
    const double full = true_emission(unit, p, unit.pmax) * static_cast<double>(periods());
    const double slack = rounding * std::max(emitted, std::abs(full) / 100);
    sum += unit.tiers[p][stair_of(unit.tiers[p], emitted - slack)].at(emitted);
  }
  for (std::size_t t = 0; unit.storage && t < periods(); ++t) {
    sum += unit.storage->cost_of(power(t, i), power(t, unit.column_of(Storage::charging)),
                                 power(t, unit.column_of(Storage::spilled)),
                                 power(t, unit.column_of(Storage::stored)));
  }
  return unit.cycling ? sum + unit.cycling->cost_of(series_of(power, i)) : sum;
}

double Problem::objective_of(std::size_t i, const Grid<double>& power) const {
  double sum = charges_on(i, power);
  for (std::size_t t = 0; t < periods(); ++t)
    sum += on(t, i) != 0 ? true_objective(resources[i].curves_in(t), power(t, i)) : 0;
  return sum;
}

double Problem::objective_at(const Grid<double>& power) const {
  double total = switching_cost;
  for (std::size_t i = 0; i < units(); ++i) total += objective_of(i, power);
  for (const CouplingRow& row : rows) {
    if (!row.is_hard()) total += row.shortfall_price * std::abs(row.bounds.excess(activity(row, power)));
  }
  if (!network || !network->has_overload_prices()) return total;
  for (std::size_t t = 0; t < periods(); ++t) total += network->overload_cost(t, power.row(t));
  return total;
}

}  // namespace ecodispatch
