#include "commit/lagrange/near_dispatch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "commit/lagrange/best_response.hpp"
#include "dispatch/coupling.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/simplex.hpp"
#include "dispatch/program/transcription.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

constexpr double price_doubt = 0.02;  // The share by which the prices given may miss those of the dispatch.
constexpr double demand_margin = 0.003;  // The share of the demand that the ranges leave to either side.
constexpr int most_widenings = 20;
// The ranges may be too narrow for any dispatch, so rows may be missed at multiples of the dearest price.
constexpr double miss_price_factor = 20;
constexpr double priced_miss_factor = 4;  // A shortfall's price counts for so much less among the dearest.

constexpr double change_price_factor = 5;
constexpr double limit_price_factor = 100;

void widen(Interval& range, double power) {
  range = {std::min(range.low, power), std::max(range.high, power)};
}

Commitment commitment_in(std::span<const Decisions> decisions) {
  Commitment on(decisions.front().on.size(), decisions.size(), 0);
  for (std::size_t i = 0; i < decisions.size(); ++i) set_series(on, i, decisions[i].on);
  return on;
}

class NearDispatch {
 public:
  NearDispatch(Fleet& fleet, std::span<const Decisions> decisions);

  /// Widens the ranges to the plans that have weight.
  void cover_plans(const std::vector<Pool>& pools);
  /// Widens the ranges to each unit's best plan at these prices.
  void cover_best_plans(const DualPrices& prices);
  /// Widens a period's ranges to ever further prices, until its demand lies well inside them.
  void surround_demand(std::size_t t, double doubt, const Grid<double>& mixed);
  /// States the lines that it has met.
  void state_lines(const Bundle& near_by);
  DispatchAttempt solve(const Multipliers& near, Search& search);

 private:
  /// Lets the limits be missed, and returns the price per MW at which the other rows may be.
  double make_elastic(const Multipliers& near);
  /// What the units could gain at the solution's own prices. Widens the ranges to their responses.
  double cover_responses(const Solution& solution, const ResourcePrices& prices);
  /// Makes the ranges fit the rules.
  void trim_ranges();
  [[nodiscard]] DispatchAttempt conclude(Solution solution, bool is_optimal);

  Fleet& fleet_;
  std::span<const Decisions> decisions_;
  Problem problem_;
  Grid<Interval> ranges_;
  std::vector<std::size_t> running_;  ///< The units that are ever on.
  std::vector<std::size_t>
      narrowed_;  ///< Those of them that are not stated in full, as storage, links and cycling are.
  StatedLines lines_{StatedLines::Sides::overloaded};
  double dearest_line_ = 0;  ///< Where outputs have little hold on a line, its price is far above all others.
  std::vector<double> own_prices_;  ///< By row: its shortfall price before it was made elastic.
};

NearDispatch::NearDispatch(Fleet& fleet, std::span<const Decisions> decisions)
    : fleet_(fleet),
      decisions_(decisions),
      problem_(committed(fleet.problem(), commitment_in(decisions))),
      ranges_(problem_.periods(), problem_.units(), {unlimited, -unlimited}) {
  if (problem_.has_choices()) problem_ = decided(std::move(problem_), decisions);
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (std::ranges::count(decisions[i].on, 1) == 0) continue;
    running_.push_back(i);
    // The awards of several products are most of a unit's variables, and its range would save little.
    const Resource& unit = problem_.resources[i];
    const bool is_narrowed =
        !unit.storage && !unit.cycling && unit.role != Role::link && unit.products.size() < 2;
    if (is_narrowed) narrowed_.push_back(i);
    for (std::size_t t = 0; !is_narrowed && t < problem_.periods(); ++t) ranges_(t, i) = problem_.range(t, i);
  }
}

void NearDispatch::cover_plans(const std::vector<Pool>& pools) {
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns) {
      if (column.weight == 0) continue;
      for (const std::size_t i : pool.units) {
        for (std::size_t t = 0; t < problem_.periods(); ++t) {
          if (column.decisions().on[t] != 0) widen(ranges_(t, i), column.activity[t]);
        }
      }
    }
  }
}

