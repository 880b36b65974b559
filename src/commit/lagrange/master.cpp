#include "commit/lagrange/master.hpp"

#include <algorithm>

#include <numeric>

#include "commit/lagrange/active_set.hpp"

namespace ecodispatch {
namespace {

bool differ(std::span<const PlanColumn> columns, std::size_t block) {
  return std::ranges::any_of(columns.subspan(1), [&](const PlanColumn& column) {
    return !std::equal(&column.activity[block], &column.activity[block] + lanes, &columns[0].activity[block]);
  });
}

std::vector<RowRange> blocks_of(ColumnChoice choice) {
  std::vector<RowRange> blocks;
  for (const BoundedColumn& column : choice) {
    for (const BoundedColumn::Entry& entry : column.entries) {
      const std::size_t begin = entry.row / lanes * lanes;
      if (std::ranges::count(blocks, begin, &RowRange::begin) == 0) blocks.push_back({begin, begin + lanes});
    }
  }
  return blocks;
}

/// As moving_distance(), over the pool's own rows.
double tier_distance(const Pool& pool, const PlanColumn& from, const PlanColumn& to, double reach) {
  double sum = 0;
  for (std::size_t r = 0; r < pool.tier_raw.size(); ++r) {
    const double change = from.tier_activity()[r] - to.tier_activity()[r];
    sum += std::max(pool.tier_raw[r], pool.tier_raw[r] + reach * change) > 0 ? change * change : 0;
  }
  return sum;
}

/// Moves the prices of the pool's own rows as if a plan had gained the weight `reach` / step.
void move_tier_prices(Pool& pool, const PlanColumn& column, double reach) {
  for (std::size_t r = 0; r < pool.tier_raw.size(); ++r)
    pool.tier_prices[r] = std::max(pool.tier_raw[r] -= reach * column.tier_activity()[r], 0.0);
}

double tier_revenue(const PlanColumn& column, std::span<const double> tier_prices) {
  return tier_prices.empty() ? 0
                             : std::inner_product(tier_prices.begin(), tier_prices.end(),
                                                  column.tier_activity().begin(), 0.0);
}

}  // namespace

double reduced_cost(const PlanColumn& column, const Vector& prices, Ranges ranges,
                    std::span<const double> tier_prices) {
  return column.cost - inner(column.activity.data(), prices.data(), ranges) -
         tier_revenue(column, tier_prices);
}

[[gnu::flatten]] double Master::improve(const Choosing& choosing, const PricedRows& rows, bool is_thorough) {
  Pool& pool = *choosing.pool;
  const Ranges ranges = std::span(differing_).subspan(choosing.first, choosing.count);
  PlanColumn* best = nullptr;
  PlanColumn* worst = nullptr;
  Interval costs{unlimited, -unlimited};
  double mixed = 0;
  for (PlanColumn& column : pool.columns) {
    if (!is_thorough && column.weight == 0 && column.idle > 0) continue;
    const double cost = reduced_cost(column, prices_, ranges, pool.tier_prices);
    mixed += column.weight * cost;
    if (cost < costs.low) std::tie(best, costs.low) = std::pair(&column, cost);
    if (column.weight > 0 && cost > costs.high) std::tie(worst, costs.high) = std::pair(&column, cost);
  }
  if (!(costs.high > costs.low)) return 0;

  const double* from = worst->activity.data();
  const double* to = best->activity.data();
  double weight = worst->weight;
  // The second round also counts the prices that the first round's move would free, so no move goes too far.
  for (const bool looks_ahead : {false, true}) {
    const double reach = looks_ahead ? step_ * weight : 0;
    const double distance =
        moving_distance(from, to, raw_.data(), rows.lowest.data(), rows.highest.data(), reach, ranges) +
        tier_distance(pool, *worst, *best, reach);
    weight = std::min(weight, (costs.high - costs.low) / (step_ * distance));
  }
  worst->weight -= weight;
  best->weight += weight;
  best->idle = 0;
  move_prices(from, to, rows.lowest.data(), rows.highest.data(), step_ * weight, ranges, raw_.data(),
              prices_.data());
  move_tier_prices(pool, *worst, -step_ * weight);
  move_tier_prices(pool, *best, step_ * weight);
  return mixed - pool.count() * costs.low;
}

void Master::move_prices_by(const BoundedColumn& column, double change, const PricedRows& rows) {
  for (const auto& [row, coefficient] : column.entries) {
    raw_[row] -= step_ * coefficient * change;
    prices_[row] = std::clamp(raw_[row], rows.lowest[row], rows.highest[row]);
  }
}

double Master::improve(const BoundedColumn& column, double& level, const PricedRows& rows) {
  const double cost = column.reduced_cost(prices_);
  const double lacking = cost * (level - (cost > 0 ? column.range.low : column.range.high));
  if (lacking == 0) return 0;
  const double before = level;
  level = std::clamp(level - cost / (step_ * common_activity(column, column)), column.range.low,
                     column.range.high);
  move_prices_by(column, level - before, rows);
  return lacking;
}

double Master::improve(ColumnChoice choice, double* levels, const PricedRows& rows) {
  if (choice.size() == 1) return improve(choice[0], *levels, rows);
  std::size_t best = 0;
  std::size_t worst = 0;
  Interval costs{unlimited, -unlimited};
  double mixed = 0;
  for (std::size_t k = 0; k < choice.size(); ++k) {
    const double cost = choice[k].reduced_cost(prices_);
    mixed += levels[k] * cost;
    if (cost < costs.low) std::tie(best, costs.low) = std::pair(k, cost);
    if (levels[k] > 0 && cost > costs.high) std::tie(worst, costs.high) = std::pair(k, cost);
  }
  if (!(costs.high > costs.low)) return 0;
  const BoundedColumn& from = choice[worst];
  const BoundedColumn& to = choice[best];
  const double distance =
      common_activity(from, from) + common_activity(to, to) - 2 * common_activity(from, to);
  const double moved = std::min(levels[worst], (costs.high - costs.low) / (step_ * distance));
  levels[worst] -= moved;
  levels[best] += moved;
  move_prices_by(from, -moved, rows);
  move_prices_by(to, moved, rows);
  return mixed - choice[0].range.high * costs.low;
}

void Master::rest_bounded_columns(PricedRows& rows) {
  first_prices_ = prices_;
  for (BoundedColumns& bounded : rows.bounded) {
    bounded.for_each_choice([&](ColumnChoice choice, std::size_t first) {
      if (choice[0].range.low == choice[0].range.high) return;
      double* levels = &bounded.levels[first];
      const double slack = slack_of(choice, levels, prices_);
      (slack >= 0 ? resting_ : awake_).push_back({choice, levels, slack});
    });
  }
}

bool Master::wake_bounded_columns() {
  double move = 0;
  for (std::size_t r = 0; r < prices_.size(); ++r)
    move = std::max(move, std::abs(prices_[r] - first_prices_[r]));
  return 0 < std::erase_if(resting_, [&](const Resting& resting) {
           if (resting.slack >= move || slack_of(resting.choice, resting.levels, prices_) >= 0) return false;
           awake_.push_back(resting);
           return true;
         });
}

double Master::add_up(const std::vector<Pool>& pools, const PricedRows& rows) {
  missing_ = rows.target;
  double cost = rows.fixed_cost;
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns) {
      if (column.weight == 0) continue;
      cost += column.weight * column.cost;
      subtract(column.weight, column.activity.data(), rows.ranges_of(pool.row_class), missing_.data());
    }
  }
  for (const auto& [columns, levels] : rows.bounded) {
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (levels[k] == 0) continue;
      cost += levels[k] * (*columns)[k].cost;
      for (const auto& [row, coefficient] : (*columns)[k].entries) missing_[row] -= levels[k] * coefficient;
    }
  }
  return cost;
}

