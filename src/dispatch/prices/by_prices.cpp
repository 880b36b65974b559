#include "dispatch/prices/by_prices.hpp"

#include <algorithm>

#include "dispatch/prices/price_search.hpp"
#include "dispatch/program/transcription.hpp"
#include "problem/cap_groups.hpp"

namespace ecodispatch {
namespace {

// The search's work, in what the interior-point method spends on one unit in one period. It is measured, and
// counts for each ordered pair of caps that share a stretch.
constexpr double pair_work_per_output = 1.0 / 2000;
constexpr double pair_work_per_block = 1.0 / 5;
constexpr double negligible_pair_work = 2500;

constexpr int most_rounds_of_caps = 6;

bool suits_price_search(const Problem& problem, std::span<const Limit> limits) {
  if (limits.size() <= most_limits_for_cuts) return true;
  std::vector<std::pair<std::size_t, double>> changes;
  for (const Limit& limit : limits) changes.insert(changes.end(), {{limit.begin, 1}, {limit.end, -1}});
  std::ranges::sort(changes);
  double work = 0;
  double depth = 0;
  for (std::size_t k = 0; k + 1 < changes.size(); ++k) {
    depth += changes[k].second;
    const std::size_t length = changes[k + 1].first - changes[k].first;
    const std::size_t blocks = (length + PricedDispatch::block_periods - 1) / PricedDispatch::block_periods;
    work += depth * depth *
            (pair_work_per_output * static_cast<double>(length * problem.units()) +
             pair_work_per_block * static_cast<double>(blocks));
  }
  return work <= negligible_pair_work + static_cast<double>(problem.periods() * problem.units());
}

/// Conjugate gradients need few steps where the caps differ in their units, and many for windows alone. A
/// dual with corners is worth trying only if there is no other way.
bool suits_products(const Problem& problem) {
  if (problem.losses || cap_groups(problem.rows_of(RowKind::cap)).size() <= most_limits_for_cuts)
    return false;
  const auto is_curved = [](const Resource& unit) { return unit.objective.curvature(unit.pmax) > 0; };
  return 2 * std::ranges::count_if(problem.resources, is_curved) > std::ssize(problem.resources) ||
         !fits_one_program(problem);
}

Solution search_prices(const Problem& problem, std::vector<Limit> limits, const Settings& settings,
                       Hessian hessian = Hessian::entries) {
  PriceSearch search(problem, std::move(limits), hessian, settings);
  if (search.limits.empty()) {
    const DualPoint point = search.dispatch.at({}, settings.trace);
    return point.solved ? search.finish(point) : Solution{};
  }
  Solution solution = newton_on_prices(search);
  if (solution.outcome == Outcome::failed && !problem.losses &&
      search.limits.size() <= most_limits_for_cuts) {
    solution = cuts_on_prices(search);
  }
  if (search.trace) settings.trace->push_back(std::move(*search.trace));
  return solution;
}

/// Leaving caps out relaxes the problem, so a bound or a proof that there is no schedule holds for the whole.
Solution search_exceeded_caps(const Problem& problem, std::span<const Limit> all, const Settings& settings) {
  std::vector<Limit> stated;
  std::vector<std::optional<std::size_t>> places(all.size());
  for (int round = 1; !settings.is_stopped(); ++round) {
    Solution solution = search_prices(problem, stated, round == 1 ? Settings{settings.threads} : settings);
    if (!solution.solved()) return solution;
    const std::vector<double> emitted = capped_amounts(problem, solution.power);
    std::vector<double> prices(all.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (places[k]) {
        prices[k] = solution.limit_prices[*places[k]];
      } else if (emitted[k] > all[k].cap) {
        places[k] = stated.size();
        stated.push_back(all[k]);
      }
    }
    if (stated.size() == solution.limit_prices.size()) {
      solution.limit_prices = std::move(prices);
      return solution;
    }
    if (round < most_rounds_of_caps && suits_price_search(problem, stated)) continue;
    if (suits_products(problem)) return search_prices(problem, caps_of(problem), settings, Hessian::products);
    if (fits_one_program(problem)) break;
  }
  return {};
}

}  // namespace

Solution solve_periods_apart(const Problem& problem, const Settings& settings) {
  std::vector<Limit> limits = caps_of(problem);
  return suits_price_search(problem, limits) ? search_prices(problem, std::move(limits), settings)
                                             : search_exceeded_caps(problem, limits, settings);
}

}  // namespace ecodispatch
