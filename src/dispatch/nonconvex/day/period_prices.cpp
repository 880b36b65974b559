#include "dispatch/nonconvex/day/period_prices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

constexpr int price_iterations = 160;
constexpr double newest_weight = 0.08;  ///< In the averages.
constexpr double price_step_growth = 1.15;
constexpr double price_step_shrinkage = 0.7;
constexpr int failures_before_shrinking = 8;

/// The units' cheapest paths when the prices differ from the lattice's.
class PricedPaths {
 public:
  explicit PricedPaths(const Lattice& lattice)
      : power(lattice.periods(), lattice.units(), 0), lattice_(lattice), totals_(lattice.periods()) {}

  /// Returns the dual value.
  double solve(const std::vector<double>& changes) {
    shortfalls = lattice_.needed;
    double value = std::inner_product(changes.begin(), changes.end(), shortfalls.begin(), lattice_.revenue);
    for (std::size_t i = 0; i < lattice_.units(); ++i) {
      value += add_up(i, changes);
      trace_back(i);
    }
    return value;
  }

  Grid<double> power;
  std::vector<double> shortfalls;

 private:
  double add_up(std::size_t i, const std::vector<double>& changes) {
    for (std::size_t t = 0; t < totals_.size(); ++t) {
      const LatticeNodes& nodes = lattice_.nodes(t, i);
      std::vector<double>& total = totals_[t];
      total.assign(nodes.size(), 0);
      if (t > 0) lattice_.carry(i, t - 1, t, totals_[t - 1], total, scratch_);
      const double change = changes[t];
      for (std::size_t k = 0; k < total.size(); ++k)
        total[k] += nodes.floors[k] - change * nodes.delivered[k];
    }
    return least_of(totals_.back());
  }

  void trace_back(std::size_t i) {
    std::optional<IndexRange> allowed;
    for (std::size_t t = totals_.size(); t-- > 0;) {
      const std::vector<double>& total = totals_[t];
      const std::ptrdiff_t last = std::ssize(total) - 1;
      const IndexRange range = allowed.value_or(IndexRange{0, last});
      const auto begin = total.begin() + std::clamp<std::ptrdiff_t>(range.low, 0, last);
      const auto end = total.begin() + std::clamp<std::ptrdiff_t>(range.high, 0, last) + 1;
      const std::ptrdiff_t k = std::find(begin, end, least_of({begin, end})) - total.begin();
      const LatticeNodes& nodes = lattice_.nodes(t, i);
      power(t, i) = nodes.spots[k];
      shortfalls[t] -= nodes.delivered[k];
      allowed = nodes.follows;
      if (allowed) allowed = {k + allowed->low, k + allowed->high};
    }
  }

  const Lattice& lattice_;
  std::vector<std::vector<double>> totals_;  ///< By period and node, of the cheapest path up to it.
  std::vector<double> scratch_;
};

void blend_in(std::span<const double> newest, std::span<double> average) {
  for (std::size_t k = 0; k < average.size(); ++k) average[k] += newest_weight * (newest[k] - average[k]);
}

double root_mean_square(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

}  // namespace

// Units are loaded in the order of their average slopes.
OperatingPoint rough_operating_point(const RampedDay& day) {
  OperatingPoint point{std::vector<double>(day.periods()), Grid<double>(day.periods(), day.units(), 0)};
  for (std::size_t t = 0; t < day.periods(); ++t) {
    std::vector<std::pair<double, std::size_t>> merit;
    for (std::size_t i = 0; i < day.units(); ++i) {
      const UnitPeriod& slot = day.slots(t, i);
      const auto [low, high] = slot.range;
      point.power(t, i) = low;
      if (low < high)
        merit.emplace_back((slot.objective_at(high) - slot.objective_at(low)) / (high - low), i);
    }
    std::ranges::sort(merit);
    double left = day.shortfall(t, point.power.row(t));
    for (const auto& [slope, i] : merit) {
      const double added = std::clamp(left, 0.0, day.slots(t, i).range.high - point.power(t, i));
      point.power(t, i) += added;
      point.prices[t] = slope;
      left -= added;
      if (left <= 0) break;
    }
  }
  return point;
}

PeriodPrices raise_period_prices(const RampedDay& day, const OperatingPoint& start, double spacing,
                                 double first_step, Deadline& deadline) {
  const Lattice lattice(day, start, spacing);
  PricedPaths paths(lattice);
  std::vector<double> changes(day.periods());
  PeriodPrices best{.point = start, .bound = paths.solve(changes)};
  best.point.power = best.paths = paths.power;
  std::vector<double> direction = paths.shortfalls;
  const double typical = root_mean_square(start.prices) > 0 ? root_mean_square(start.prices) : 1;
  double length = first_step * typical;
  for (int iteration = 0, failures = 0; iteration < price_iterations && deadline.goes_on(); ++iteration) {
    const double size = root_mean_square(direction);
    if (size == 0) break;
    std::vector<double> trial = changes;
    for (std::size_t t = 0; t < trial.size(); ++t) trial[t] += length * direction[t] / size;
    const double value = paths.solve(trial);
    blend_in(paths.shortfalls, direction);
    for (std::size_t t = 0; t < trial.size(); ++t) blend_in(paths.power.row(t), best.point.power.row(t));
    if (value > best.bound) {
      best.bound = value;
      best.paths = paths.power;
      changes = std::move(trial);
      length = std::min(length * price_step_growth, typical);
      failures = 0;
    } else if (++failures % failures_before_shrinking == 0) {
      length *= price_step_shrinkage;
    }
  }
  for (std::size_t t = 0; t < changes.size(); ++t) best.point.prices[t] += changes[t];
  return best;
}

}  // namespace ecodispatch