void Master::add_choosing(Pool& pool, const PricedRows& rows) {
  const std::size_t first = differing_.size();
  for (const auto& [begin, end] : rows.ranges_of(pool.row_class)) {
    for (std::size_t block = begin; block < end; block += lanes) {
      if (!differ(pool.columns, block)) continue;
      if (differing_.size() == first || differing_.back().end + lanes < block)
        differing_.push_back({block, 0});
      differing_.back().end = block + lanes;
    }
  }
  choosing_.push_back({&pool, first, differing_.size() - first});
}

double Master::sweep(const PricedRows& rows, bool is_whole, Random& random) {
  if (is_whole) moving_ = choosing_;
  random.shuffle(moving_);
  double lacking = 0;
  const auto stays_still = [&](double own) {
    lacking += own;
    return is_whole && own <= 0;
  };
  std::erase_if(moving_, [&](const Choosing& pool) { return stays_still(improve(pool, rows, is_whole)); });
  if (is_whole) {
    wake_bounded_columns();
    stirring_ = awake_;
  }
  std::erase_if(stirring_,
                [&](const Resting& own) { return stays_still(improve(own.choice, own.levels, rows)); });
  return lacking;
}

double Master::sweep_until(double tolerance, int most, const PricedRows& rows, Random& random) {
  double lacking = unlimited;
  for (int done = 0, until_whole = 0; done < most; ++done) {
    const bool is_whole = until_whole-- == 0;
    if (is_whole) until_whole = sweeps_per_whole - 1;
    const double found = sweep(rows, is_whole, random);
    if (is_whole || found > tolerance) lacking = found;
    if (found > tolerance) continue;
    if (is_whole) break;
    until_whole = 0;
  }
  return lacking;
}

