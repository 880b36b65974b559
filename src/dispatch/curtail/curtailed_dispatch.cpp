#include "dispatch/curtail/curtailed_dispatch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {

CurtailedDispatch::CurtailedDispatch(const Problem& problem, bool reciprocal_factors)
    : problem_(problem),
      limits_(caps_of(problem)),
      reciprocal_factors_(reciprocal_factors),
      pieces_(problem),
      solver_(pieces_, problem.losses),
      objective_(pieces_.objective()),
      stretches_(stretches(limits_, problem.periods())),
      units_(problem.pollutants.size()),
      solution_{.power = Grid<double>(problem.periods(), problem.units(), 0),
                .lambda = std::vector<std::optional<double>>(problem.periods())} {
  for (std::size_t pollutant = 0; pollutant < units_.size(); ++pollutant) {
    for (const Resource& unit : problem.resources) units_[pollutant].emplace_back(unit, pollutant);
  }
}

Interval CurtailedDispatch::bracket(std::size_t k) const {
  const Limit& limit = limits_[k];
  Interval bracket;
  for (const std::size_t i : limit.units) {
    const Interval ratios = units_[limit.pollutant][i].ratios();
    bracket = {std::min(bracket.low, 1.01 * ratios.low), std::max(bracket.high, ratios.high)};
  }
  return bracket;
}

// Section 4.9: of several limits, a unit keeps the highest price and the lowest ceiling.
std::size_t CurtailedDispatch::curtail(const Stretch& stretch, std::span<const double> thresholds) {
  std::vector<double> factors(problem_.units(), 1);
  for (const std::size_t k : stretch.limits) {
    const Limit& limit = limits_[k];
    for (const std::size_t i : limit.units) {
      factors[i] = std::max(factors[i], units_[limit.pollutant][i].price_factor(thresholds[k]));
    }
  }
  curves_ = objective_;
  for (std::size_t j = 0; j < pieces_.count(); ++j) curves_.scale(j, factors[pieces_.unit(j)]);

  ceilings_.assign(problem_.units(), unlimited);
  std::size_t strongest = 0;
  double most_taken = 0;
  for (const std::size_t k : stretch.limits) {
    const Limit& limit = limits_[k];
    double taken = 0;
    for (const std::size_t i : limit.units) {
      const double ceiling = units_[limit.pollutant][i].ceiling(thresholds[k], factors[i]);
      ceilings_[i] = std::min(ceilings_[i], ceiling);
      taken += problem_.resources[i].pmax - ceiling;
    }
    if (taken > most_taken) {
      most_taken = taken;
      strongest = k;
    }
  }
  return strongest;
}

void CurtailedDispatch::store(std::size_t t) {
  pieces_.join(solver_.x(), solution_.power.row(t));
  solution_.lambda[t] = solver_.price();
}

void CurtailedDispatch::run(std::span<const double> thresholds, std::size_t begin, std::size_t end,
                            std::vector<TraceTable>* trace) {
  solved_ = true;
  fallbacks_ = 0;
  auto stretch = std::ranges::lower_bound(stretches_, begin, {}, &Stretch::begin);
  for (; stretch != stretches_.end() && stretch->begin < end; ++stretch) {
    const std::size_t strongest = curtail(*stretch, thresholds);
    solver_.load(curves_);
    std::vector<std::size_t> short_periods;
    for (std::size_t t = stretch->begin; t < stretch->end; ++t) {
      const double requirement = problem_.requirement(t);
      pieces_.fill(t, solver_.box(), ceilings_);
      if (!stretch->limits.empty() && solver_.reach().high < requirement - power_slack(requirement)) {
        short_periods.push_back(t);
        continue;
      }
      TraceTable* table = trace == nullptr ? nullptr : &trace->emplace_back(solver_.trace_table(t));
      solved_ &=
          solver_.solve(requirement, t == stretch->begin ? NAN : solver_.extrapolate(requirement), table);
      store(t);
    }
    // Section 4.9: where the lowered ceilings cannot carry the load, emit least on the true limits.
    if (!short_periods.empty()) dispatch_least_emission(strongest, short_periods);
    fallbacks_ += short_periods.size();
  }
}

void CurtailedDispatch::run_least_emission(std::size_t k) {
  std::vector<std::size_t> periods(limits_[k].end - limits_[k].begin);
  std::iota(periods.begin(), periods.end(), limits_[k].begin);
  solved_ = true;
  dispatch_least_emission(k, periods);
}

void CurtailedDispatch::dispatch_least_emission(std::size_t k, std::span<const std::size_t> periods) {
  const Limit& limit = limits_[k];
  curves_ = pieces_.emissions(limit.pollutant, limit.units);
  std::vector<double> factors;
  for (const Resource& unit : problem_.resources) factors.push_back(unit.penalty_factor);
  for (std::size_t j = 0; j < pieces_.count(); ++j) curves_.scale(j, factors[pieces_.unit(j)]);
  // Units outside the limit all tie at no emission; a trace of the cost puts them in economic order.
  if (limit.units.size() < problem_.units()) curves_.add(objective_, 1e-9 * bracket(k).high);
  solver_.load(curves_);
  for (const std::size_t t : periods) {
    pieces_.fill(t, solver_.box());
    solved_ &= reciprocal_factors_ ? solver_.solve_reciprocal(problem_.requirement(t), factors)
                                   : solver_.solve(problem_.requirement(t), NAN);
    store(t);
    solution_.lambda[t].reset();  // This multiplier is an emission, not a price.
  }
}

}  // namespace ecodispatch
