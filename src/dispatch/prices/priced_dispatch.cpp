#include "dispatch/prices/priced_dispatch.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "problem/cap_groups.hpp"

namespace ecodispatch {

/// Aligned so that two threads never write to one cache line.
struct alignas(64) PricedDispatch::Block {
  std::size_t stretch = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
  bool solved = true;
  double value = 0;
  double bound = 0;
  Vector sums{};   ///< The stretch's limits' emissions, then the lower triangle of their curvature.
  Vector drift{};  ///< d lambda / d price, by period and limit, to guess the next call's lambdas.
};

struct PricedDispatch::Worker {
  Worker(const Pieces& pieces, const Problem& problem, bool has_limits)
      : solver(pieces, problem.losses, has_limits ? Responses::wanted : Responses::none) {}

  PeriodSolver solver;
  CurveTable priced;
  std::vector<CurveTable> emissions;  ///< For each limit of the stretch.
  std::vector<const Limit*> emissions_of;
  std::vector<Vector> slopes;

  std::optional<std::pair<std::size_t, std::size_t>> prepared_for;  ///< The call and the stretch.
  std::size_t period = 0;                                           ///< Whose objective it has.
};

PricedDispatch::PricedDispatch(const Problem& problem, std::vector<Limit> limits, Hessian hessian,
                               int threads)
    : problem_(problem),
      limits_(std::move(limits)),
      hessian_(hessian),
      pieces_(problem),
      objective_(pieces_.objective()),
      stretches_(stretches(limits_, problem.periods())),
      workers_(static_cast<std::size_t>(threads_for(
          problem.periods() * problem.units() * (problem.losses ? problem.units() : 1), threads))),
      multipliers_(problem.periods()) {
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    const std::size_t depth = summed_in(s).size();
    for (std::size_t begin = stretches_[s].begin; begin < stretches_[s].end; begin += block_periods) {
      const std::size_t end = std::min(begin + block_periods, stretches_[s].end);
      blocks_.push_back({.stretch = s,
                         .begin = begin,
                         .end = end,
                         .sums = Vector(depth * (depth + 3) / 2),
                         .drift = Vector(depth * (end - begin))});
    }
  }
  std::vector<std::size_t> fleet(hessian == Hessian::products ? problem.units() : 0);
  std::iota(fleet.begin(), fleet.end(), 0);
  for (const Limit& limit : limits_) {
    if (!fleet.empty() && !fleet_emissions_.contains(limit.pollutant))
      fleet_emissions_.emplace(limit.pollutant, pieces_.emissions(limit.pollutant, fleet));
  }
  workers_.resize(std::min(workers_.size(), blocks_.size()));
  last_.power = Grid<double>::for_overwrite(problem.periods(), problem.units());
  last_.lambda.resize(problem.periods());
}

PricedDispatch::~PricedDispatch() = default;

void PricedDispatch::prepare(Worker& worker, std::size_t stretch, std::size_t t,
                             std::span<const double> prices) const {
  if (worker.prepared_for == std::pair(calls_, stretch) && pieces_.has_objective_of(t, worker.period)) return;
  worker.period = t;
  worker.prepared_for = {calls_, stretch};
  if (pieces_.has_objective_of(t, 0)) {
    worker.priced = objective_;
  } else {
    worker.priced = pieces_.objective(t);
  }
  hessian_ == Hessian::entries ? add_prices_by_limit(worker, stretch, prices)
                               : add_prices_by_unit(worker, stretch, prices);
  worker.solver.load(worker.priced, accuracy_);
}

void PricedDispatch::add_prices_by_limit(Worker& worker, std::size_t stretch,
                                         std::span<const double> prices) const {
  const std::vector<std::size_t>& limits = stretches_[stretch].limits;
  worker.emissions.resize(limits.size());
  worker.emissions_of.resize(limits.size());
  worker.slopes.resize(limits.size(), worker.solver.x());
  for (std::size_t slot = 0; slot < limits.size(); ++slot) {
    const Limit& limit = limits_[limits[slot]];
    const Limit* held = std::exchange(worker.emissions_of[slot], &limit);
    if (held == nullptr || held->pollutant != limit.pollutant || held->units.data() != limit.units.data()) {
      worker.emissions[slot] = pieces_.emissions(limit.pollutant, limit.units);
    }
    worker.priced.add(worker.emissions[slot], prices[limits[slot]]);
  }
}