void NearDispatch::state_lines(const Bundle& near_by) {
  const StatedLines& seen = near_by.rows().lines().stated();
  for (std::size_t k = 0; k < seen.size(); ++k) lines_.add(problem_, seen, k);
  for (const double price : near_by.centre().lines) dearest_line_ = std::max(dearest_line_, price);
}

void NearDispatch::cover_best_plans(const DualPrices& prices) {
  fleet_.set_prices(prices);
  fleet_.for_each(narrowed_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    const std::size_t i = narrowed_[k];
    if (!solver.solve(fleet_.subproblem(i), decisions_[i], unlimited, plan).has_plan) return;
    for (std::size_t t = 0; t < plan.on.size(); ++t) {
      const UnitModel& model = fleet_.model(i).in(t);
      const double power = plan.power[t];
      widen(ranges_(t, i), power);
      if (model.is_exact || power <= model.corners.front() || power >= model.corners.back()) continue;
      // On the true curve the best output lies somewhere between the neighbouring corners.
      widen(ranges_(t, i), *std::prev(std::ranges::lower_bound(model.corners, power)));
      widen(ranges_(t, i), *std::ranges::upper_bound(model.corners, power));
    }
  });
}

void NearDispatch::surround_demand(std::size_t t, double doubt, const Grid<double>& mixed) {
  constexpr int most_doublings = 12;
  double demand = problem_.requirement(t);
  const double margin = demand_margin * std::abs(demand);
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (!problem_.resources[i].trajectories.empty() && problem_.on(t, i) == 0)
      demand -= problem_.amount_while_off(Quantity::power, t, i);
  }
  for (int round = 0; round < most_doublings; ++round) {
    Interval sum;
    for (const std::size_t i : running_) {
      if (problem_.on(t, i) == 0) continue;
      // What storage gives in one period it lacks in another, so its range is no margin.
      const Resource& unit = problem_.resources[i];
      const double given = unit.storage || unit.role == Role::link ? unit.yield * mixed(t, i) : NAN;
      const Interval range = std::isnan(given) ? ranges_(t, i) : Interval{given, given};
      sum = {sum.low + range.low, sum.high + range.high};
    }
    if (sum.low <= demand - margin && demand + margin <= sum.high) return;
    const double shift = (sum.high - demand < demand - sum.low ? 1 : -1) * (doubt *= 2);
    for (const std::size_t i : narrowed_) {
      if (problem_.on(t, i) == 0) continue;
      const Subproblem own = fleet_.subproblem(i);
      widen(ranges_(t, i), best_output(own.model, own.prices, t, problem_.range(t, i), shift).power);
    }
  }
}

