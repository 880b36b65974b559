#include "commit/lagrange/patterns.hpp"

#include <algorithm>
#include <cmath>

#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr double whole_enough = 1e-3;

}  // namespace

Patterns::Patterns(const Pool& pool) : pool_(pool) {
  for (std::size_t k = 0; k < pool.columns.size(); ++k) {
    if (pool.columns[k].weight == 0) continue;
    auto same = std::ranges::find_if(
        patterns_, [&](const Pattern& other) { return pool.columns[other.column].on == pool.columns[k].on; });
    if (same == patterns_.end()) same = patterns_.insert(same, {k});
    same->weight += pool.columns[k].weight;
  }
  for (Pattern& pattern : patterns_)
    pattern.units = std::min(static_cast<std::size_t>(pattern.weight + whole_enough), left());
}

std::size_t Patterns::left() const {
  std::size_t count = pool_.units.size();
  for (const Pattern& pattern : patterns_) count -= pattern.units;
  return count;
}

std::vector<double> Patterns::left_on() const {
  std::vector<double> on(pool_.columns.front().on.size());
  for (const Pattern& pattern : patterns_) {
    for (std::size_t t = 0; t < on.size(); ++t)
      on[t] += (pattern.weight - static_cast<double>(pattern.units)) * pool_.columns[pattern.column].on[t];
  }
  return on;
}

std::vector<bool> Patterns::whole_periods() const {
  return column_of<bool>(left_on(),
                         [](double count) { return std::abs(count - std::round(count)) < whole_enough / 2; });
}

void Patterns::round(double lean) {
  for (std::size_t count = left(); count > 0; --count) {
    const std::vector<double> on = left_on();
    const auto distance = [&](const Pattern& pattern) {
      if (static_cast<double>(pattern.units) >= pattern.weight) return unlimited;
      double sum = 0;
      for (std::size_t t = 0; t < on.size(); ++t) {
        const double off_by = pool_.columns[pattern.column].on[t] - on[t] / static_cast<double>(count) - lean;
        sum += off_by * off_by;
      }
      return sum;
    };
    ++std::ranges::min_element(patterns_, {}, distance)->units;
  }
  std::erase_if(patterns_, [](const Pattern& pattern) { return pattern.units == 0; });
}

Commitment rounded_commitment(const Bundle& bundle, const Problem& problem, double lean) {
  Commitment on(problem.periods(), problem.units(), 1);  // Renewables have no pool.
  for (const Pool& pool : bundle.pools()) {
    Patterns patterns(pool);
    patterns.round(lean);
    auto unit = pool.units.begin();
    for (const Patterns::Pattern& pattern : patterns.all()) {
      for (std::size_t k = 0; k < pattern.units; ++k)
        set_series(on, *unit++, pool.columns[pattern.column].on);
    }
  }
  return on;
}

}  // namespace ecodispatch
