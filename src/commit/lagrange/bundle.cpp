#include "commit/lagrange/bundle.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/solution.hpp"

namespace ecodispatch {
namespace {

/// By period, the full-load average cost of the last unit that the demand needs.
std::vector<double> merit_order_prices(const Problem& problem) {
  std::vector<std::pair<double, const Resource*>> order;
  for (const Resource& unit : problem.resources) {
    if (unit.pmax > 0 && unit.role <= Role::renewable)
      order.emplace_back(unit.objective_at_pmax() / unit.pmax, &unit);
  }
  std::ranges::sort(order);
  std::vector<double> prices(problem.periods());
  for (std::size_t t = 0; t < prices.size(); ++t) {
    double missing = problem.requirement(t);
    for (auto next = order.begin(); next != order.end() && missing > 0; ++next) {
      if (!allows(next->second->switching.forced, t, 1)) continue;
      prices[t] = next->first;
      missing -= next->second->range_in(t).high;
    }
  }
  return prices;
}

/// The mean size of these prices. Renewables can make them all 0, so the fleet's costs set a floor.
double usual_price_of(const Problem& problem, std::span<const double> prices) {
  double cost = 0;
  double capacity = 0;
  for (const Resource& unit : problem.resources) {
    if (unit.role > Role::storage) continue;
    cost += std::abs(unit.objective_at_pmax());
    capacity += std::abs(unit.pmax);
  }
  double usual = std::max(mean_size(prices), capacity > 0 ? 0.1 * cost / capacity : 0);
  for (const CouplingRow& limit : problem.limits()) {
    if (cost == 0 && !limit.is_hard())
      usual = std::max(usual, limit.shortfall_price * problem.rate_of(limit));
  }
  return usual > 0 ? usual : 1;
}

/// Scales the weights to the pool's count. If there are none, the last plan takes all.
void fill_weights(Pool& pool) {
  double sum = 0;
  for (const PlanColumn& column : pool.columns) sum += column.weight;
  if (sum == 0 && !pool.columns.empty()) sum = pool.columns.back().weight = 1;
  for (PlanColumn& column : pool.columns) column.weight *= pool.count() / sum;
}

}  // namespace

Bundle::Bundle(Fleet& fleet, const BundleOptions& options)
    : fleet_(&fleet), options_(options), rows_(fleet), centre_{Vector(rows_.size())} {
  for (const Group& units : fleet.identical()) {
    if (fleet.is_separable(units.front())) continue;
    Pool& pool = pools_.emplace_back(Pool{units, fleet.rows().class_of(units.front())});
    pool.tier_prices.resize(fleet.model(units.front()).tier_rows);
  }
  const std::vector<double> prices = merit_order_prices(fleet.problem());
  std::ranges::copy(prices, centre_.rows.begin());
  usual_price_ = usual_price_of(fleet.problem(), prices);
  first_step_ = usual_price_ / std::max(mean_size(fleet.problem().demand), 1.0);
  step_ = first_step_;
  try_prices(centre_, true);
  for (Pool& pool : pools_) fill_weights(pool);
  predicted_increase_ = 0.01 * std::abs(centre_value_);
}

DualPrices Bundle::prices() const {
  DualPrices all = rows_.multipliers(centre_);
  for (const Pool& pool : pools_) {
    if (pool.tier_centre.empty()) continue;
    all.tiers.resize(fleet_->problem().units());
    for (const std::size_t i : pool.units) all.tiers[i] = pool.tier_centre;
  }
  return all;
}

Bundle::Trial Bundle::announce(const PricePoint& prices) {
  Trial trial{prices, rows_.lines().earnings(prices.lines)};
  fleet_->set_prices(rows_.multipliers(prices, trial.earnings));
  return trial;
}

double Bundle::best_known(const Pool& pool, const Trial& trial) const {
  const std::vector<double> earned =
      trial.earnings.empty() ? std::vector<double>()
                             : series_of(trial.earnings, rows_.lines().place_of(pool.units.front()));
  double least = unlimited;
  for (const PlanColumn& column : pool.columns) {
    const double cost =
        reduced_cost(column, trial.prices.rows, rows_.ranges_of(pool.row_class), pool.tier_prices);
    least = std::min(
        least, cost - std::transform_reduce(earned.begin(), earned.end(), column.activity.begin(), 0.0));
  }
  return least;
}

bool Bundle::is_far_from_solved(const Trial& trial) const {
  if (!solved_at_) return true;
  const auto is_far = [&](double price, double before) {
    return std::abs(price - before) > options_.far_move * std::max(std::abs(before), usual_price_);
  };
  const Vector& before = solved_at_->prices.rows;
  for (std::size_t r = 0; r < trial.prices.rows.size(); ++r) {
    if (is_far(trial.prices.rows[r], r < before.size() ? before[r] : 0)) return true;
  }
  for (std::size_t t = 0; t < trial.earnings.periods(); ++t) {
    for (const Pool& pool : pools_) {
      const std::size_t place = rows_.lines().place_of(pool.units.front());
      if (is_far(trial.earnings(t, place), solved_at_->earnings.empty() ? 0 : solved_at_->earnings(t, place)))
        return true;
    }
  }
  return false;
}

void Bundle::solve_subproblem(Pool& pool, const Trial& trial, UnitSolver& solver, Plan& plan) const {
  const std::size_t unit = pool.units.front();
  const double known = best_known(pool, trial);
  double size = 0;
  for (const PlanColumn& column : pool.columns) size = std::max(size, std::abs(column.cost));
  const double cutoff = known < unlimited ? known - 1e-11 * (size + std::abs(known)) : unlimited;
  Subproblem subproblem = fleet_->subproblem(unit);
  subproblem.tier_prices = pool.tier_prices;
  const SubproblemAnswer answer = solver.solve(subproblem, pool.fixed, cutoff, plan);
  pool.value = answer.bound;
  pool.quiet = answer.has_plan ? 0 : pool.quiet + 1;
  if (answer.has_plan) pool.columns.push_back(rows_.column_of(unit, plan));
}

double Bundle::dual_at(const Trial& trial, double Pool::*value) const {
  const PricePoint& prices = trial.prices;
  double sum = rows_.fixed_cost;
  double size = 0;
  const auto add = [&](double term) {
    sum += term;
    size += std::abs(term);
  };
  for (std::size_t r = 0; r < prices.rows.size(); ++r) add(prices.rows[r] * rows_.target[r]);
  for (std::size_t k = 0; k < prices.lines.size(); ++k) add(prices.lines[k] * rows_.lines().target(k));
  for (const Pool& pool : pools_) add(pool.count() * pool.*value);
  for (std::size_t t = 0; t < rows_.bounded.size(); ++t) {
    const ColumnPrices own = column_prices(prices, trial.earnings, t);
    rows_.bounded[t].for_each_choice(
        [&](ColumnChoice choice, std::size_t /*first*/) { add(least_value(choice, own)); });
  }
  sum -= sum < unlimited ? 100 * rounding_error * size : 0;
  // No schedule costs that much, even with every priced line as far over its limit as it can be.
  return sum < fleet_->ceiling() + rows_.dearest_overloads ? sum : unlimited;
}

// A resting pool's known plans overstate its value. So a step that fails with them fails in truth, and only
// one that succeeds needs the rest (de Oliveira and Sagastizabal 2014).
double Bundle::try_prices(const PricePoint& prices, bool is_thorough) {
  const auto trial = std::make_shared<const Trial>(announce(prices));
  is_thorough = is_thorough || is_far_from_solved(*trial);
  const bool may_rest = !is_thorough || pools_.size() >= Master::many_pools;
  fleet_->for_each(pools_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    Pool& pool = pools_[k];
    pool.rests = may_rest && pool.quiet >= options_.long_quiet;
    if (!pool.rests) return solve_subproblem(pool, *trial, solver, plan);
    pool.value = best_known(pool, *trial);
  });
  if (is_thorough && dual_at(*trial, &Pool::value) > centre_value_) {
    solved_at_ = trial;
    fleet_->for_each(pools_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
      if (pools_[k].rests) solve_subproblem(pools_[k], *trial, solver, plan);
    });
  }
  const double value = dual_at(*trial, &Pool::value);
  const double increase = value - centre_value_;
  if (!(increase > 0)) return increase;
  centre_ = prices;
  centre_value_ = value;
  centre_is_exact_ = is_thorough;
  for (Pool& pool : pools_) {
    pool.centre_value = pool.value;
    pool.tier_centre = pool.tier_prices;
  }
  return increase;
}