double NearDispatch::cover_responses(const Solution& solution, const ResourcePrices& prices) {
  std::vector<double> gains(narrowed_.size());
  fleet_.for_each(narrowed_.size(), [&](std::size_t k, UnitSolver& /*solver*/, Plan& plan) {
    const std::size_t i = narrowed_[k];
    gains[k] = best_response(problem_, prices.of(i), i, solution.power, plan.power);
    for (std::size_t t = 0; t < plan.power.size(); ++t) widen(ranges_(t, i), plan.power[t]);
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

double NearDispatch::make_elastic(const Multipliers& near) {
  double dearest = std::max(1e-9, dearest_line_ / priced_miss_factor);
  for (const double price : near.energy) dearest = std::max(dearest, std::abs(price));
  for (const std::size_t i : running_) {
    const Mode& top = problem_.resources[i].all_modes().back();
    dearest = std::max(dearest, std::abs(top.slope_at(top.pmax)) /
                                    (problem_.resources[i].role == Role::unserved ? priced_miss_factor : 1));
  }
  for (std::size_t r = 0; r < problem_.rows.size(); ++r) {
    CouplingRow& row = problem_.rows[r];
    own_prices_.push_back(row.shortfall_price);
    const double price = r < near.rows.size() ? std::abs(near.rows[r]) : 0;
    if (!is_limit(row.kind))
      dearest = std::max({dearest, price / 4, row.is_hard() ? 0 : row.shortfall_price / priced_miss_factor});
    if (is_limit(row.kind) && row.is_hard())
      row.shortfall_price = limit_price_factor * std::max(dearest / problem_.rate_of(row), price);
  }
  for (std::size_t line = 0; problem_.network && line < problem_.network->limits.size(); ++line) {
    if (const double price = problem_.network->overload_prices[line]; price < unlimited)
      dearest = std::max(dearest, price / priced_miss_factor);
  }
  return miss_price_factor * dearest;
}

DispatchAttempt NearDispatch::conclude(Solution solution, bool is_optimal) {
  // A tier's row is missed only at the price of a higher tier.
  problem_.rows.resize(fleet_.problem().rows.size(), {});
  for (std::size_t r = 0; r < problem_.rows.size(); ++r) problem_.rows[r].shortfall_price = own_prices_[r];
  DispatchAttempt attempt;
  for (std::size_t t = 0; t < problem_.periods(); ++t) {
    const double shortfall = shortfall_in(problem_, solution.power, t);
    attempt.shortfalls.push_back(shortfall > 10 * power_slack(0) ? shortfall : 0);
  }
  if (!is_optimal || !obeys_system_rules(problem_, solution.power)) return attempt;
  if (fleet_.problem().has_choices()) problem_ = committed(fleet_.problem(), std::move(problem_.on));
  const double objective = problem_.objective_at(solution.power);
  attempt.candidate = {std::move(problem_.on), std::move(solution), objective};
  return attempt;
}

DispatchAttempt NearDispatch::solve(const Multipliers& near, Search& search) {
  Scope scope{Relaxation::of_all({0, SIZE_MAX})};
  scope.by_kind.at(static_cast<std::size_t>(RowKind::final_energy)) = {};
  scope.ranges = &ranges_;
  scope.lines = lines_;
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (decisions_[i].directions.empty()) continue;
    if (scope.charging.empty()) scope.charging = Commitment(problem_.periods(), problem_.units(), 0);
    set_series(scope.charging, i, decisions_[i].directions);
  }
  scope.miss_price = make_elastic(near);
  if (!problem_.modes.empty()) scope.change_price = change_price_factor * scope.miss_price;
  const Settings settings = search.dispatch_settings();
  ResourcePrices prices(problem_);

  for (int round = 0; round < most_widenings; ++round) {
    trim_ranges();
    LpBasis basis;
    Solution solution = solve_with_lines(problem_, scope, [&](const Transcription& stated) {
      const Program& program = stated.program();
      ProgramPoint point =
          is_linear(program) ? solve_simplex(program, settings, basis) : solve_interior(program, settings);

      if (point.outcome == Outcome::solved) prices.set(stated.multipliers(point));
      return point;
    });
    if (!solution.solved()) break;
    const double gain = cover_responses(solution, prices);
    *solution.bound -= gain;
    const bool is_optimal = gain <= 1e-9 * std::abs(*solution.bound) + 1e-12;
    const bool may_win = *solution.bound < search.best().objective;
    if (may_win && (!is_optimal || hold_storage_directions(problem_, solution.power, scope))) continue;
    return conclude(std::move(solution), is_optimal && may_win);
  }
  return {};
}

}  // namespace

DispatchAttempt dispatch_near(Fleet& fleet, std::span<const Decisions> decisions, const Bundle& near_by,
                              Search& search) {
  const DualPrices prices = near_by.prices();
  NearDispatch near(fleet, decisions);
  near.cover_plans(near_by.pools());
  near.state_lines(near_by);
  const double mean = mean_size(prices.energy);
  std::vector<double> doubts;
  for (const double price : prices.energy)
    doubts.push_back(price_doubt * std::max({std::abs(price), mean / 10, 1e-9}));
  for (const double sign : {-1, 1}) {
    DualPrices shifted = prices;
    for (std::size_t t = 0; t < doubts.size(); ++t) shifted.energy[t] += sign * doubts[t];
    near.cover_best_plans(shifted);
  }
  fleet.set_prices(prices);
  const Grid<double> mixed = fleet.problem().has_storage() || fleet.problem().has_any(Role::link)
                                 ? near_by.mixed_power()
                                 : Grid<double>();
  for (std::size_t t = 0; t < doubts.size(); ++t) near.surround_demand(t, doubts[t], mixed);
  return near.solve(prices, search);
}

}  // namespace ecodispatch
