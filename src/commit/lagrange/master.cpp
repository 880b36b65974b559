#include "commit/lagrange/master.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

VECTORISED double inner(const double* __restrict a, const double* __restrict b, std::size_t size) {
  Lanes sums{};
  for (std::size_t block = 0; block < size; block += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[block + lane] * b[block + lane];
  }
  return total(sums);
}

VECTORISED void subtract(double factor, const double* __restrict values, std::size_t size,
                         double* __restrict from) {
  for (std::size_t r = 0; r < size; ++r) from[r] -= factor * values[r];
}

/// The squared distance between two columns, over the rows whose prices move when the raw prices go from
/// `raw` by `reach` times the difference.
VECTORISED double moving_distance(const double* __restrict from, const double* __restrict to,
                                  const double* __restrict raw, const double* __restrict lowest,
                                  const double* __restrict highest, double reach, std::size_t size) {
  Lanes sums{};
  for (std::size_t block = 0; block < size; block += lanes) {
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
  return total(sums);
}

VECTORISED void move_prices(const double* __restrict from, const double* __restrict to,
                            const double* __restrict lowest, const double* __restrict highest, double reach,
                            std::size_t size, double* __restrict raw, double* __restrict prices) {
  for (std::size_t r = 0; r < size; ++r) {
    const double moved = raw[r] + reach * (from[r] - to[r]);
    const double above = moved < lowest[r] ? lowest[r] : moved;
    raw[r] = moved;
    prices[r] = above > highest[r] ? highest[r] : above;
  }
}

}  // namespace

double reduced_cost(const PlanColumn& column, const Vector& prices) {
  return column.cost - inner(column.activity.data(), prices.data(), prices.size());
}

double reduced_cost(const Slab& slab, const Vector& prices) {
  double cost = slab.cost;
  for (const auto& [row, coefficient] : slab.entries) cost -= prices[row] * coefficient;
  return cost;
}

double Master::improve(Pool& pool, const PricedRows& rows, bool is_thorough) {
  PlanColumn* best = nullptr;
  PlanColumn* worst = nullptr;
  Interval costs{unlimited, -unlimited};
  double mixed = 0;
  for (PlanColumn& column : pool.columns) {
    if (!is_thorough && column.weight == 0 && column.idle > 0) continue;
    const double cost = reduced_cost(column, prices_);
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
    const double distance = moving_distance(from, to, raw_.data(), rows.lowest.data(), rows.highest.data(),
                                            looks_ahead ? step_ * weight : 0, raw_.size());
    weight = std::min(weight, (costs.high - costs.low) / (step_ * distance));
  }
  worst->weight -= weight;
  best->weight += weight;
  best->idle = 0;
  move_prices(from, to, rows.lowest.data(), rows.highest.data(), step_ * weight, raw_.size(), raw_.data(),
              prices_.data());
  return mixed - pool.count() * costs.low;
}

double Master::improve(Slab& slab, const PricedRows& rows) {
  const double cost = reduced_cost(slab, prices_);
  const double lacking = cost * (slab.level - (cost > 0 ? slab.range.low : slab.range.high));
  if (lacking == 0) return 0;
  double length = 0;
  for (const Slab::Entry& entry : slab.entries) length += entry.coefficient * entry.coefficient;
  const double level = std::clamp(slab.level - cost / (step_ * length), slab.range.low, slab.range.high);
  for (const auto& [row, coefficient] : slab.entries) {
    raw_[row] -= step_ * coefficient * (level - slab.level);
    prices_[row] = std::clamp(raw_[row], rows.lowest[row], rows.highest[row]);
  }
  slab.level = level;
  return lacking;
}

double Master::add_up(const std::vector<Pool>& pools, const PricedRows& rows) {
  missing_ = rows.target;
  double cost = rows.fixed_cost;
  for (const Pool& pool : pools) {
    for (const PlanColumn& column : pool.columns) {
      if (column.weight == 0) continue;
      cost += column.weight * column.cost;
      subtract(column.weight, column.activity.data(), missing_.size(), missing_.data());
    }
  }
  for (const Slab& slab : rows.slabs) {
    cost += slab.level * slab.cost;
    for (const auto& [row, coefficient] : slab.entries) missing_[row] -= slab.level * coefficient;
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
  }

  // Between sweeps over all pools come several over those that have just moved.
  constexpr int most_sweeps = 50;
  constexpr int sweeps_per_whole = 5;
  for (int sweep = 0, until_whole = 0; sweep < most_sweeps; ++sweep) {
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
    for (Slab& slab : rows.slabs) lacking += improve(slab, rows);
    if (lacking > tolerance) continue;
    if (is_whole) break;
    until_whole = 0;
  }
  value_ = add_up(pools, rows);
  value_ += inner(prices_.data(), missing_.data(), prices_.size());
}

}  // namespace ecodispatch
