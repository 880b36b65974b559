#include "commit/lagrange/priced_rows.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

constexpr std::size_t new_lines_per_period = 3;

/// `row` must not lie before the last range.
void include(std::vector<RowRange>& ranges, std::size_t row) {
  if (row >= ranges.back().end + lanes) ranges.push_back({row / lanes * lanes, 0});
  ranges.back().end = std::max(ranges.back().end, padded(row + 1));
}

}  // namespace

PricedRows::PricedRows(const Fleet& fleet) : fleet_(&fleet) {
  const Problem& problem = fleet.problem();
  for (std::size_t t = 0; t < problem.periods(); ++t)
    add_row(problem.requirement(t), {-unlimited, unlimited}, 1);
  for (const CouplingRow& row : problem.rows) add_row(row);
  std::vector<std::pair<std::size_t, std::vector<ResourcePrices::Entry>>> separable;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (fleet.rows().class_of(i) == ranges_.size()) {
      ranges_.push_back({{0, padded(problem.periods())}});
      for (const ResourcePrices::Entry& entry : fleet.rows().entries_of(i))
        include(ranges_.back(), problem.periods() + entry.row);
    }
    if (!fleet.is_separable(i)) continue;
    std::ranges::copy_if(
        fleet.rows().entries_of(i), std::back_inserter(separable.emplace_back(i, 0).second),
        [](Quantity quantity) { return is_emission(quantity) || quantity == Quantity::power; },
        &ResourcePrices::Entry::quantity);
  }
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    for (const auto& [i, entries] : separable) {
      if (allows(problem.resources[i].switching.forced, t, 1)) add_bounded_columns(i, t, entries);
    }
  }
}

void PricedRows::add_row(double amount, Interval prices, double scale) {
  const std::size_t row = scales_.size();
  scales_.push_back(scale);
  for (Vector* values : {&target, &lowest, &highest}) values->resize(padded(row + 1));
  target[row] = amount;
  lowest[row] = prices.low;
  highest[row] = prices.high;
}

// A limit becomes as long as the balances of its periods together, for a unit of the mean rate.
void PricedRows::add_row(const CouplingRow& row) {
  const auto [begin, end] = row.periods();
  const double size =
      is_limit(row.kind) ? fleet_->problem().rate_of(row) * std::sqrt(static_cast<double>(end - begin)) : 1;
  const bool is_upper = row.bounds.high < unlimited;
  const double scale = (is_upper ? -1 : 1) / size;
  add_row(scale * (is_upper ? row.bounds.high : row.bounds.low),
          {row.bounds.low == row.bounds.high ? -row.shortfall_price * size : 0, row.shortfall_price * size},
          scale);
}

