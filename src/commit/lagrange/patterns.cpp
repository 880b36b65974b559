#include "commit/lagrange/patterns.hpp"

#include <algorithm>
#include <cmath>

#include "model/columns.hpp"

namespace ecodispatch {
namespace {

constexpr double whole_enough = 1e-3;

}  // namespace

Patterns::Patterns(const Pool& pool, Aspect aspect) : count_(pool.units.size()) {
  for (const PlanColumn& column : pool.columns) {
    if (column.weight == 0) continue;
    const std::vector<Choice>& choices = column.decisions().*aspect;
    auto same =
        std::ranges::find_if(patterns_, [&](const Pattern& other) { return *other.choices == choices; });
    if (same == patterns_.end()) same = patterns_.insert(same, {&choices});
    same->weight += column.weight;
  }
  for (Pattern& pattern : patterns_)
    pattern.units = std::min(static_cast<std::size_t>(pattern.weight + whole_enough), left());
}

std::size_t Patterns::left() const {
  std::size_t count = count_;
  for (const Pattern& pattern : patterns_) count -= pattern.units;
  return count;
}

std::vector<double> Patterns::sum_of_left() const {
  std::vector<double> sums(patterns_.front().choices->size());
  for (const Pattern& pattern : patterns_) {
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += (pattern.weight - static_cast<double>(pattern.units)) * (*pattern.choices)[k];
  }
  return sums;
}

std::vector<bool> Patterns::whole_places() const {
  return column_of<bool>(sum_of_left(),
                         [](double sum) { return std::abs(sum - std::round(sum)) < whole_enough / 2; });
}

void Patterns::round(double bias) {
  for (std::size_t count = left(); count > 0; --count) {
    const std::vector<double> sums = sum_of_left();
    const auto distance = [&](const Pattern& pattern) {
      if (static_cast<double>(pattern.units) >= pattern.weight) return unlimited;
      double squares = 0;
      for (std::size_t k = 0; k < sums.size(); ++k) {
        const double off_by = (*pattern.choices)[k] - sums[k] / static_cast<double>(count) - bias;
        squares += off_by * off_by;
      }
      return squares;
    };
    ++std::ranges::min_element(patterns_, {}, distance)->units;
  }
  std::erase_if(patterns_, [](const Pattern& pattern) { return pattern.units == 0; });
}

Commitment rounded_commitment(const Bundle& bundle, const Problem& problem, double bias) {
  Commitment on(problem.periods(), problem.units(), 1);
  for (std::size_t i = 0; i < problem.units(); ++i) {  // Separable resources have no pool.
    if (!problem.resources[i].holds_reserve()) set_series(on, i, problem.resources[i].switching.forced);
  }
  for (const Pool& pool : bundle.pools()) {
    Patterns patterns(pool, &Decisions::on);
    patterns.round(bias);
    auto unit = pool.units.begin();
    for (const Patterns::Pattern& pattern : patterns.all()) {
      for (std::size_t k = 0; k < pattern.units; ++k) set_series(on, *unit++, *pattern.choices);
    }
  }
  return on;
}

std::vector<Decisions> rounded_decisions(const Bundle& bundle, const Problem& problem) {
  const Commitment on = rounded_commitment(bundle, problem, 0);
  std::vector<Decisions> decisions;
  decisions.reserve(on.units());
  for (std::size_t i = 0; i < on.units(); ++i) decisions.push_back({series_of(on, i)});
  for (const Pool& pool : bundle.pools()) {
    for (const std::size_t i : pool.units) {
      const auto weight_if_same = [&](const PlanColumn& column) {
        return column.decisions().on == decisions[i].on ? column.weight : -1;
      };
      decisions[i] = std::ranges::max_element(pool.columns, {}, weight_if_same)->decisions();
      decisions[i].directions.clear();
    }
  }
  const auto has_directions = [](const Pool& pool) { return !pool.fixed.directions.empty(); };
  if (std::ranges::none_of(bundle.pools(), has_directions)) return decisions;
  const Grid<double> power = bundle.mixed_power();
  for (const Pool& pool : bundle.pools()) {
    for (std::size_t t = 0; t < pool.columns.front().decisions().directions.size(); ++t) {
      for (const std::size_t i : pool.units)
        decisions[i].directions.push_back(power(t, pool.units.front()) < 0 ? only_charging
                                                                           : only_discharging);
    }
  }
  return decisions;
}

}  // namespace ecodispatch
