#include "commit/lagrange/dispatch.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/coupling.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/simplex.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

constexpr double price_doubt = 0.02;  // The share by which the prices given may miss those of the dispatch.

void widen(Interval& range, double power) {
  range = {std::min(range.low, power), std::max(range.high, power)};
}

class NearDispatch {
 public:
  NearDispatch(Fleet& fleet, Commitment on);

  /// Widens the ranges to the plans that have weight.
  void cover_plans(const std::vector<Pool>& pools);
  /// Widens the ranges to each unit's answer to these prices.
  void cover_answers(const Multipliers& prices);
  /// Widens a period's ranges to ever further prices, until its demand lies well inside them.
  void make_room(std::size_t t, double doubt);
  DispatchAttempt solve(Multipliers prices, double cutoff);

 private:
  /// What the units could gain at the solution's own prices, on the tangents there. Widens the ranges to
  /// their answers.
  double cover_deviations(const Solution& solution, const Multipliers& prices);
  double cover_deviation(std::size_t i, const Solution& solution, UnitSolver& solver, Plan& plan);
  /// Makes the ranges fit the rules.
  void trim_ranges();

  Fleet& fleet_;
  Problem problem_;
  Grid<Interval> ranges_;
  std::vector<std::size_t> running_;  ///< The units with plans that are ever on.
  Fixings fixed_;
};

NearDispatch::NearDispatch(Fleet& fleet, Commitment on)
    : fleet_(fleet),
      problem_(fleet.open().committed(std::move(on))),
      ranges_(problem_.periods(), problem_.units(), {unlimited, -unlimited}),
      fixed_(problem_.units()) {
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    fixed_[i] = all_fixed(series_of(problem_.on, i));
    if (std::ranges::count(fixed_[i], Fixed::on) > 0) running_.push_back(i);
  }
}

void NearDispatch::cover_plans(const std::vector<Pool>& pools) {
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns) {
      if (column.weight == 0) continue;
      for (const std::size_t i : pool.units) {
        for (std::size_t t = 0; t < column.on.size(); ++t) {
          if (column.on[t] != 0) widen(ranges_(t, i), column.activity[t]);
        }
      }
    }
  }
}

void NearDispatch::cover_answers(const Multipliers& prices) {
  fleet_.set_prices(prices);
  fleet_.for_each(running_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    const std::size_t i = running_[k];
    const UnitModel& model = fleet_.model(i);
    if (!solver.solve(model, fleet_.prices_for(i), fixed_[i], unlimited, plan).has_plan) return;
    for (std::size_t t = 0; t < plan.on.size(); ++t) {
      const double power = plan.power[t];
      widen(ranges_(t, i), power);
      if (model.is_exact || power <= model.corners.front() || power >= model.corners.back()) continue;
      // On the true curve the answer lies somewhere between the neighbouring corners.
      widen(ranges_(t, i), *std::prev(std::ranges::lower_bound(model.corners, power)));
      widen(ranges_(t, i), *std::ranges::upper_bound(model.corners, power));
    }
  });
}

void NearDispatch::make_room(std::size_t t, double doubt) {
  const double demand = problem_.requirement(t);
  const double margin = 0.003 * demand;
  for (int round = 0; round < 12; ++round) {
    Interval sum;
    for (const std::size_t i : running_) sum = {sum.low + ranges_(t, i).low, sum.high + ranges_(t, i).high};
    if (sum.low <= demand - margin && demand + margin <= sum.high) return;
    const double shift = (sum.high - demand < demand - sum.low ? 1 : -1) * (doubt *= 2);
    for (const std::size_t i : running_) {
      if (problem_.on(t, i) == 0) continue;
      const UnitPrices prices = fleet_.prices_for(i);
      const double extra = shift + (problem_.generators[i].holds_reserve ? 0 : prices.reserve[t]);
      widen(ranges_(t, i), best_output(fleet_.model(i), prices, t, problem_.range(t, i), extra).power);
    }
  }
}