Grid<double> Bundle::mixed_power() const {
  const Problem& problem = fleet_->problem();
  Grid<double> power(problem.periods(), problem.units(), 0);
  for (const Pool& pool : pools_) {
    for (const PlanColumn& column : pool.columns) {
      for (std::size_t t = 0; column.weight > 0 && t < problem.periods(); ++t)
        power(t, pool.units.front()) += column.weight * column.activity[t];
    }
  }
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    const auto& [columns, levels] = rows_.bounded[t];
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if ((*columns)[k].unit != BoundedColumn::no_output) power(t, (*columns)[k].unit) += levels[k];
    }
  }
  return power;
}

Grid<double> Bundle::spreads() const {
  const Problem& problem = fleet_->problem();
  Grid<double> spread(problem.periods(), problem.units(), 0);
  for (const Pool& pool : pools_) {
    for (std::size_t t = 0; pool.columns.size() > 1 && t < problem.periods(); ++t) {
      Interval range{unlimited, -unlimited};
      for (const PlanColumn& column : pool.columns)
        range = {std::min(range.low, column.activity[t]), std::max(range.high, column.activity[t])};
      spread(t, pool.units.front()) = pool.count() * (range.high - range.low);
    }
  }
  return spread;
}

void Bundle::extend_columns(std::size_t first_tree_row) {
  centre_.rows.resize(rows_.size());
  for (Pool& pool : pools_) {
    for (PlanColumn& column : pool.columns) rows_.extend(pool.units.front(), column, first_tree_row);
  }
}

