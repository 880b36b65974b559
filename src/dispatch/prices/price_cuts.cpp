#include <algorithm>
#include <cmath>

#include "dispatch/prices/price_search.hpp"
#include "dispatch/program/interior.hpp"

namespace ecodispatch {
namespace {

constexpr int most_rounds = 400;

struct Blend {
  std::vector<double> weights;  ///< Of the points of the history.
  std::vector<double> prices;
  double objective = 0;  ///< No less than the mixed schedule's, by convexity; with soft limits' penalties.
  std::vector<std::size_t> unmet;  ///< The hard limits that it exceeds.
};

/// The cheapest mix of the dispatches seen, where exceeding limit k costs `price_box[k]`.
std::optional<Blend> best_mix(const PriceSearch& search, std::span<const double> price_box,
                              double reference) {
  const std::vector<DualPoint>& points = search.history;
  const std::vector<Limit>& limits = search.limits;
  Program master;
  std::vector<Program::Term> terms;
  terms.reserve(points.size() + 1);
  for (const DualPoint& point : points) {
    terms.push_back({master.add_variable({0, 2}, search.objective(point) - reference), 1});
  }
  master.add_row(terms, {1, 1});
  for (std::size_t k = 0; k < limits.size(); ++k) {
    double most = 1e-9 * search.scales[k];
    for (std::size_t j = 0; j < points.size(); ++j) {
      terms[j].coefficient = points[j].emitted[k] - limits[k].cap;
      most = std::max(most, terms[j].coefficient);
    }
    terms.push_back({master.add_variable({0, 2 * most}, price_box[k]), -1});
    master.add_row(terms, {-unlimited, 0});
    terms.pop_back();
  }
  const ProgramPoint answer = solve_interior(master);
  if (answer.outcome != Outcome::solved) return std::nullopt;

  Blend mix;
  double total = 0;
  for (std::size_t j = 0; j < points.size(); ++j)
    total += mix.weights.emplace_back(answer.x[j] > 1e-11 ? answer.x[j] : 0);
  for (std::size_t j = 0; j < points.size(); ++j)
    mix.objective += (mix.weights[j] /= total) * search.objective(points[j]);
  for (std::size_t k = 0; k < limits.size(); ++k) {
    double over = 0;
    for (std::size_t j = 0; j < points.size(); ++j)
      over += mix.weights[j] * (points[j].emitted[k] - limits[k].cap);
    const bool slack = over < -1e-7 * search.scales[k] && -answer.y[k + 1] < 1e-9 * search.typical_prices[k];
    mix.prices.push_back(slack ? 0 : std::clamp(-answer.y[k + 1], 0.0, price_box[k]));
    if (!limits[k].is_hard()) mix.objective += limits[k].penalty * std::max(over, 0.0);
    if (limits[k].is_hard() && over > 1e-10 * search.scales[k]) mix.unmet.push_back(k);
  }
  return mix;
}

Solution mixed_schedule(PriceSearch& search, const Blend& mix, const DualPoint& best) {
  const Problem& problem = search.problem;
  Grid<double> mixed(problem.periods(), problem.units(), 0);
  double weight_so_far = 0;
  for (std::size_t j = 0; j < mix.weights.size(); ++j) {
    if (mix.weights[j] == 0) continue;
    (void)search.dispatch.at(search.history[j].prices);
    weight_so_far += mix.weights[j];
    const double share = mix.weights[j] / weight_so_far;
    for (std::size_t t = 0; t < problem.periods(); ++t) {
      // A running mean leaves an output that all the dispatches share exactly as it is.
      std::ranges::transform(mixed.row(t), search.dispatch.last().power.row(t), mixed.row(t).begin(),
                             [share](double mean, double next) { return mean + share * (next - mean); });
    }
  }
  (void)search.dispatch.at(best.prices);
  Solution solution = search.finish(best);
  solution.power = std::move(mixed);
  return solution;
}

}  // namespace

Solution cuts_on_prices(PriceSearch& search) {
  const std::vector<Limit>& limits = search.limits;
  if (search.history.empty() || !std::ranges::all_of(search.history, &DualPoint::solved)) return {};
  DualPoint best = std::ranges::max(search.history, {}, &DualPoint::bound);
  std::vector<double> price_box;
  for (std::size_t k = 0; k < limits.size(); ++k) {
    price_box.push_back(limits[k].is_hard() ? std::max(search.typical_prices[k], 2 * best.prices[k])
                                            : limits[k].penalty);
  }
  for (int round = 0; round < most_rounds; ++round) {
    if (best.bound > search.ceiling) return {Outcome::impossible};
    const std::optional<Blend> mix = best_mix(search, price_box, best.bound);
    if (!mix) break;
    if (mix->unmet.empty() &&
        mix->objective - best.bound <= 1e-10 * std::abs(best.bound) + 1e-14 * search.ceiling) {
      return mixed_schedule(search, *mix, best);
    }
    const bool repeated = mix->prices == search.history.back().prices;
    if (repeated && mix->unmet.empty()) break;
    for (const std::size_t k : mix->unmet) price_box[k] *= mix->prices[k] > price_box[k] / 2 ? 4 : 1;
    DualPoint point = search.evaluate(mix->prices);
    if (!point.solved) break;
    if (point.bound > best.bound) best = std::move(point);
  }
  return {};
}

}  // namespace ecodispatch