double NearDispatch::cover_deviation(std::size_t i, const Solution& solution, UnitSolver& solver,
                                     Plan& plan) {
  const UnitModel& model = fleet_.model(i);
  const Generator& unit = *model.unit;
  const Plan held{series_of(problem_.on, i), series_of(solution.power, i)};
  UnitPrices prices = fleet_.prices_for(i);
  const double value = fleet_.true_value(i, held);
  UnitModel kinks_alone;
  Vector net;
  double constant = 0;
  if (!model.is_exact) {
    kinks_alone = model;
    kinks_alone.emitted.clear();
    for (std::size_t k = 0; k < model.corners.size(); ++k)
      kinks_alone.costs[k] = unit.objective_at(model.corners[k]) - unit.objective.value(model.corners[k]);
    net.resize(padded(problem_.periods()));
    for (std::size_t t = 0; t < problem_.periods(); ++t) {
      const double power = held.power[t];
      net[t] = prices.net[t];
      const auto add_tangent = [&](const Smooth& curve, double weight) {
        net[t] -= weight * curve.slope(power);
        constant += held.on[t] * weight * (curve.value(power) - curve.slope(power) * power);
      };
      add_tangent(unit.objective, 1);
      for (const UnitModel::Emitted& emitted : model.emitted)
        add_tangent(unit.emissions[emitted.pollutant], prices.emission[emitted.pollutant][t]);
    }
    prices.net = net.data();
  }
  const double noise = 1e-10 * (std::abs(value) +
                                std::abs(unit.objective_at(unit.pmax)) * static_cast<double>(held.on.size()));
  const UnitSolver::Answer answer =
      solver.solve(model.is_exact ? model : kinks_alone, prices, fixed_[i], value - constant - noise, plan);
  for (std::size_t t = 0; answer.has_plan && t < plan.on.size(); ++t) widen(ranges_(t, i), plan.power[t]);
  return std::max(value - constant - answer.bound, 0.0);
}

double NearDispatch::cover_deviations(const Solution& solution, const Multipliers& prices) {
  fleet_.set_prices(prices);
  std::vector<double> gains(running_.size());
  fleet_.for_each(running_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    gains[k] = cover_deviation(running_[k], solution, solver, plan);
  });
  return std::accumulate(gains.begin(), gains.end(), 0.0);
}

void NearDispatch::trim_ranges() {
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    for (const std::size_t i : running_) {
      const Interval allowed = problem_.range(t, i);
      const auto within = [&](double power) { return std::max(std::min(power, allowed.high), allowed.low); };
      Interval& range = ranges_(t, i);
      range = range.low <= range.high ? Interval{within(range.low), within(range.high)} : allowed;
    }
  }
}

DispatchAttempt NearDispatch::solve(Multipliers prices, double cutoff) {
  // The ranges may be too narrow for any dispatch, so the rules may be missed at a price that none is worth.
  double dearest = 1e-9;
  for (const double price : prices.energy) dearest = std::max(dearest, std::abs(price));
  for (const std::size_t i : running_) {
    const Generator& unit = problem_.generators[i];
    dearest = std::max(dearest, std::abs(unit.slope_at(unit.pmax)));
  }
  Scope scope{{{0, SIZE_MAX}, {0, SIZE_MAX}, {0, SIZE_MAX}}};
  scope.ranges = &ranges_;
  scope.miss_price = 20 * dearest;
  Problem elastic = problem_;
  for (std::size_t k = 0; k < elastic.limits.size(); ++k) {
    Limit& limit = elastic.limits[k];
    limit.penalty =
        std::min(limit.penalty, 100 * std::max(problem_.typical_price(limit.pollutant), prices.limits[k]));
  }

  DispatchAttempt found;
  for (int round = 0; round < 20; ++round) {
    trim_ranges();
    Solution solution = solve_with_lines(elastic, scope, [&](const Transcription& stated) {
      const Program& program = stated.program();
      ProgramPoint point = is_linear(program) ? solve_simplex(program) : solve_interior(program, nullptr);
      if (point.outcome == Outcome::solved) prices = stated.multipliers(point);
      return point;
    });
    if (!solution.solved()) break;
    const double gain = cover_deviations(solution, prices);
    *solution.bound -= gain;
    const bool is_optimal = gain <= 1e-9 * std::abs(*solution.bound) + 1e-12;
    if (!is_optimal && *solution.bound < cutoff) continue;
    const bool is_feasible = obeys_system_rules(problem_, solution.power);
    for (std::size_t t = 0; !is_feasible && t < problem_.periods(); ++t)
      found.shortfalls.push_back(shortfall_in(problem_, solution.power, t));
    if (is_optimal && is_feasible) {
      found.candidate.objective = problem_.objective_at(solution.power);
      found.candidate.bound = *solution.bound;
      found.candidate.dispatch = std::move(solution);
    }
    break;
  }
  found.candidate.on = std::move(problem_.on);
  return found;
}

}  // namespace

DispatchAttempt dispatch_near(Fleet& fleet, Commitment on, const Bundle& near_by, double cutoff) {
  const Multipliers prices = near_by.prices();
  NearDispatch near(fleet, std::move(on));
  near.cover_plans(near_by.pools());
  const double mean = mean_size(prices.energy);
  std::vector<double> doubts;
  for (const double price : prices.energy)
    doubts.push_back(price_doubt * std::max({std::abs(price), mean / 10, 1e-9}));
  for (const double sign : {-1, 1}) {
    Multipliers shifted = prices;
    for (std::size_t t = 0; t < doubts.size(); ++t) shifted.energy[t] += sign * doubts[t];

    near.cover_answers(shifted);
  }
  fleet.set_prices(prices);
  for (std::size_t t = 0; t < doubts.size(); ++t) near.make_room(t, doubts[t]);
  return near.solve(prices, cutoff);
}

}  // namespace ecodispatch