// The first column carries the least output, and each later one the output beyond a corner.
void PricedRows::add_bounded_columns(std::size_t unit, std::size_t t,
                                     std::span<const ResourcePrices::Entry> entries) {
  const UnitModel& model = fleet_->model(unit).in(t);
  const Interval range = model.unit->profile[t];
  std::vector<double> ends = {range.low};
  std::ranges::copy_if(model.corners, std::back_inserter(ends),
                       [&](double at) { return range.low < at && at < range.high; });
  ends.push_back(range.high);
  for (std::size_t k = 0; k + 1 < ends.size(); ++k) {
    const double width = ends[k + 1] - ends[k];
    // The slope, and what is left to the constants.
    const auto line_of = [&](std::span<const double> curve) {
      const double first = model.position_of(ends[k]).in(curve);
      const double slope = width > 0 ? (model.position_of(ends[k + 1]).in(curve)-first) / width : 0;
      return std::pair(slope, k == 0 ? first - slope * range.low : 0);
    };
    const auto [cost, constant] = line_of(model.costs);
    fixed_cost += constant;
    BoundedColumn column{
        t, unit, k == 0 ? Interval{ends[0], ends[1]} : Interval{0, width}, cost, {{t, model.unit->yield}}};
    for (const ResourcePrices::Entry& entry : entries) {
      if (t < entry.begin || t >= entry.end) continue;
      const std::size_t row = fleet_->problem().periods() + entry.row;
      const auto [rate, base] =
          entry.quantity == Quantity::power
              ? std::pair(1.0, 0.0)
              : line_of(
                    std::ranges::find(model.curves, entry.quantity, &UnitModel::Curve::quantity)->amounts);
      target[row] -= scales_[row] * entry.weight * base;
      if (rate != 0) column.entries.push_back({row, scales_[row] * entry.weight * rate});
    }
    BoundedColumn* last = bounded.empty() ? nullptr : &bounded.back();
    if (last != nullptr && last->period == t && last->cost == column.cost &&
        last->entries.size() + column.entries.size() == 2 &&
        fleet_->problem().resources[last->unit].role == model.unit->role &&
        fleet_->rows().class_of(last->unit) == fleet_->rows().class_of(unit)) {
      last->range = {last->range.low + column.range.low, last->range.high + column.range.high};
    } else {
      bounded.push_back(std::move(column));
    }
    bounded.back().level = model.unit->role == Role::renewable
                               ? bounded.back().range.high
                               : std::clamp(0.0, bounded.back().range.low, bounded.back().range.high);
  }
}

PlanColumn PricedRows::column_of(std::size_t unit, const Plan& plan) const {
  const std::size_t periods = plan.on.size();
  PlanAmounts amounts;
  amounts.measure(fleet_->model(unit), fleet_->subproblem(unit).prices, plan);
  PlanColumn column{.cost = amounts.cost,
                    .activity = Vector(size()),
                    .details = std::make_shared<PlanColumn::Details>(
                        PlanColumn::Details{plan, std::move(amounts.tier_activity)})};
  std::ranges::copy(amounts.given.row(index_of(Quantity::power)), column.activity.begin());
  for (const auto& [row, quantity, begin, end, weight] : fleet_->rows().entries_of(unit)) {
    const double* given = amounts.given.row(index_of(quantity)).data();
    const double sum = end == begin + 1 ? given[begin] : std::accumulate(given + begin, given + end, 0.0);
    column.activity[periods + row] += scales_[periods + row] * weight * sum;
  }
  extend(unit, column);
  return column;
}

void PricedRows::extend(std::size_t unit, PlanColumn& column) const {
  column.activity.resize(size());
  for (std::size_t k = 0, row = first_line(); k < lines_.size(); ++k, ++row) {
    const LineRow& line = lines_[k];
    column.activity[row] = scales_[row] * line.weight_of(unit) * column.activity[line.period];
  }
}

Multipliers PricedRows::multipliers(const Vector& prices) const {
  std::vector<double> duals(scales_.size());
  std::ranges::transform(scales_, prices, duals.begin(), std::multiplies{});
  return multipliers_of(fleet_->problem(), lines_, duals);
}

bool PricedRows::add_overloaded_lines(const Grid<double>& power) {
  const Problem& problem = fleet_->problem();
  const std::size_t before = lines_.size();
  for (std::size_t t = 0; t < power.periods(); ++t) {
    std::size_t k = lines_.size();
    for (lines_.add_overloaded(problem, t, power.row(t), new_lines_per_period); k < lines_.size(); ++k) {
      const std::size_t row = scales_.size();
      add_row(lines_[k]);
      for (std::vector<RowRange>& ranges : ranges_) include(ranges, row);
      for (BoundedColumn& column :
           std::span(std::ranges::lower_bound(bounded, t, {}, &BoundedColumn::period),
                     std::ranges::upper_bound(bounded, t, {}, &BoundedColumn::period)))
        column.entries.push_back({row, scales_[row] * lines_[k].weight_of(column.unit)});
    }
  }
  return lines_.size() > before;
}

}  // namespace ecodispatch
