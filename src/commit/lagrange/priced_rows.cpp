#include "commit/lagrange/priced_rows.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/layout.hpp"

namespace ecodispatch {
namespace {

/// `row` must not lie before the last range.
void include(std::vector<RowRange>& ranges, std::size_t row) {
  if (row >= ranges.back().end + lanes) ranges.push_back({row / lanes * lanes, 0});
  ranges.back().end = std::max(ranges.back().end, padded(row + 1));
}

/// Adds one resource's columns, or widens the last ones if they are the same but for that.
void append(std::vector<BoundedColumn> own, const Fleet& fleet, std::vector<BoundedColumn>& columns) {
  const auto is_same = [&](const BoundedColumn& a, const BoundedColumn& b) {
    const auto kind_of = [&](std::size_t unit) {
      return unit == BoundedColumn::no_output
                 ? std::pair(unit, Role{})
                 : std::pair(fleet.rows().class_of(unit), fleet.problem().resources[unit].role);
    };
    return a.cost == b.cost && a.entries == b.entries && a.options == b.options &&
           kind_of(a.unit) == kind_of(b.unit);
  };
  const std::span<BoundedColumn> last = std::span(columns).last(std::min(own.size(), columns.size()));
  if (!std::ranges::equal(own, last, is_same))
    return void(std::ranges::move(own, std::back_inserter(columns)));
  for (std::size_t k = 0; k < own.size(); ++k)
    last[k].range = {last[k].range.low + own[k].range.low, last[k].range.high + own[k].range.high};
}

}  // namespace

PricedRows::PricedRows(const Fleet& fleet) : fleet_(&fleet), lines_(fleet.problem()) {
  const Problem& problem = fleet.problem();
  for (std::size_t t = 0; t < problem.periods(); ++t)
    add_row(problem.requirement(t), {-unlimited, unlimited}, 1);
  for (const CouplingRow& row : problem.rows) add_row(row);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (fleet.rows().class_of(i) < ranges_.size()) continue;
    ranges_.push_back({{0, padded(problem.periods())}});
    for (const ResourcePrices::Entry& entry : fleet.rows().entries_of(i))
      include(ranges_.back(), problem.periods() + entry.row);
  }
  add_bounded_columns();
}

void PricedRows::add_bounded_columns() {
  const Problem& problem = fleet_->problem();
  std::vector<std::vector<BoundedColumn>> columns(problem.periods());
  std::vector<std::vector<ResourcePrices::Entry>> entries(problem.periods());
  std::size_t class_before = SIZE_MAX;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (!fleet_->is_separable(i)) continue;
    const bool is_alike =
        std::exchange(class_before, fleet_->rows().class_of(i)) == fleet_->rows().class_of(i);
    for (std::size_t t = 0; !is_alike && t < problem.periods(); ++t) entries[t].clear();
    for (const ResourcePrices::Entry& entry :
         is_alike ? std::span<const ResourcePrices::Entry>() : fleet_->rows().entries_of(i)) {
      const bool counts =
          entry.quantity == Quantity::power || is_emission(entry.quantity) || is_award(entry.quantity);
      for (std::size_t t = entry.begin; counts && t < entry.end; ++t) entries[t].push_back(entry);
    }
    for (std::size_t t = 0; t < problem.periods(); ++t) {
      if (allows(problem.resources[i].switching.forced, t, 1))
        append(columns_of(i, t, entries[t]), *fleet_, columns[t]);
    }
  }
  add_missing_reserves(columns);
  for (std::vector<BoundedColumn>& own : columns) {
    BoundedColumns& made = bounded.emplace_back();
    made.levels.resize(own.size());
    made.columns = std::make_shared<std::vector<BoundedColumn>>(std::move(own));
    made.for_each_choice([&](ColumnChoice choice, std::size_t k) {
      const auto& [low, high] = choice[0].range;
      const bool is_free = choice[0].unit != BoundedColumn::no_output &&
                           problem.resources[choice[0].unit].role == Role::renewable;
      made.levels[k] = is_free || choice.size() > 1 ? high : std::clamp(0.0, low, high);
    });
  }
}

