#include "dispatch/prices/price_response.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/caps.hpp"
#include "dispatch/period/passes.hpp"
#include "problem/cap_groups.hpp"

namespace ecodispatch {
namespace {

constexpr double straight_curvature_share = 1e-9;  // Of the fleet's incremental cost per MW of its size.

/// to += a * b, over the periods [begin, end).
VECTORISED void add_products_between(std::size_t begin, std::size_t end, const double* a, const double* b,
                                     double* to) {
#pragma omp simd
  for (std::size_t t = begin; t < end; ++t) to[t] += a[t] * b[t];
}

bool is_between_corners(const Problem& problem, std::size_t t, std::size_t i, double power) {
  const Interval range = problem.range(t, i);
  return power > range.low + passes::headroom && power < range.high - passes::headroom &&
         std::ranges::none_of(problem.resources[i].kinks, [&](const Kink& kink) {
           return std::abs(power - kink.at) <= passes::headroom;
         });
}

}  // namespace

PriceResponse::PriceResponse(const Problem& problem)
    : problem_(problem),
      caps_(problem.rows_of(RowKind::cap)),
      periods_(problem.periods()),
      rates_(problem.units() * periods_),
      slopes_(problem.pollutants.size()),
      moves_(rates_.size()),
      inverse_total_rates_(periods_) {
  for (std::vector<std::size_t>& caps : cap_groups(caps_)) {
    const Limit first(caps_[caps.front()]);
    std::size_t end = 0;
    for (const std::size_t k : caps) end = std::max(end, caps_[k].terms[0].end);
    groups_.push_back({std::move(caps), first.units, first.pollutant, first.begin, end});
    slopes_[first.pollutant].resize(rates_.size());
  }
  double slopes = 0;
  double sizes = 0;
  for (const Resource& unit : problem.resources) {
    slopes += std::abs(unit.slope_at(unit.pmin));
    sizes += unit.pmax - unit.pmin;
  }
  least_curvature_ = straight_curvature_share * (slopes > 0 && sizes > 0 ? slopes / sizes : 1);
}

void PriceResponse::spread(const Group& group, std::span<const double> by_cap,
                           std::vector<double>& by_period) const {
  std::fill(by_period.data() + group.begin, by_period.data() + group.end, 0);
  for (const std::size_t k : group.caps) {
    const Term& term = caps_[k].terms[0];
    for (std::size_t t = term.begin; by_cap[k] != 0 && t < term.end; ++t) by_period[t] += by_cap[k];
  }
}

void PriceResponse::gather(const Group& group, std::span<const double> by_period,
                           std::vector<double>& by_cap) const {
  for (const std::size_t k : group.caps) {
    const Term& term = caps_[k].terms[0];
    by_cap[k] = std::accumulate(by_period.data() + term.begin, by_period.data() + term.end, 0.0);
  }
}

void PriceResponse::set(std::span<const double> prices, const Grid<double>& power) {
  std::vector<double>& outputs = moves_;
  std::vector<double>& curvatures = rates_;  // Infinite where a unit is held.
  for (std::size_t t = 0; t < periods_; ++t) {
    for (std::size_t i = 0; i < problem_.units(); ++i) {
      const double output = outputs[i * periods_ + t] = power(t, i);
      curvatures[i * periods_ + t] = is_between_corners(problem_, t, i, output)
                                         ? problem_.mode(t, i).objective.curvature(output)
                                         : unlimited;
    }
  }
  std::vector<double> price(periods_);
  for (const Group& group : groups_) {
    spread(group, prices, price);
    for (const std::size_t i : group.units) {
      const Resource& unit = problem_.resources[i];
      for (std::size_t t = group.begin, cell = i * periods_ + t; t < group.end; ++t, ++cell) {
        if (curvatures[cell] == unlimited) continue;
        curvatures[cell] += price[t] * unit.emissions[group.pollutant].curvature(outputs[cell]);
        double slope = unit.emissions[group.pollutant].slope(outputs[cell]);
        for (const Kink& kink : unit.kinks)
          slope += outputs[cell] > kink.at ? kink.rise_of(group.pollutant) : 0;
        slopes_[group.pollutant][cell] = slope;
      }
    }
  }
  for (double& rate : rates_) rate = 1 / std::max(rate, least_curvature_);
  std::ranges::fill(inverse_total_rates_, 0);
  for (std::size_t i = 0; i < problem_.units(); ++i)
    passes::add_multiple(periods_, 1, &rates_[i * periods_], inverse_total_rates_.data());
  for (double& sum : inverse_total_rates_) sum = sum > 0 ? 1 / sum : 0;
}

std::vector<double> PriceResponse::diagonal() const {
  std::vector<double> by_cap(caps_.size());
  std::vector<double> sums(periods_);
  std::vector<double> squares(periods_);
  for (const Group& group : groups_) {
    for (std::size_t t = group.begin; t < group.end; ++t) sums[t] = squares[t] = 0;
    for (const std::size_t i : group.units) {
      for (std::size_t t = group.begin, cell = i * periods_ + t; t < group.end; ++t, ++cell) {
        const double slope = slopes_[group.pollutant][cell];
        sums[t] += rates_[cell] * slope;
        squares[t] += rates_[cell] * slope * slope;
      }
    }
    for (std::size_t t = group.begin; t < group.end; ++t)
      squares[t] = std::max(squares[t] - sums[t] * sums[t] * inverse_total_rates_[t], 0.0);
    gather(group, squares, by_cap);
  }
  return by_cap;
}

std::vector<double> PriceResponse::times(std::span<const double> change) {
  std::vector<double> series(periods_);
  std::ranges::fill(moves_, 0);
  for (const Group& group : groups_) {
    spread(group, change, series);
    for (const std::size_t i : group.units) {
      add_products_between(group.begin, group.end, series.data(), &slopes_[group.pollutant][i * periods_],
                           &moves_[i * periods_]);
    }
  }
  std::vector<double> means(periods_);
  for (std::size_t first = 0; first < moves_.size(); first += periods_)
    add_products_between(0, periods_, &rates_[first], &moves_[first], means.data());
  for (std::size_t t = 0; t < periods_; ++t) means[t] *= inverse_total_rates_[t];
  for (std::size_t first = 0; first < moves_.size(); first += periods_) {
#pragma omp simd
    for (std::size_t t = 0; t < periods_; ++t)
      moves_[first + t] = rates_[first + t] * (moves_[first + t] - means[t]);
  }
  std::vector<double> product(change.size());
  for (const Group& group : groups_) {
    std::fill(series.data() + group.begin, series.data() + group.end, 0);
    for (const std::size_t i : group.units) {
      add_products_between(group.begin, group.end, &slopes_[group.pollutant][i * periods_],
                           &moves_[i * periods_], series.data());
    }
    gather(group, series, product);
  }
  return product;
}

}  // namespace ecodispatch