bool Bundle::add_overloaded_lines() {
  if (!rows_.add_overloaded_lines(mixed_power())) return false;
  centre_.lines.resize(rows_.lines().size());
  return true;
}

void Bundle::add_rows(std::span<const std::shared_ptr<const TreeRow>> rows) {
  const std::size_t known = rows_.tree_rows.size();
  for (const auto& row : rows) rows_.add(row);
  extend_columns(known);
  lengthen_step();
}

void Bundle::lengthen_step() {
  step_ = std::clamp(step_, options_.step_after_fixing * first_step_, options_.longest_step * first_step_);
  null_steps_ = until_screening_ = 0;
}

void Bundle::pack() {
  for (Pool& pool : pools_) {
    for (PlanColumn& column : pool.columns) {
      if (column.details->packed.empty()) {
        auto details = std::make_shared<PlanColumn::Details>(*column.details);
        details->packed.assign(column.activity.data(), column.activity.data() + rows_.own_rows());
        column.details = std::move(details);
      }
      column.activity = Vector();
    }
  }
  master_ = {};
  solved_at_.reset();
}

std::size_t Bundle::packed_bytes() const {
  constexpr std::size_t by_row = 100;
  constexpr std::size_t by_allocation = 32;
  const std::size_t periods = rows_.bounded.size();
  std::size_t bytes = sizeof(Bundle) + by_row * (rows_.size() + 2 * rows_.lines().size());
  for (const BoundedColumns& bounded : rows_.bounded)
    bytes += sizeof(double) * bounded.levels.size() + by_allocation;
  const std::size_t by_plan = sizeof(PlanColumn) + sizeof(PlanColumn::Details) +
                              sizeof(double) * rows_.own_rows() + periods + 3 * by_allocation;
  for (const Pool& pool : pools_)
    bytes += sizeof(Pool) + periods + 3 * by_allocation + by_plan * pool.columns.size();
  return bytes;
}

void Bundle::unpack(Fleet& fleet) {
  use(fleet);
  for (Pool& pool : pools_) {
    for (PlanColumn& column : pool.columns) {
      column.activity.reserve(rows_.size() + lanes);
      column.activity = column.details->packed;
    }
  }
  extend_columns(0);
}

void Bundle::drop_idle_plans() {
  const int most_idle = is_large() ? options_.most_idle : 2 * options_.most_idle;
  for (Pool& pool : pools_) {
    if (pool.columns.size() == 1) continue;
    for (PlanColumn& column : pool.columns) column.idle = column.weight > 0 ? 0 : column.idle + 1;
    std::erase_if(pool.columns, [&](const PlanColumn& column) { return column.idle >= most_idle; });
  }
}

