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

[[gnu::flatten]] double Master::improve(const Choosing& choosing, bool is_thorough) {
  Pool& pool = *choosing.pool;
  const Ranges ranges = std::span(differing_).subspan(choosing.first, choosing.count);
  const double* earned = lines_.empty() ? nullptr : lines_.earnings(choosing.place, prices_);
  PlanColumn* best = nullptr;
  PlanColumn* worst = nullptr;
  Interval costs{unlimited, -unlimited};
  double mixed = 0;
  for (PlanColumn& column : pool.columns) {
    if (!is_thorough && column.weight == 0 && column.idle > 0) continue;
    double cost = reduced_cost(column, prices_, ranges, pool.tier_prices);
    if (earned != nullptr) cost -= inner(column.activity.data(), earned, lines_.periods());
    mixed += column.weight * cost;
    if (cost < costs.low) std::tie(best, costs.low) = std::pair(&column, cost);
    if (column.weight > 0 && cost > costs.high) std::tie(worst, costs.high) = std::pair(&column, cost);
  }
  if (!(costs.high > costs.low)) return 0;

  const double* from = worst->activity.data();
  const double* to = best->activity.data();
  double weight = worst->weight;
  const double in_lines = earned != nullptr ? lines_.distance(choosing.place, from, to) : 0;
  // The second round also counts the prices that the first round's move would free, so no move goes too far.
  for (const bool looks_ahead : {false, true}) {
    const double reach = looks_ahead ? step_ * weight : 0;
    const double distance =
        moving_distance(from, to, raw_.data(), lowest_.data(), highest_.data(), reach, ranges) + in_lines +
        tier_distance(pool, *worst, *best, reach);
    weight = std::min(weight, (costs.high - costs.low) / (step_ * distance));
  }
  worst->weight -= weight;
  best->weight += weight;
  best->idle = 0;
  if (earned != nullptr) lines_.move(choosing.place, from, to, step_ * weight, raw_, prices_);
  move_prices(from, to, lowest_.data(), highest_.data(), step_ * weight, ranges, raw_.data(), prices_.data());
  move_tier_prices(pool, *worst, -step_ * weight);
  move_tier_prices(pool, *best, step_ * weight);
  return mixed - pool.count() * costs.low;
}

void Master::move_prices_by(const BoundedColumn& column, double change) {
  for (const auto& [row, coefficient] : column.entries) {
    raw_[row] -= step_ * coefficient * change;
    prices_[row] = std::clamp(raw_[row], lowest_[row], highest_[row]);
  }
}

double Master::improve(const BoundedColumn& column, double& level) {
  const double cost = column.reduced_cost({prices_});
  const double lacking = cost * (level - (cost > 0 ? column.range.low : column.range.high));
  if (lacking == 0) return 0;
  const double before = level;
  level = std::clamp(level - cost / (step_ * common_activity(column, column)), column.range.low,
                     column.range.high);
  move_prices_by(column, level - before);
  return lacking;
}

