// Where nothing ties the periods together, the dynamic program has one state, and each period is a choice of
// how many units of each kind to run. Branch and bound finds it, with the Lagrangian bound at many prices at
// once.
#include <algorithm>
#include <cmath>

#include "commit/lagrange/subproblem/unit_model.hpp"
#include "commit/methods.hpp"
#include "commit/period_cost.hpp"
#include "model/machine.hpp"
#include "problem/features.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t price_count = 64;
constexpr std::size_t most_nodes =
    50'000;  // In one period. Many similar units, or a cap, leave the bounds too weak.
using ByPrice = std::array<double, price_count>;

/// Sets `sum` to base + count * each, and returns the largest of sum + rest.
VECTORISED double add_and_bound(const ByPrice& base, double count, const ByPrice& each, const ByPrice& rest,
                                ByPrice& __restrict sum) {
  Lanes largest;
  largest.fill(-unlimited);
  for (std::size_t block = 0; block < price_count; block += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t k = block + lane;
      sum[k] = base[k] + count * each[k];
      const double bound = sum[k] + rest[k];
      largest[lane] = bound > largest[lane] ? bound : largest[lane];
    }
  }
  return std::max(std::max(std::max(largest[0], largest[1]), std::max(largest[2], largest[3])),
                  std::max(std::max(largest[4], largest[5]), std::max(largest[6], largest[7])));
}

/// Identical thermal units.
struct Kind {
  Group units;
  const Resource* unit;
  std::size_t least;         ///< On.
  ByPrice value{};           ///< Of one that is on: cost less revenue.
  ByPrice best_from_here{};  ///< Of this kind and those after it, each at its best count.
  double capacity_from_here = 0;
  std::size_t count = 0;
  std::vector<ByPrice> sums{};                          ///< By count: the value of the kinds so far.
  std::vector<std::pair<double, std::size_t>> order{};  ///< The counts, by their bounds.
};

class PeriodSearch {
 public:
  explicit PeriodSearch(const Problem& problem);

  /// False if the period has no commitment.
  bool solve(std::size_t t, Schedule& schedule);
  [[nodiscard]] bool has_doubt() const { return has_doubt_; }
  /// It never does where overloads rule commitments out, since no quicker method knows that rule.
  [[nodiscard]] bool gave_up() const {
    return nodes_ > most_nodes && (!problem_.has_line_limits() || problem_.network->redispatches);
  }

 private:
  void choose_prices();
  void branch(std::size_t depth, const ByPrice& value, Interval running);
  void dispatch_counts();
  [[nodiscard]] bool lines_allow_any();

  const Problem& problem_;
  PeriodCost period_cost_;
  std::vector<Kind> kinds_;  ///< The largest first, and a last one without units.
  std::vector<std::size_t> renewables_;
  ByPrice net_{}, reserve_{};  ///< Energy earns their sum.

  std::size_t period_ = 0;
  double required_reserve_ = 0;
  Interval thermal_output_;  ///< That the renewables leave.
  double best_ = unlimited;  ///< Minus infinity once it is clear that nothing will do.
  int failures_ = 0;
  std::size_t nodes_ = 0;
  Schedule* schedule_ = nullptr;
  bool has_doubt_ = false;
};

PeriodSearch::PeriodSearch(const Problem& problem) : problem_(problem), period_cost_(problem) {
  for (Group& units : identical_units(problem)) {
    const Resource& unit = problem_.resources[units.front()];
    const std::size_t least = problem.resources[units.front()].switching.must_run ? units.size() : 0;
    if (!unit.profile.empty()) renewables_.push_back(units.front());
    if (unit.profile.empty()) kinds_.push_back({std::move(units), &unit, least});
  }
  std::ranges::stable_sort(kinds_, {},
                           [](const Kind& kind) { return std::pair(kind.least == 0, -kind.unit->pmax); });
  choose_prices();
  kinds_.emplace_back();
  for (std::size_t k = kinds_.size() - 1; k-- > 0;) {
    Kind& kind = kinds_[k];
    const UnitModel model = model_of(*kind.unit, 1, {}, 1e-4);
    const auto all = static_cast<double>(kind.units.size());
    kind.value.fill(unlimited);
    for (std::size_t corner = 0; corner < model.corners.size(); ++corner) {
      for (std::size_t p = 0; p < price_count; ++p)
        kind.value[p] = std::min(kind.value[p], model.costs[corner] - net_[p] * model.corners[corner] -
                                                    reserve_[p] * kind.unit->pmax);
    }
    for (std::size_t p = 0; p < price_count; ++p)
      kind.best_from_here[p] = kinds_[k + 1].best_from_here[p] +
                               kind.value[p] * (kind.value[p] < 0 ? all : static_cast<double>(kind.least));
    kind.capacity_from_here = kinds_[k + 1].capacity_from_here + all * kind.unit->pmax;
    kind.sums.resize(kind.units.size() + 1);
  }
}

// Any prices give a bound. These span the fleet's slopes, and what its units lose by idling, per MW.
void PeriodSearch::choose_prices() {
  Interval slopes{unlimited, 0};
  double idling = 0;
  for (const Kind& kind : kinds_) {
    const Resource& unit = *kind.unit;
    slopes = {std::min(slopes.low, unit.slope_at(unit.pmin)),
              std::max(slopes.high, unit.slope_at(unit.pmax))};
    if (unit.pmax > 0)
      idling += std::abs(unit.objective_at(unit.pmin) - unit.pmin * unit.slope_at(unit.pmin)) / unit.pmax /
                static_cast<double>(kinds_.size());
  }
  slopes.low = std::min(slopes.low, slopes.high);
  std::size_t p = 1;
  for (const auto& [share, count] :
       {std::pair(0.0, 27), std::pair(0.15, 12), std::pair(0.4, 12), std::pair(0.9, 12)}) {
    for (int k = 0; k < count; ++k, ++p) {
      net_[p] = std::lerp(slopes.low, slopes.high, k / (count - 1.0));
      reserve_[p] = share * idling;
    }
  }
}