void PricedDispatch::add_prices_by_unit(Worker& worker, std::size_t stretch,
                                        std::span<const double> prices) const {
  for (const auto& [pollutant, curves] : fleet_emissions_) {
    std::vector<double> by_unit(problem_.units());
    for (const std::size_t k : stretches_[stretch].limits) {
      if (limits_[k].pollutant != pollutant || prices[k] == 0) continue;
      for (const std::size_t i : limits_[k].units) by_unit[i] += prices[k];
    }
    CurveTable charged = curves;
    for (std::size_t j = 0; j < pieces_.count(); ++j) charged.scale(j, by_unit[pieces_.unit(j)]);
    worker.priced.add(charged, 1);
  }
}

void PricedDispatch::add_period(Worker& worker, Block& block, std::size_t t) {
  PeriodSolver& solver = worker.solver;
  multipliers_[t] = solver.multiplier();
  last_.lambda[t] = solver.price();
  pieces_.join(solver.x(), last_.power.row(t));
  const auto [value, bound] = solver.lagrangian();
  block.value += value;
  block.bound += bound;

  const std::size_t limits = worker.emissions.size();
  for (std::size_t k = 0; k < limits; ++k) {
    block.sums[k] += worker.emissions[k].evaluate(solver.box().on, solver.x(), worker.slopes[k]);
  }
  if (limits == 0) return;
  solver.respond(worker.slopes, std::span(block.drift).subspan((t - block.begin) * limits, limits),
                 std::span(block.sums).subspan(limits));
}

void PricedDispatch::run(Worker& worker, Block& block, std::span<const double> prices,
                         std::vector<TraceTable>* trace) {
  const std::span<const std::size_t> limits = summed_in(block.stretch);
  block.solved = true;
  block.value = block.bound = 0;
  std::ranges::fill(block.sums, 0);
  for (std::size_t t = block.begin; t < block.end; ++t) {
    prepare(worker, block.stretch, t, prices);
    const double requirement = problem_.requirement(t);
    double guess = t == block.begin ? NAN : worker.solver.extrapolate(requirement);
    if (calls_ > 0) {
      guess = multipliers_[t];
      for (std::size_t k = 0; k < limits.size(); ++k) {
        guess += block.drift[(t - block.begin) * limits.size() + k] *
                 (prices[limits[k]] - last_prices_[limits[k]]);
      }
    }
    if (t == block.begin || !problem_.has_ranges_of_period_before(t)) pieces_.fill(t, worker.solver.box());
    TraceTable* table = trace == nullptr ? nullptr : &trace->emplace_back(worker.solver.trace_table(t));
    block.solved &= worker.solver.solve(requirement, guess, table);
    add_period(worker, block, t);
  }
}

DualPoint PricedDispatch::at(std::span<const double> prices, std::vector<TraceTable>* trace,
                             Accuracy accuracy) {
  accuracy_ = accuracy;
  const auto work = [&](std::size_t thread, Block& block) {
    if (!workers_[thread]) workers_[thread] = std::make_unique<Worker>(pieces_, problem_, !limits_.empty());
    run(*workers_[thread], block, prices, trace);
  };
  if (workers_.size() == 1 || trace != nullptr) {
    for (Block& block : blocks_) work(0, block);
  } else {
#pragma omp parallel for schedule(dynamic) num_threads(static_cast <int>(workers_.size()))
    for (Block& block : blocks_) work(static_cast<std::size_t>(omp_get_thread_num()), block);
  }
  ++calls_;
  last_prices_.assign(prices.begin(), prices.end());

  DualPoint point{.prices = last_prices_, .emitted = std::vector<double>(prices.size())};
  for (const Block& block : blocks_) {
    point.solved &= block.solved;
    point.value += block.value;
    point.bound += block.bound;
    const std::span<const std::size_t> limits = summed_in(block.stretch);
    std::size_t cell = limits.size();
    for (std::size_t k = 0; k < limits.size(); ++k) {
      point.emitted[limits[k]] += block.sums[k];
      for (std::size_t l = 0; l <= k; ++l)
        point.curvature.push_back({limits[k], limits[l], block.sums[cell++]});
    }
  }
  if (hessian_ == Hessian::products) point.emitted = capped_amounts(problem_, last_.power);
  double constant = problem_.switching_cost;
  for (std::size_t k = 0; k < prices.size(); ++k) {
    constant -= prices[k] * limits_[k].cap;
    point.bound -= rounding_error * prices[k] * std::abs(limits_[k].cap);
  }
  point.value += constant;
  point.bound += constant;
  return point;
}

}  // namespace ecodispatch