std::size_t Master::moves() const {
  std::size_t count = 0;
  for (const Choosing& choosing : choosing_)
    count += std::ranges::count_if(choosing.pool->columns,
                                   [](const PlanColumn& column) { return column.weight > 0; }) -
             1;
  for (const auto& [choice, levels, slack] : awake_) {
    for (std::size_t k = 0; k < choice.size(); ++k)
      count += choice[k].range.low < levels[k] && levels[k] < choice[k].range.high ? 1 : 0;
  }
  return count;
}

void Master::finish(const PricedRows& rows, double tolerance) {
  ActiveSet exact(rows, step_, raw_, prices_);
  std::vector<ActiveSet::Option> options;
  for (const Choosing& choosing : choosing_) {
    options.clear();
    for (const PlanColumn& column : choosing.pool->columns)
      options.push_back({column.weight, column.cost, column.activity.data()});
    exact.add_choice(options, std::span(differing_).subspan(choosing.first, choosing.count));
  }
  for (const auto& [choice, levels, slack] : awake_) {
    options.clear();
    for (std::size_t k = 0; k < choice.size(); ++k)
      options.push_back({levels[k] - choice[k].range.low, choice[k].cost, nullptr, &choice[k]});
    if (choice.size() == 1) options.push_back({choice[0].range.high - *levels, 0});
    exact.add_choice(options, blocks_of(choice));
  }
  exact.solve(tolerance);
  std::size_t option = 0;
  for (const Choosing& choosing : choosing_) {
    for (PlanColumn& column : choosing.pool->columns) column.weight = exact.weight(option++);
  }
  for (const auto& [choice, levels, slack] : awake_) {
    for (std::size_t k = 0; k < choice.size(); ++k) levels[k] = choice[k].range.low + exact.weight(option++);
    if (choice.size() == 1 && exact.weight(option++) == 0) *levels = choice[0].range.high;
  }
}

double Master::value_of(const std::vector<Pool>& pools, const PricedRows& rows) {
  double value = add_up(pools, rows);
  value += inner(prices_.data(), missing_.data(), std::array{RowRange{0, prices_.size()}});
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns)
      value -= column.weight * tier_revenue(column, pool.tier_prices);
  }
  return value;
}

void Master::solve(std::vector<Pool>& pools, PricedRows& rows, const Vector& centre, double step,
                   Accuracy accuracy, Random& random) {
  step_ = step;
  add_up(pools, rows);
  raw_.resize(rows.size());
  prices_.resize(rows.size());
  for (std::size_t r = 0; r < rows.size(); ++r) {
    raw_[r] = centre[r] + step * missing_[r];
    prices_[r] = std::clamp(raw_[r], rows.lowest[r], rows.highest[r]);
  }
  choosing_.clear();
  differing_.clear();
  for (Pool& pool : pools) {
    if (pool.columns.size() > 1) add_choosing(pool, rows);
    pool.tier_raw = pool.tier_centre;
    for (const PlanColumn& column : pool.columns) move_tier_prices(pool, column, step * column.weight);
  }

  rest_bounded_columns(rows);
  const int sweeps = pools.size() < many_pools ? most_sweeps : most_sweeps / 2;
  const bool falls_short = sweep_until(accuracy.tolerance, sweeps, rows, random) > 4 * accuracy.tolerance;
  const auto has_tiers = [](const Pool& pool) { return !pool.tier_centre.empty(); };
  if (falls_short && accuracy.is_strict && std::ranges::none_of(pools, has_tiers) && moves() <= most_moves) {
    do finish(rows, 2 * accuracy.tolerance);
    while (wake_bounded_columns());
  }
  value_ = value_of(pools, rows);
  resting_.clear();
  awake_.clear();
  stirring_.clear();
}

}  // namespace ecodispatch