void PeriodSearch::dispatch_counts() {
  for (const Kind& kind : kinds_) {
    for (std::size_t k = 0; k < kind.units.size(); ++k)
      period_cost_.set_unit(kind.units[k], k < kind.count
                                               ? std::optional(period_cost_.full_range(kind.units[k]))
                                               : std::nullopt);
  }
  const PeriodCost::Value value = period_cost_.solve();
  has_doubt_ |= value.cost == unlimited && value.bound < unlimited;
  if (best_ == unlimited && value.cost == unlimited && ++failures_ == 8 && !lines_allow_any())
    best_ = -unlimited;
  if (!(value.cost < best_)) return;
  best_ = value.cost;
  std::ranges::copy(period_cost_.power(), schedule_->power.row(period_).begin());
  for (const Kind& kind : kinds_) {
    for (std::size_t k = 0; k < kind.units.size(); ++k)
      schedule_->on(period_, kind.units[k]) = k < kind.count ? 1 : 0;
  }
}

void PeriodSearch::branch(std::size_t depth, const ByPrice& value, Interval running) {
  ++nodes_;
  if (gave_up()) return;
  Kind& kind = kinds_[depth];
  const double slack = power_slack(thermal_output_.high);
  const double needed = std::max(thermal_output_.low, running.low) + required_reserve_;
  if (running.low > thermal_output_.high + slack || running.high + kind.capacity_from_here < needed - slack)
    return;
  if (kind.units.empty()) return dispatch_counts();
  kind.order.clear();
  for (std::size_t count = kind.least; count <= kind.units.size(); ++count) {
    const double bound = add_and_bound(value, static_cast<double>(count), kind.value,
                                       kinds_[depth + 1].best_from_here, kind.sums[count]);
    if (bound < best_) kind.order.emplace_back(bound, count);
  }
  std::ranges::sort(kind.order);
  for (const auto& [bound, count] : kind.order) {
    if (bound >= best_) break;
    kind.count = count;
    const auto on = static_cast<double>(count);
    branch(depth + 1, kind.sums[count],
           {running.low + on * kind.unit->pmin, running.high + on * kind.unit->pmax});
  }
}

// Spares the search of every combination in a period whose load the lines cannot carry.
bool PeriodSearch::lines_allow_any() {
  if (!problem_.has_line_limits() || !problem_.network->redispatches) return true;
  for (const Kind& kind : kinds_) {
    for (const std::size_t i : kind.units) period_cost_.set_unit(i, Interval{0, kind.unit->pmax});
  }
  return period_cost_.solve().bound < unlimited;
}

bool PeriodSearch::solve(std::size_t t, Schedule& schedule) {
  period_ = t;
  required_reserve_ = problem_.reserve(t);
  schedule_ = &schedule;
  best_ = unlimited;
  failures_ = 0;
  nodes_ = 0;
  period_cost_.set_period(t);
  const double demand = problem_.requirement(t);
  thermal_output_ = {demand, demand};
  ByPrice value;
  for (std::size_t p = 0; p < price_count; ++p)
    value[p] = (net_[p] + reserve_[p]) * demand + reserve_[p] * required_reserve_;
  for (const std::size_t i : renewables_) {
    const Resource& unit = problem_.resources[i];
    const auto [low, high] = unit.profile[t];
    period_cost_.set_unit(i, unit.profile[t]);
    thermal_output_ = {thermal_output_.low - high, thermal_output_.high - low};
    const double cost = unit.objective_at(low);
    const double slope = unit.slope_at(low);
    for (std::size_t p = 0; p < price_count; ++p) {
      const double price = net_[p] + reserve_[p];
      const double gain = (slope - price) * (high - low);
      value[p] += cost - price * low + (gain < 0 ? gain : 0);
    }
  }

  branch(0, value, {});
  return std::isfinite(best_);
}

}  // namespace

bool periods_are_independent(const Problem& problem) {
  const auto is_free = [](double cost) { return cost == 0; };
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Switching& rules = problem.resources[i].switching;
    if (problem.resources[i].limits_tie_periods() || rules.min_up > 1 || rules.min_down > 1 ||
        rules.held > 0 || rules.stop_cost != 0 || !std::ranges::all_of(rules.restart_costs, is_free) ||
        !std::ranges::all_of(rules.first_start_costs, is_free))
      return false;
  }
  return !problem.losses && !beyond(Method::dp, problem);
}

std::optional<SinglePeriods> commit_single_periods(const Problem& problem) {
  PeriodSearch search(problem);
  Schedule schedule{Grid<double>(problem.periods(), problem.units(), 0),
                    Commitment(problem.periods(), problem.units(), 1)};
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    const bool is_solved = search.solve(t, schedule);
    if (search.gave_up()) return std::nullopt;
    if (!is_solved) return SinglePeriods{std::nullopt, t, !search.has_doubt()};
  }
  return SinglePeriods{std::move(schedule), 0, !search.has_doubt()};
}

}  // namespace ecodispatch
