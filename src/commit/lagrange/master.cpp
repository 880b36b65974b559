#include "commit/lagrange/master.hpp"

#include <algorithm>
#include <numeric>

namespace ecodispatch {
namespace {

using Ranges = std::span<const RowRange>;

VECTORISED double inner(const double* __restrict a, const double* __restrict b, Ranges ranges) {
  Lanes sums{};
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[block + lane] * b[block + lane];
    }
  }
  return total(sums);
}

VECTORISED void subtract(double factor, const double* __restrict values, Ranges ranges,
                         double* __restrict from) {
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) from[block + lane] -= factor * values[block + lane];
    }
  }
}

/// The squared distance between two columns, over the rows whose prices move when the raw prices go from
/// `raw` by `reach` times the difference.
VECTORISED double moving_distance(const double* __restrict from, const double* __restrict to,
                                  const double* __restrict raw, const double* __restrict lowest,
                                  const double* __restrict highest, double reach, Ranges ranges) {
  Lanes sums{};
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t r = block + lane;
        const double change = from[r] - to[r];
        const double far = raw[r] + reach * change;
        const double low = far < raw[r] ? far : raw[r];
        const double high = far < raw[r] ? raw[r] : far;
        const double first = low < lowest[r] ? lowest[r] : low;
        const double squared = change * change;
        const double inside = high > lowest[r] ? squared : 0;
        sums[lane] += first < highest[r] ? inside : 0;
      }
    }
  }
  return total(sums);
}

VECTORISED void move_prices(const double* __restrict from, const double* __restrict to,
                            const double* __restrict lowest, const double* __restrict highest, double reach,
                            Ranges ranges, double* __restrict raw, double* __restrict prices) {
  for (const auto& [begin, end] : ranges) {
    for (std::size_t block = begin; block < end; block += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t r = block + lane;
        const double moved = raw[r] + reach * (from[r] - to[r]);
        const double above = moved < lowest[r] ? lowest[r] : moved;
        raw[r] = moved;
        prices[r] = above > highest[r] ? highest[r] : above;
      }
    }
  }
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

double reduced_cost(const BoundedColumn& column, const Vector& prices) {
  double cost = column.cost;
  for (const auto& [row, coefficient] : column.entries) cost -= prices[row] * coefficient;
  return cost;
}

[[gnu::flatten]] double Master::improve(Pool& pool, const PricedRows& rows, bool is_thorough) {
  const Ranges ranges = rows.ranges_of(pool.row_class);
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

double Master::improve(BoundedColumn& column, const PricedRows& rows) {
  const double cost = reduced_cost(column, prices_);
  const double lacking = cost * (column.level - (cost > 0 ? column.range.low : column.range.high));
  if (lacking == 0) return 0;
  double length = 0;
  for (const BoundedColumn::Entry& entry : column.entries) length += entry.coefficient * entry.coefficient;
  const double level =
      std::clamp(column.level - cost / (step_ * length), column.range.low, column.range.high);
  for (const auto& [row, coefficient] : column.entries) {
    raw_[row] -= step_ * coefficient * (level - column.level);
    prices_[row] = std::clamp(raw_[row], rows.lowest[row], rows.highest[row]);
  }
  column.level = level;
  return lacking;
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
  for (const BoundedColumn& column : rows.bounded) {
    cost += column.level * column.cost;
    for (const auto& [row, coefficient] : column.entries) missing_[row] -= column.level * coefficient;
  }
  return cost;
}

void Master::solve(std::vector<Pool>& pools, PricedRows& rows, const Vector& centre, double step,
                   double tolerance, Random& random) {
  step_ = step;
  add_up(pools, rows);
  raw_.resize(rows.size());
  prices_.resize(rows.size());
  for (std::size_t r = 0; r < rows.size(); ++r) {
    raw_[r] = centre[r] + step * missing_[r];
    prices_[r] = std::clamp(raw_[r], rows.lowest[r], rows.highest[r]);
  }
  choosing_.clear();
  for (Pool& pool : pools) {
    if (pool.columns.size() > 1) choosing_.push_back(&pool);
    pool.tier_raw = pool.tier_centre;
    for (const PlanColumn& column : pool.columns) move_tier_prices(pool, column, step * column.weight);
  }

  const int sweeps = pools.size() < many_pools ? most_sweeps : most_sweeps / 2;
  for (int sweep = 0, until_whole = 0; sweep < sweeps; ++sweep) {
    const bool is_whole = until_whole-- == 0;
    if (is_whole) {
      moving_ = choosing_;
      until_whole = sweeps_per_whole - 1;
    }
    random.shuffle(moving_);
    double lacking = 0;
    std::size_t kept = 0;
    for (Pool* pool : moving_) {
      const double own = improve(*pool, rows, is_whole);
      lacking += own;
      if (own > 0 || !is_whole) moving_[kept++] = pool;
    }
    moving_.resize(kept);
    for (BoundedColumn& column : rows.bounded) lacking += improve(column, rows);
    if (lacking > tolerance) continue;
    if (is_whole) break;
    until_whole = 0;
  }
  value_ = add_up(pools, rows);
  value_ += inner(prices_.data(), missing_.data(), std::array{RowRange{0, prices_.size()}});
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns)
      value_ -= column.weight * tier_revenue(column, pool.tier_prices);
  }
}

}  // namespace ecodispatch
