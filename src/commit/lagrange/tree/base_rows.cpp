#include "commit/lagrange/tree/base_rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace ecodispatch {
namespace {

bool holds_room_below(const CouplingRow& row, const Problem& problem) {
  if (row.kind != RowKind::product) return row.kind == RowKind::regulation_down;
  const std::vector<std::size_t>& holders = row.terms[0].members->units;
  return !holders.empty() && !problem.resources[holders[0]].limit_of(margin_of(row.item)).is_up;
}

/// What a running unit gives to a base row, which is concave in its output.
class Giving {
 public:
  Giving(const Subproblem& own, std::size_t t)
      : unit_(*own.model.unit),
        range_(unit_.range_in(t)),
        per_power_(own.prices.net[t]),
        per_deliverable_(own.prices.reserve[t]) {
    for (const UnitModel::Curve& curve : own.model.curves) {
      const double weight = own.prices.at(curve.quantity, t);
      if (weight > 0 && curve.quantity != Quantity::quick_start)
        held_.emplace_back(unit_.limit_of(curve.quantity), weight);
    }
  }

  /// With an output in `outputs`, and with up to `reach` deliverable, but no more than `rise` above it.
  [[nodiscard]] double most(Interval outputs, double reach, double rise = unlimited) const {
    outputs.high = std::max(outputs.high, outputs.low);
    const auto at = [&](double power) {
      power = std::clamp(power, outputs.low, outputs.high);
      return without_deliverable(power) + per_deliverable_ * std::max(std::min(reach, power + rise), power);
    };
    double best = std::max({at(outputs.low), at(outputs.high), at(reach - rise)});
    for (const auto& [limit, weight] : held_) best = std::max(best, at(limit.bend_in(range_)));
    return best;
  }

  /// Sets the term's linear form to the tangent at an output.
  void touch(double power, BaseTerm& term) const {
    term.per_power = per_power_;
    term.per_deliverable = per_deliverable_;
    for (const auto& [limit, weight] : held_) {
      if ((power >= limit.bend_in(range_)) == limit.is_up) term.per_power += limit.is_up ? -weight : weight;
    }
    const double slope = term.per_power + per_deliverable_;
    term.excess_at_zero = -slope * (slope > 0 ? range_.low : range_.high);
    term.least = without_deliverable(power) - term.per_power * power - term.excess_at_zero;
  }

 private:
  [[nodiscard]] double without_deliverable(double power) const {
    double sum = per_power_ * power;
    for (const auto& [limit, weight] : held_) sum += weight * limit.at(power, range_);
    return sum;
  }