double Master::improve(ColumnChoice choice, double* levels) {
  if (choice.size() == 1) return improve(choice[0], *levels);
  std::size_t best = 0;
  std::size_t worst = 0;
  Interval costs{unlimited, -unlimited};
  double mixed = 0;
  for (std::size_t k = 0; k < choice.size(); ++k) {
    const double cost = choice[k].reduced_cost({prices_});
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
  move_prices_by(from, -moved);
  move_prices_by(to, moved);
  return mixed - choice[0].range.high * costs.low;
}

void Master::wake(Resting resting) {
  if (!lines_.empty()) {
    std::vector<BoundedColumn>& copies = expanded_.emplace_back();
    for (const BoundedColumn& column : resting.choice)
      copies.push_back(lines_.expand(column, resting.period));
    resting.choice = copies;
  }
  awake_.push_back(resting);
}

// A new line's first price is far off, and would wake the load at every bus.
void Master::rest_bounded_columns(PricedRows& rows, const PricePoint& centre) {
  rested_at_ = lines_.empty() ? PricePoint{prices_} : centre;
  const Grid<double> earnings = rows.lines().earnings(rested_at_.lines);
  for (std::size_t t = 0; t < rows.bounded.size(); ++t) {
    rows.bounded[t].for_each_choice([&](ColumnChoice choice, std::size_t first) {
      if (choice[0].range.low == choice[0].range.high) return;
      double* levels = &rows.bounded[t].levels[first];
      const Resting own{choice, levels, slack_of(choice, levels, column_prices(rested_at_, earnings, t)), t};
      own.slack >= 0 ? resting_.push_back(own) : wake(own);
    });
  }
}

bool Master::wake_bounded_columns(const PricedRows& rows) {
  if (resting_.empty()) return false;
  lines_.restore(prices_, trial_);
  double move = 0;
  for (std::size_t r = 0; r < trial_.rows.size(); ++r)
    move = std::max(move, std::abs(trial_.rows[r] - rested_at_.rows[r]));
  const Grid<double> earnings = rows.lines().earnings(trial_.lines);
  return 0 < std::erase_if(resting_, [&](const Resting& resting) {
           if (lines_.empty() && resting.slack >= move) return false;
           if (slack_of(resting.choice, resting.levels, column_prices(trial_, earnings, resting.period)) >= 0)
             return false;
           wake(resting);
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
  add_up_lines(pools, rows);
  return cost;
}

void Master::add_up_lines(const std::vector<Pool>& pools, const PricedRows& rows) {
  const PricedLines& lines = rows.lines();
  missing_lines_.resize(lines.size());
  if (lines.size() == 0) return;
  Grid<double> power(pools.size(), padded(lines.periods()), 0);
  for (std::size_t p = 0; p < pools.size(); ++p) {
    for (const PlanColumn& column : pools[p].columns) {
      if (column.weight > 0)
        subtract(-column.weight, column.activity.data(), lines_.periods(), power.row(p).data());
    }
  }
  std::vector<std::pair<std::size_t, double>> given;
  for (std::size_t t = 0; t < lines.periods(); ++t) {
    if (lines.in_period(t).empty()) continue;
    given.clear();
    for (std::size_t p = 0; p < pools.size(); ++p) {
      if (power(p, t) != 0) given.emplace_back(lines.place_of(pools[p].units.front()), power(p, t));
    }
    const auto& [columns, levels] = rows.bounded[t];
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (levels[k] != 0 && (*columns)[k].place != PricedLines::no_place)
        given.emplace_back((*columns)[k].place, levels[k]);
    }
    for (const std::size_t k : lines.in_period(t)) {
      double missing = lines.target(k);
      for (const auto& [place, amount] : given) missing -= amount * lines.coefficient(k, place);
      missing_lines_[k] = missing;
    }
  }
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
  choosing_.push_back({&pool, first, differing_.size() - first,
                       lines_.empty() ? 0 : lines_.add_place(rows.lines().place_of(pool.units.front()))});
}

double Master::sweep(const PricedRows& rows, bool is_whole, Random& random) {
  if (is_whole) moving_ = choosing_;
  random.shuffle(moving_);
  double lacking = 0;
  const auto stays_still = [&](double own) {
    lacking += own;
    return is_whole && own <= 0;
  };
  std::erase_if(moving_, [&](const Choosing& pool) { return stays_still(improve(pool, is_whole)); });
  lines_.project(raw_, prices_);
  if (is_whole) {
    if (lines_.empty()) wake_bounded_columns(rows);
    stirring_ = awake_;
  }
  std::erase_if(stirring_, [&](const Resting& own) { return stays_still(improve(own.choice, own.levels)); });
  if (!stirring_.empty()) lines_.project(raw_, prices_);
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
  for (const auto& [choice, levels, slack, period] : awake_) {
    for (std::size_t k = 0; k < choice.size(); ++k)
      count += choice[k].range.low < levels[k] && levels[k] < choice[k].range.high ? 1 : 0;
  }
  return count;
}

void Master::solve_exactly(double tolerance) {
  ActiveSet exact(lowest_, highest_, step_, raw_, prices_);
  std::vector<ActiveSet::Option> options;
  std::vector<Vector> activities;
  for (const Choosing& choosing : choosing_) {
    options.clear();
    for (const PlanColumn& column : choosing.pool->columns) {
      const Vector& activity = lines_.empty()
                                   ? column.activity
                                   : activities.emplace_back(lines_.expand(choosing.place, column.activity));
      options.push_back({column.weight, column.cost, activity.data()});
    }
    const Ranges own = std::span(differing_).subspan(choosing.first, choosing.count);
    std::vector<RowRange> ranges(own.begin(), own.end());
    if (!lines_.empty()) ranges.push_back(lines_.rows());
    exact.add_choice(options, ranges);
  }
  for (const auto& [choice, levels, slack, period] : awake_) {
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
  for (const auto& [choice, levels, slack, period] : awake_) {
    for (std::size_t k = 0; k < choice.size(); ++k) levels[k] = choice[k].range.low + exact.weight(option++);
    if (choice.size() == 1 && exact.weight(option++) == 0) *levels = choice[0].range.high;
  }
}

void Master::finish(const PricedRows& rows, double tolerance) {
  std::vector<std::pair<BoundedColumn, double>> limits = lines_.limits(step_);
  for (auto& [column, level] : limits) awake_.push_back({{&column, 1}, &level});
  do solve_exactly(tolerance);
  while (wake_bounded_columns(rows));
}

double Master::value_of(const std::vector<Pool>& pools, const PricedRows& rows) {
  double value = add_up(pools, rows);
  value += inner(trial_.rows.data(), missing_.data(), std::array{RowRange{0, missing_.size()}});
  value += std::inner_product(missing_lines_.begin(), missing_lines_.end(), trial_.lines.begin(), 0.0);
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns)
      value -= column.weight * tier_revenue(column, pool.tier_prices);
  }
  return value;
}

void Master::begin_at(const PricedRows& rows, const PricePoint& centre) {
  lowest_ = rows.lowest;
  highest_ = rows.highest;
  lowest_.resize(lines_.end(), -unlimited);
  highest_.resize(lines_.end(), unlimited);
  raw_.assign(lines_.end(), 0);
  prices_.resize(lines_.end());
  for (std::size_t r = 0; r < rows.size(); ++r) raw_[r] = centre.rows[r] + step_ * missing_[r];
  if (!lines_.empty()) lines_.begin_at(centre.lines, step_, missing_lines_, missing_, raw_);
  for (std::size_t r = 0; r < raw_.size(); ++r) prices_[r] = std::clamp(raw_[r], lowest_[r], highest_[r]);
  lines_.project(raw_, prices_);
}

void Master::solve(std::vector<Pool>& pools, PricedRows& rows, const PricePoint& centre, double step,
                   Accuracy accuracy, Random& random) {
  step_ = step;
  lines_.reset(rows.lines(), rows.size());
  add_up(pools, rows);
  begin_at(rows, centre);
  choosing_.clear();
  differing_.clear();
  for (Pool& pool : pools) {
    if (pool.columns.size() > 1) add_choosing(pool, rows);
    pool.tier_raw = pool.tier_centre;
    for (const PlanColumn& column : pool.columns) move_tier_prices(pool, column, step * column.weight);
  }

  rest_bounded_columns(rows, centre);
  const int sweeps = pools.size() < many_pools ? most_sweeps : most_sweeps / 2;
  double lacking = sweep_until(accuracy.tolerance, sweeps, rows, random);
  // With lines, it takes a pass over every bus to see which columns wake.
  for (int round = 0; round < most_wakings && !lines_.empty() && wake_bounded_columns(rows); ++round)
    lacking = sweep_until(accuracy.tolerance, sweeps / 2, rows, random);
  const bool falls_short = lacking > 4 * accuracy.tolerance;
  const auto has_tiers = [](const Pool& pool) { return !pool.tier_centre.empty(); };
  const bool finishes = falls_short && (lines_.empty() ? accuracy.is_strict : accuracy.is_stuck) &&
                        std::ranges::none_of(pools, has_tiers) && moves() <= most_moves;
  if (finishes) finish(rows, 2 * accuracy.tolerance);
  lines_.restore(prices_, trial_);
  value_ = value_of(pools, rows);
  largest_miss_ = lines_.largest_move(prices_, centre.rows) / step;
  if (!finishes) lines_.hand_over_overloads(step, rows.bounded);
  expanded_.clear();
  resting_.clear();
  awake_.clear();
  stirring_.clear();
}

}  // namespace ecodispatch
