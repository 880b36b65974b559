#include "commit/lagrange/tree/similar_units.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

// As logarithms of a ratio of sizes:
constexpr double same_size = 0.1;
constexpr double widest_class = 0.6;
constexpr double widest_top_class = 1;  // Of all units from some size up.

struct Traits {
  const Pool* pool;
  double size;      ///< The logarithm of its MW.
  double earnings;  ///< Per MW, over the horizon.
};

/// Where the widest gap of a trait lies, in units that are sorted by it. Gaps near the middle count more.
std::size_t widest_gap(std::span<const Traits> units, double Traits::*trait) {
  std::size_t best = 1;
  double widest = -1;
  for (std::size_t k = 1; k < units.size(); ++k) {
    const double balance =
        (units[k].*trait - units.front().*trait) * (units.back().*trait - units[k - 1].*trait);
    const double gap = (units[k].*trait - units[k - 1].*trait) * balance;
    if (gap > widest) std::tie(best, widest) = std::pair(k, gap);
  }
  return best;
}

class ClassMaker {
 public:
  explicit ClassMaker(std::size_t resources) : resources_(resources) {}

  void add(std::span<const Traits> units) {
    UnitClass made{std::vector<bool>(resources_), std::exp(std::ranges::min(units, {}, &Traits::size).size)};
    for (const Traits& traits : units) {
      for (const std::size_t i : traits.pool->units) made.has[i] = true;
    }
    if (std::ranges::count(classes, made.has, &UnitClass::has) == 0) classes.push_back(std::move(made));
  }

  void split_by_size(std::span<Traits> all, std::size_t begin, std::size_t end) {
    const std::span<Traits> units = all.subspan(begin, end - begin);
    const double span = units.back().size - units.front().size;
    if (span <= widest_class) add(units);
    if (span > same_size) {
      const std::size_t middle = begin + widest_gap(units, &Traits::size);
      split_by_size(all, begin, middle);
      split_by_size(all, middle, end);
      return;
    }
    if (all.back().size - units.front().size < widest_top_class) add(all.subspan(begin));
    std::vector<Traits> alike(units.begin(), units.end());
    std::ranges::stable_sort(alike, {}, &Traits::earnings);
    if (alike.size() == 1) return;
    const std::size_t middle = widest_gap(alike, &Traits::earnings);
    add(std::span(alike).first(middle));
    add(std::span(alike).subspan(middle));
  }

  std::vector<UnitClass> classes;

 private:
  std::size_t resources_;
};

}  // namespace

std::vector<UnitClass> similar_units(const Bundle& root, Fleet& fleet) {
  const Problem& problem = fleet.problem();
  fleet.set_prices(root.prices());
  UnitSolver solver(problem.periods());
  std::vector<Traits> units;
  for (const Pool& pool : root.pools()) {
    const Subproblem own = fleet.subproblem(pool.units.front());
    const double size = std::max(own.model.unit->pmax, -own.model.unit->pmin);
    if (!own.model.unit->holds_reserve() || own.model.always_runs || size == 0) continue;
    const std::span<const double> values = solver.period_values(own).first(problem.periods());
    units.push_back({&pool, std::log(size), -std::accumulate(values.begin(), values.end(), 0.0) / size});
  }
  std::ranges::stable_sort(units, {}, &Traits::size);
  ClassMaker maker(problem.units());
  if (!units.empty()) maker.split_by_size(units, 0, units.size());
  return std::move(maker.classes);
}

}  // namespace ecodispatch