std::size_t PricedRows::add_row(double amount, Interval prices, double scale) {
  const std::size_t row = free_.empty() ? scales_.size() : free_.back();
  if (free_.empty()) {
    scales_.emplace_back();
    for (Vector* values : {&target, &lowest, &highest}) values->resize(padded(row + 1));
    for (std::vector<RowRange>& ranges : ranges_) include(ranges, row);
  } else {
    free_.pop_back();
  }
  scales_[row] = scale;
  target[row] = amount;
  lowest[row] = prices.low;
  highest[row] = prices.high;
  return row;
}

void PricedRows::add_missing_reserves(std::vector<std::vector<BoundedColumn>>& columns) const {
  const Problem& problem = fleet_->problem();
  for (std::size_t r = 0; r < problem.rows.size(); ++r) {
    const CouplingRow& row = problem.rows[r];
    const std::size_t index = problem.periods() + r;
    if (is_reserve(row.kind) && !row.is_hard())
      columns[row.period].push_back(
          {BoundedColumn::no_output, {0, std::abs(target[index])}, highest[index], {{index, 1}}});
  }
}

void PricedRows::add_overload(std::size_t line) {
  const LineRow& row = lines_.stated()[line];
  double most = std::abs(lines_.target(line));
  row.terms[0].for_each_member(0, [&](std::size_t i, double weight) {
    const Resource& unit = fleet_->problem().resources[i];
    most += std::abs(weight) * std::max(unit.pmax, -unit.pmin);
  });
  BoundedColumns& period = bounded[row.period];
  const std::size_t place = lines_.overload_place(line);
  const std::size_t k =
      std::ranges::find(*period.columns, place, &BoundedColumn::place) - period.columns->begin();
  const double before = k < period.levels.size() ? (*period.columns)[k].range.high : 0;
  if (most <= before) return;
  std::vector<BoundedColumn>& columns = own_columns(row.period);
  if (k == columns.size())
    columns.push_back({BoundedColumn::no_output, {}, row.shortfall_price, {}, 1, place});
  columns[k].range.high = most;
  period.levels.resize(columns.size());
  dearest_overloads += row.shortfall_price * (most - before);
}

std::vector<BoundedColumn>& PricedRows::own_columns(std::size_t t) {
  auto copy = std::make_shared<std::vector<BoundedColumn>>(*bounded[t].columns);
  bounded[t].columns = copy;
  return *copy;
}

// A limit becomes as long as the balances of its periods together, for a unit of the mean rate.
std::size_t PricedRows::add_row(const CouplingRow& row) {
  const auto [begin, end] = row.periods();
  const double size =
      is_limit(row.kind) ? fleet_->problem().rate_of(row) * std::sqrt(static_cast<double>(end - begin)) : 1;
  const bool is_upper = row.bounds.high < unlimited;
  const double scale = (is_upper ? -1 : 1) / size;
  return add_row(
      scale * (is_upper ? row.bounds.high : row.bounds.low),
      {row.bounds.low == row.bounds.high ? -row.shortfall_price * size : 0, row.shortfall_price * size},
      scale);
}

// The first column carries the least output, and each later one the output beyond a corner.
std::vector<BoundedColumn> PricedRows::stretches_of(std::size_t unit, std::size_t t,
                                                    std::span<const ResourcePrices::Entry> entries) {
  const UnitModel& model = fleet_->model(unit).in(t);
  const Interval range = model.unit->profile[t];
  std::vector<double> ends = {range.low};
  std::ranges::copy_if(model.corners, std::back_inserter(ends),
                       [&](double at) { return range.low < at && at < range.high; });
  ends.push_back(range.high);
  std::vector<BoundedColumn> columns;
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
    BoundedColumn column{unit, k == 0 ? Interval{ends[0], ends[1]} : Interval{0, width},
                         cost, {{t, model.unit->yield}},
                         1,    lines_.place_of(unit)};
    for (const ResourcePrices::Entry& entry : entries) {
      if (is_award(entry.quantity)) continue;
      const std::size_t row = fleet_->problem().periods() + entry.row;
      const auto [rate, base] =
          entry.quantity == Quantity::power
              ? std::pair(1.0, 0.0)
              : line_of(
                    std::ranges::find(model.curves, entry.quantity, &UnitModel::Curve::quantity)->amounts);
      target[row] -= scales_[row] * entry.weight * base;
      if (rate != 0) column.entries.push_back({row, scales_[row] * entry.weight * rate});
    }
    if (column.range != Interval{}) columns.push_back(std::move(column));
  }
  return columns;
}

