#include "dispatch/prices/price_search.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {

PriceSearch::PriceSearch(const Problem& to_solve, std::vector<Limit> stated, Hessian hessian,
                         const Settings& settings)
    : problem(to_solve),
      dispatch(to_solve, std::move(stated), hessian, settings.threads),
      ceiling(to_solve.switching_cost) {
  if (limits.empty()) return;
  if (hessian == Hessian::products) response.emplace(problem);
  const auto periods = static_cast<double>(problem.periods());
  std::vector<double> most_emitted(problem.pollutants.size());
  for (const Resource& unit : problem.resources) {
    ceiling += periods * unit.objective_range().high;
    for (std::size_t p = 0; p < most_emitted.size(); ++p) {
      most_emitted[p] += std::max({0.0, unit.emission_at(p, unit.pmin), unit.emission_at(p, unit.pmax)});
    }
  }
  std::vector<double> by_pollutant;
  for (std::size_t p = 0; p < most_emitted.size(); ++p) by_pollutant.push_back(problem.typical_price(p));
  for (const Limit& limit : limits) {
    scales.push_back(problem.scale_of(*limit.row));
    typical_prices.push_back(by_pollutant[limit.pollutant]);
    if (!limit.is_hard())
      ceiling += limit.penalty * (periods * most_emitted[limit.pollutant] + std::abs(limit.cap));
  }
  ceiling += 0.01 * (std::abs(ceiling) + typical_prices.front() * scales.front());  // Far more than rounding.
  if (settings.trace == nullptr) return;
  trace = {"Prices of the caps", {"iteration", "objective", "bound"}};
  for (const Limit& limit : limits) {
    trace->columns.insert(trace->columns.end(),
                          {"price: " + limit.row->subject, "emitted: " + limit.row->subject});
  }
}

DualPoint PriceSearch::evaluate(std::span<const double> prices, Accuracy accuracy) {
  DualPoint point = dispatch.at(prices, nullptr, accuracy);
  if (accuracy == Accuracy::full && prices.size() <= most_limits_for_cuts) {
    history.push_back({point.solved, point.prices, point.value, point.bound, point.emitted});
  }
  if (trace) {
    std::vector<double> row = {static_cast<double>(trace->rows.size() + 1), objective(point), point.bound};
    for (std::size_t k = 0; k < prices.size(); ++k) row.insert(row.end(), {prices[k], point.emitted[k]});
    trace->rows.push_back(std::move(row));
  }
  return point;
}

double PriceSearch::objective(const DualPoint& point) const {
  double value = point.value;
  for (std::size_t k = 0; k < point.prices.size(); ++k) {
    value -= point.prices[k] * (point.emitted[k] - limits[k].cap);
  }
  return value;
}

Solution PriceSearch::finish(const DualPoint& point) {
  Solution solution = std::move(dispatch.last());
  solution.outcome = Outcome::solved;
  solution.limit_prices = point.prices;
  solution.bound = point.bound;
  return solution;
}

}  // namespace ecodispatch