  const Resource& unit_;
  Interval range_;
  double per_power_;
  double per_deliverable_;
  std::vector<std::pair<Eligibility, double>> held_;
};

double most_while_off(const Resource& unit, const UnitPrices& weights, std::size_t t) {
  double most = 0;
  const auto& [before_start, after_stop, left_over] = unit.trajectories;
  for (const std::vector<TrajectoryPoint>* points : {&before_start, &after_stop, &left_over}) {
    for (const TrajectoryPoint& point : *points)
      most = std::max(most, weights.at(Quantity::power, t) * point.power);
  }
  return most + weights.at(Quantity::quick_start, t) * unit.quick_start.power;
}

/// Keeps as many states of a start and a stop as no run can be in at once, those in use first.
void keep_exclusive_states(const Switching& rules, BaseTerm& term) {
  std::size_t starts = 0;
  std::size_t stops = 0;
  const auto use = [&](const BaseTerm::ByLag& most, const BaseTerm::ByLag& shares, std::size_t lag) {
    return lag < RunWeights::lags ? (term.running - most.at(lag)) * (shares.at(lag) + 1e-3) : -1;
  };
  const std::size_t states = rules.out.empty() ? std::min(rules.min_up, 2 * RunWeights::lags) : 1;
  while (starts + stops < states)
    ++(use(term.started, term.point.started, starts) >= use(term.stopping, term.point.stopping, stops)
           ? starts
           : stops);
  std::fill(term.started.begin() + starts, term.started.end(), term.running);
  std::fill(term.stopping.begin() + stops, term.stopping.end(), term.running);
}

void set_states(const UnitModel& model, const Giving& giving, std::size_t t, std::size_t periods,
                BaseTerm& term) {
  const Resource& unit = *model.unit;
  const Interval range = unit.range_in(t);
  const auto up_to = [&](double top) { return Interval{range.low, std::min(top, range.high)}; };
  const double swing = unit.ramp_up + unit.ramp_down;
  const double reach =
      t == 0 && unit.initial_power ? std::min(range.high, *unit.initial_power + unit.ramp_up) : range.high;
  const double first_top = model.ends_in(t).start_top;
  const double first = giving.most(up_to(first_top), first_top);
  term.running = giving.most(up_to(reach), reach, t == 0 ? unlimited : swing);
  if (t > 0 || !unit.initially_on) term.running = std::max(term.running, first);
  term.started.fill(term.running);
  term.stopping.fill(term.running);
  if (!unit.holds_reserve()) return;
  for (std::size_t k = 0; k < RunWeights::lags; ++k) {
    const auto lag = static_cast<double>(k);
    if (k <= t) {
      const double top =
          std::min(model.ends_in(t - k).start_top + (k > 0 ? lag * unit.ramp_up : 0), range.high);
      term.started.at(k) = std::min(giving.most(up_to(top), top), term.running);
    }
    if (t + k + 1 < periods) {
      const UnitModel::Ends ends = model.ends_in(t + k);
      const double most = k == 0 ? giving.most(up_to(ends.stop_top), ends.stop_reach)
                                 : giving.most(up_to(ends.stop_top + lag * unit.ramp_down), range.high);
      term.stopping.at(k) = std::min(most, term.running);
    }
  }
  keep_exclusive_states(unit.switching, term);
}

/// The coefficient that the middle MW of the fleet has in a line.
double median_coefficient(const PricedLines& lines, std::size_t k, const Bundle& bundle,
                          const Problem& problem) {
  std::vector<std::pair<double, double>> units;
  double half = 0;
  for (const Pool& pool : bundle.pools()) {
    const double capacity = pool.count() * std::abs(problem.resources[pool.units.front()].pmax);
    units.emplace_back(lines.coefficient(k, lines.place_of(pool.units.front())), capacity);
    half += capacity / 2;
  }
  std::ranges::sort(units);
  for (const auto& [coefficient, capacity] : units) {
    if ((half -= capacity) <= 0) return coefficient;
  }
  return 0;
}

}  // namespace

std::vector<PricePoint> line_row_weights(const Bundle& bundle, const Problem& problem) {
  constexpr std::size_t most_lines = 12;
  const PricedLines& lines = bundle.rows().lines();
  const std::vector<double>& prices = bundle.centre().lines;
  std::vector<PricePoint> all;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    std::vector<std::size_t> priced;
    std::ranges::copy_if(lines.in_period(t), std::back_inserter(priced),
                         [&](std::size_t k) { return prices[k] > 0; });
    std::ranges::stable_sort(priced, std::greater{}, [&](std::size_t k) { return prices[k]; });
    for (std::size_t rank = 0; rank < std::min(priced.size(), most_lines); ++rank) {
      if (rank == all.size())
        all.push_back({Vector(bundle.rows().size()), std::vector<double>(lines.size())});
      const std::size_t k = priced[rank];
      all[rank].lines[k] = prices[k];
      all[rank].rows[t] = -prices[k] * median_coefficient(lines, k, bundle, problem);
    }
  }
  return all;
}