double Bundle::largest_miss() const {
  double move = 0;
  for (const Pool& pool : pools_) {
    for (std::size_t r = 0; r < pool.tier_centre.size(); ++r)
      move = std::max(move, std::abs(pool.tier_prices[r] - pool.tier_centre[r]));
  }
  return std::max(master_.largest_miss(), move / step_);
}

bool Bundle::iterate(double tolerance, bool is_thorough) {
  if (centre_value_ == unlimited) return false;
  const Problem& problem = fleet_->problem();
  const double least_increase = tolerance * std::abs(centre_value_);

  const auto solve_master = [&] {
    master_.solve(pools_, rows_, centre_, step_,
                  {options_.master_accuracy * std::max(predicted_increase_, least_increase), is_strict_,
                   idle_steps_ >= options_.stuck_after},
                  random_);
  };
  solve_master();
  const bool screens = problem.has_line_limits() &&
                       (--until_screening_ <= 0 || !(master_.value() - centre_value_ > least_increase));
  const bool has_new_rows = screens && add_overloaded_lines();
  if (screens) until_screening_ = has_new_rows && is_thorough ? 1 : options_.screening_interval;
  if (has_new_rows) solve_master();
  predicted_increase_ = master_.value() - centre_value_;
  // A short step predicts little even where a row is still missed, and its price has far to go.
  while (is_thorough && !(predicted_increase_ > least_increase) && step() < options_.longest_step &&
         largest_miss() > 10 * tolerance * mean_size(problem.demand)) {
    step_ *= 10;
    solve_master();
    predicted_increase_ = master_.value() - centre_value_;
  }
  if (!(predicted_increase_ > least_increase)) return has_new_rows;
  drop_idle_plans();
  const double increase = try_prices(master_.prices(), is_thorough);
  adapt_step(increase);
  if (rows_.lines().size() > 0) adapt_lines(increase > 0);
  return true;
}

// Null steps converge only while the model grows and the metric does not loosen.
void Bundle::adapt_lines(bool is_serious) {
  if (is_serious) rows_.drop_slack_lines(centre_, options_.line_patience);
  rows_.weigh_lines(spreads(), is_serious ? options_.line_memory : 1);
}

void Bundle::adapt_step(double increase) {
  const double before = step_;
  null_steps_ = increase > 0 ? 0 : null_steps_ + 1;
  idle_steps_ = increase > predicted_increase_ / 100 ? 0 : idle_steps_ + 1;
  if (increase > predicted_increase_ / 2) step_ *= 2;
  if (null_steps_ == options_.null_steps_before_shrinking || increase < -3 * predicted_increase_) {
    step_ *= increase < -10 * predicted_increase_ ? options_.sharp_shrink_factor : options_.shrink_factor;
    null_steps_ = 0;
  }
  step_ = std::clamp(step_, options_.shortest_step * first_step_,
                     std::max(options_.longest_step * first_step_, before));
}

void Bundle::refix(std::size_t pool, std::size_t count, Decisions fixed) {
  Pool moved = pools_[pool];
  moved.fixed = std::move(fixed);
  std::erase_if(moved.columns,
                [&](const PlanColumn& column) { return !column.decisions().obey(moved.fixed); });
  Pool& left = pools_[pool];
  if (count == left.units.size()) {
    left = std::move(moved);
    refixed_.push_back(pool);
    return;
  }
  // The units take their weight from the plans that they may follow.
  double allowed = 0;
  for (const PlanColumn& column : moved.columns) allowed += column.weight;
  const double kept = allowed > static_cast<double>(count) ? 1 - static_cast<double>(count) / allowed : 0;
  for (PlanColumn& column : left.columns) column.weight *= column.decisions().obey(moved.fixed) ? kept : 1;
  left.units.resize(left.units.size() - count);
  moved.units.erase(moved.units.begin(), moved.units.end() - static_cast<std::ptrdiff_t>(count));
  fill_weights(left);
  refixed_.push_back(pools_.size());
  pools_.push_back(std::move(moved));
}

void Bundle::resume() {
  const Trial centre = announce(centre_);
  fleet_->for_each(refixed_.size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    Pool& pool = pools_[refixed_[k]];
    pool.tier_prices = pool.tier_centre;
    solve_subproblem(pool, centre, solver, plan);
    pool.centre_value = pool.value;
    fill_weights(pool);
  });
  refixed_.clear();
  centre_value_ = dual_at(centre, &Pool::centre_value);
  lengthen_step();
}

}  // namespace ecodispatch