std::vector<BoundedColumn> PricedRows::columns_of(std::size_t unit, std::size_t t,
                                                  std::span<const ResourcePrices::Entry> entries) {
  std::vector<BoundedColumn> stretches = stretches_of(unit, t, entries);
  if (std::ranges::none_of(entries, is_award, &ResourcePrices::Entry::quantity)) return stretches;
  std::vector<BoundedColumn> columns;
  for (BoundedColumn& given : stretches) {
    const auto [low, high] = given.range;
    if (low != 0) columns.push_back({unit, {low, low}, given.cost, given.entries, 1, given.place});
    if (low == high) continue;
    given.range = {0, high - low};
    const std::size_t first = columns.size();
    for (const bool is_up : {false, true}) {
      const BoundedColumn plain = is_up ? BoundedColumn{BoundedColumn::no_output, given.range, 0, {}} : given;
      const std::size_t before = columns.size();
      for (const ResourcePrices::Entry& entry : entries) {
        if (!is_award(entry.quantity) ||
            fleet_->model(unit).unit->limit_of(margin_of(number_of(entry.quantity))).is_up != is_up)
          continue;
        const std::size_t row = fleet_->problem().periods() + entry.row;
        columns.emplace_back(plain).entries.push_back({row, scales_[row] * entry.weight});
      }
      if (columns.size() == before) columns.push_back(plain);
    }
    columns[first].options = columns.size() - first;
  }
  return columns;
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

void PricedRows::extend(std::size_t unit, PlanColumn& column, std::size_t first_tree_row) const {
  column.activity.resize(size());
  for (const Placed& placed : std::span(tree_rows).subspan(first_tree_row))
    column.activity[placed.index] =
        placed.row->activity(unit, fleet_->model(unit), column.decisions().on, column.activity);
}

DualPrices PricedRows::multipliers(const PricePoint& prices, const Grid<double>& earnings) const {
  const Problem& problem = fleet_->problem();
  std::vector<double> duals(own_rows());
  for (std::size_t row = 0; row < own_rows(); ++row) duals[row] = scales_[row] * prices.rows[row];
  DualPrices all{multipliers_of(problem, StatedLines(), duals)};
  if (!earnings.empty()) all.congestion = with_width(earnings, problem.network->place_count(), 0.0);
  for (const Placed& placed : tree_rows) {
    if (prices.rows[placed.index] > 0) all.tree_rows.push_back({placed.row, prices.rows[placed.index]});
  }
  return all;
}

bool PricedRows::add_overloaded_lines(const Grid<double>& power) {
  std::size_t k = lines_.size();
  if (!lines_.add_overloaded(power, fleet_->threads())) return false;
  for (; k < lines_.size(); ++k) {
    if (!lines_.stated()[k].is_hard()) add_overload(k);
  }
  return true;
}

void PricedRows::add(std::shared_ptr<const TreeRow> row) {
  const std::size_t index = add_row(row->target, {0, unlimited}, 1);
  if (!row->bounded.empty()) {
    std::vector<BoundedColumn>& columns = own_columns(row->begin);
    for (std::size_t k = 0; k < row->bounded.size(); ++k) {
      if (row->bounded[k] != 0) columns[k].entries.push_back({index, row->bounded[k]});
    }
  }
  tree_rows.push_back({std::move(row), index});
}

void PricedRows::drop_slack_cuts(const Vector& prices, int patience) {
  for (Placed& placed : tree_rows)
    placed.idle = placed.row->is_cut && prices[placed.index] == 0 ? placed.idle + 1 : 0;
  const auto is_slack = [&](const Placed& placed) { return placed.idle >= patience; };
  for (const Placed& placed : tree_rows) {
    if (!is_slack(placed)) continue;
    target[placed.index] = highest[placed.index] = 0;
    free_.push_back(placed.index);
    if (placed.row->bounded.empty()) continue;
    for (BoundedColumn& column : own_columns(placed.row->begin))
      std::erase_if(column.entries,
                    [&](const BoundedColumn::Entry& entry) { return entry.row == placed.index; });
  }
  std::erase_if(tree_rows, is_slack);
  std::ranges::sort(free_, std::greater{});
}

}  // namespace ecodispatch
