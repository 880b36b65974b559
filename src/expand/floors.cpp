#include "expand/floors.hpp"

#include <algorithm>
#include <numeric>

#include "commit/lagrange/subproblem/unit_model.hpp"
#include "expand/convex_only.hpp"
#include "problem/formulate.hpp"
#include "problem/reserve.hpp"

namespace ecodispatch {
namespace {

/// Takes up to count * widths from what is left, and returns the weighted sum taken.
VECTORISED double take(double count, const double* __restrict widths, const double* __restrict weights,
                       std::size_t size, double* __restrict left) {
  Lanes sums{};
  for (std::size_t block = 0; block < size; block += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t t = block + lane;
      const double offered = count * widths[t];
      const double taken = offered < left[t] ? offered : left[t];
      left[t] -= taken;
      sums[lane] += weights[t] * taken;
    }
  }
  return total(sums);
}

double slope_between(const OfferPoint& from, const OfferPoint& to) {
  return (to.cost - from.cost) / (to.power - from.power);
}

}  // namespace

Floors::Floors(const Trials& trials, bool all_optional)
    : system_(trials.system()),
      weights_(padded(system_.periods())),
      demand_(weights_.size()),
      initial_reserve_(reserve_asked(system_, installed_wind(system_))) {
  std::fill_n(weights_.begin(), system_.periods(), 1);
  for (const Sample& sample : system_.samples)
    std::fill(&weights_[sample.first - 1], &weights_[sample.last - 1] + 1, sample.weight);
  for (const Unit& unit : system_.units) {
    if (unit.availability.empty())
      initial_thermal_ = {initial_thermal_.min + unit.pmin, initial_thermal_.max + unit.pmax};
  }

  Case one_of_each = expanded_case(system_, Mix(system_.candidates.size(), 1));
  for (Unit& unit : one_of_each.units) unit.penalty_factor = 1;
  Problem problem = formulate_commitment(one_of_each, trials.goal());
  refuse_arcs(problem);
  for (std::size_t t = 0; t < problem.periods(); ++t) demand_[t] = problem.requirement(t);

  const auto pollutant =
      std::ranges::find(problem.pollutants, trials.options().pollutant) - problem.pollutants.begin();
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const bool is_candidate = i >= system_.units.size();
    problem.resources[i].switching.must_run &= !(is_candidate && all_optional);
    add_unit(problem.resources[i], is_candidate ? i - system_.units.size() : in_fleet, pollutant);
  }
  for (MeritOrder* order : {&costs_, &emissions_}) std::ranges::stable_sort(order->steps, {}, &Step::rate);
}

void Floors::add_unit(const Resource& unit, std::size_t candidate, std::size_t pollutant) {
  const UnitModel model = model_of(unit, system_.periods(), std::array{emission_of(pollutant)}, 0.01);
  costs_.is_valid &= model.cheapest_switch >= 0;
  emissions_.is_valid &= !unit.emissions[pollutant].concave_point(unit.pmin, unit.pmax);
  for (const auto& [order, amounts] :
       {std::pair(&costs_, &model.costs), std::pair(&emissions_, &model.curves[0].amounts)}) {
    std::vector<OfferPoint> corners;
    corners.reserve(model.corners.size());
    for (std::size_t k = 0; k < model.corners.size(); ++k)
      corners.push_back({model.corners[k], (*amounts)[k]});
    add_curve(*order, unit, unit.switching.must_run, candidate, std::move(corners));
  }
}

void Floors::add_curve(MeritOrder& order, const Resource& unit, bool always_runs, std::size_t candidate,
                       std::vector<OfferPoint> corners) const {
  if (!always_runs && corners[0].power == 0) corners[0].cost = std::min(corners[0].cost, 0.0);
  if (!always_runs && corners[0].power > 0) corners.insert(corners.begin(), {0, 0});
  std::vector<OfferPoint> hull;
  for (const OfferPoint& corner : corners) {
    while (hull.size() > 1 &&
           slope_between(hull[hull.size() - 2], hull.back()) >= slope_between(hull.back(), corner) - 1e-12)
      hull.pop_back();
    hull.push_back(corner);
  }
  const auto add = [&](std::vector<Step>& steps, double rate, Interval outputs) {
    Vector& widths = steps.emplace_back(Step{rate, candidate, Vector(weights_.size())}).widths;
    for (std::size_t t = 0; t < system_.periods(); ++t)
      widths[t] =
          std::clamp(unit.profile.empty() ? unit.pmax : unit.profile[t].high, outputs.low, outputs.high) -
          outputs.low;
  };
  if (hull[0].power != 0 || hull[0].cost != 0)
    add(order.forced, hull[0].cost * std::accumulate(weights_.begin(), weights_.end(), 0.0),
        {0, hull[0].power});
  for (std::size_t k = 1; k < hull.size(); ++k)
    add(order.steps, slope_between(hull[k - 1], hull[k]), {hull[k - 1].power, hull[k].power});
}

double Floors::fill(const MeritOrder& order, const Mix& mix) {
  if (!order.is_valid) return -unlimited;
  left_ = demand_;
  double sum = 0;
  for (const std::vector<Step>* steps : {&order.forced, &order.steps}) {
    for (const Step& step : *steps) {
      const double count = step.candidate == in_fleet ? 1 : static_cast<double>(mix[step.candidate]);
      if (count == 0) continue;
      const double taken = take(count, step.widths.data(), weights_.data(), left_.size(), left_.data());
      sum += step.rate * (steps == &order.forced ? count : taken);
    }
  }
  return sum;
}

double Floors::reserve_cost(const Mix& mix) const {
  if (!system_.reserve_rule) return 0;
  const ReserveRule& rule = *system_.reserve_rule;
  OutputRange thermal = initial_thermal_;
  double for_wind = 0;
  for (std::size_t k = 0; k < mix.size(); ++k) {
    const Unit& unit = system_.candidates[k].unit;
    const auto count = static_cast<double>(mix[k]);
    if (unit.wind_site.empty()) thermal = {thermal.min + count * unit.pmin, thermal.max + count * unit.pmax};
    if (!unit.wind_site.empty()) for_wind += rule.per_wind * count * unit.pmax;
  }
  double held = 0;
  for (std::size_t t = 0; t < system_.periods(); ++t) {
    const double surely_possible =
        rule.allow_shortfall ? std::max(thermal.max - std::max(demand_[t], thermal.min), 0.0) : unlimited;
    held += weights_[t] * std::min(initial_reserve_[t] + for_wind, surely_possible);
  }
  return rule.price * system_.period_hours * held;
}

}  // namespace ecodispatch