std::vector<PricePoint> base_row_weights(const Bundle& bundle, const Problem& problem) {
  const PricedRows& rows = bundle.rows();
  Vector balance(rows.size());
  Vector at_prices(rows.size());
  Vector network(rows.size());
  std::map<std::pair<RowKind, std::size_t>, Vector> single;
  std::map<std::pair<RowKind, bool>, Vector> competing;
  for_each_base_row(problem, [&](std::size_t index, std::size_t /*t*/, const CouplingRow* row) {
    at_prices[index] = bundle.centre().rows[index];
    if (row == nullptr) {
      balance[index] = 1;
    } else if (is_reserve(row->kind)) {
      single.try_emplace({row->kind, row->item}, rows.size()).first->second[index] = 1;
      competing.try_emplace({row->kind, holds_room_below(*row, problem)}, rows.size()).first->second[index] =
          1;
    } else {
      network[index] = at_prices[index];
    }
  });
  const auto plus = [](Vector sum, double factor, const Vector& other) {
    for (std::size_t r = 0; r < sum.size(); ++r) sum[r] += factor * other[r];
    return sum;
  };
  const std::vector<double>& lines = bundle.centre().lines;
  std::vector<PricePoint> all = {
      {balance}, {at_prices, lines}, {plus(Vector(rows.size()), -1, balance)}, {network, lines}};
  for (std::size_t t = 0; t < problem.periods(); ++t) network[t] = at_prices[t];
  if (problem.network) all.push_back({network, lines});
  for (const auto& [key, weights] : competing) {
    all.push_back({plus(weights, key.second ? -1 : 1, balance)});
    all.push_back({weights});
  }
  for (const auto& [key, weights] : single) all.push_back({weights});
  const auto is_zero = [](const auto& weights) {
    return std::ranges::count(weights, 0.0) == std::ssize(weights);
  };
  std::vector<PricePoint> distinct;
  for (PricePoint& weights : all) {
    weights.lines.resize(lines.size());
    if (!(is_zero(weights.rows) && is_zero(weights.lines)) && std::ranges::count(distinct, weights) == 0)
      distinct.push_back(std::move(weights));
  }
  return distinct;
}

BaseTerm base_term(const Fleet& fleet, const Pool& pool, const Grid<MixedPeriod>& mixed, std::size_t index,
                   std::size_t t) {
  const Subproblem own = fleet.subproblem(pool.units.front());
  const Resource& unit = *own.model.unit;
  const MixedPeriod& now = mixed(t, index);
  BaseTerm term{.off = most_while_off(unit, own.prices, t), .point = {.count = pool.count(), .on = now.on}};
  const auto may_be = [&](Choice status) {
    return allows(pool.fixed.on, t, status) && allows(unit.switching.forced, t, status);
  };
  if (!may_be(1)) {
    term.running = term.least = term.off;
    term.started.fill(term.off);
    term.stopping.fill(term.off);
    return term;
  }
  term.is_always_on = !may_be(0) || own.model.always_runs || unit.storage;
  for (std::size_t k = 0; k < RunWeights::lags; ++k) {
    if (k <= t) term.point.started.at(k) = mixed(t - k, index).starts;
    if (t + 1 + k < mixed.periods()) term.point.stopping.at(k) = mixed(t + 1 + k, index).stops;
  }
  const Giving giving(own, t);
  set_states(own.model, giving, t, mixed.periods(), term);
  const Interval range = unit.range_in(t);
  giving.touch(now.on > 1e-9 ? std::clamp(now.power / now.on, range.low, range.high) : range.low, term);
  term.point.excess =
      term.excess_at_zero * now.on + term.per_power * now.power + term.per_deliverable * now.deliverable;
  if (term.is_always_on) term.off = term.running;
  return term;
}

BaseTerm base_term(ColumnChoice choice, const double* levels, const ColumnPrices& weights) {
  double least = choice.size() == 1 ? choice[0].revenue(weights) * choice[0].range.low : unlimited;
  double most = choice.size() == 1 ? least : -unlimited;
  double given = 0;
  for (std::size_t k = 0; k < choice.size(); ++k) {
    const double slope = choice[k].revenue(weights);
    least = std::min(least, slope * choice[k].range.high);
    most = std::max(most, slope * choice[k].range.high);
    given += slope * levels[k];
  }
  return {.off = most,
          .running = most,
          .started = {most, most, most},
          .stopping = {most, most, most},
          .least = least,
          .excess_at_zero = -least,
          .per_power = 1,
          .is_always_on = true,
          .point = {.on = 1, .excess = given - least}};
}

}  // namespace ecodispatch
