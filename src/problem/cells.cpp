#include "problem/cells.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "problem/convex_floor.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_searched_cells = 200;  // Of one resource. A Choice must be able to number them.
constexpr std::size_t most_exported_cells = 1000;
constexpr double narrowest_cell = 1e-5;  // MW
constexpr double share_of_misses_split = 0.9;
/// A miss that is within this share of its cell's width of a border from the same round waits for the next.
constexpr double reach_of_new_border = 0.15;

bool differ_beyond_rounding(double first, double second) {
  return std::abs(first - second) > 1e-11 * std::max(std::abs(first), std::abs(second));
}

std::vector<bool> counted_pollutants(const Problem& problem) {
  std::vector<bool> counted(problem.pollutants.size());
  for (const CouplingRow& limit : problem.limits()) {
    for (const Term& term : limit.terms) counted[pollutant_of(term.quantity)] = true;
  }
  for (const Resource& unit : problem.resources) {
    for (std::size_t p = 0; p < unit.tiers.size(); ++p) counted[p] = counted[p] || !unit.tiers[p].empty();
  }
  return counted;
}

/// The one that has `power` well inside it, or else the end.
auto cell_around(std::vector<Interval>& cells, double power) {
  return std::ranges::find_if(cells, [&](Interval cell) {
    return cell.low + narrowest_cell <= power && power <= cell.high - narrowest_cell;
  });
}

bool split_cell(std::vector<Interval>& cells, double power) {
  const auto cell = cell_around(cells, power);
  if (cell == cells.end()) return false;
  const Interval upper{power, std::exchange(cell->high, power)};
  cells.insert(cell + 1, upper);
  return true;
}

bool is_plain_arc(const Arc& arc, const std::vector<bool>& counted) {
  for (std::size_t p = 0; p < counted.size(); ++p) {
    if (counted[p] && !ArcCurve(arc, p).is_plain(arc.range)) return false;
  }
  return ArcCurve(arc, std::nullopt).is_plain(arc.range);
}

}  // namespace

Cells::Cells(const Problem& problem, double tolerance)
    : problem_(problem),
      tolerance_(tolerance),
      counted_(counted_pollutants(problem)),
      partition_of_(problem.scenarios.size() + 1, problem.units(), 0) {
  std::map<std::vector<double>, std::size_t> by_shape;
  for (std::size_t s = 0; s < partition_of_.periods(); ++s) {
    for (std::size_t i = 0; i < problem.units(); ++i) {
      const Resource& unit = series(s).resources[i];
      if (unit.arcs.empty()) continue;
      Partition cells = first_cells(unit);
      std::vector<double> shape;
      for (const Arc& arc : unit.arcs) shape.insert(shape.end(), {arc.range.low, arc.range.high});
      for (const Interval cell : cells) shape.push_back(cell.low);
      const auto [entry, is_new] = by_shape.try_emplace(std::move(shape), partitions_.size());
      if (is_new) partitions_.push_back(std::move(cells));
      partition_of_(s, i) = entry->second;
    }
  }
}

Cells::Partition Cells::first_cells(const Resource& unit) const {
  const bool has_least_fuel = !problem_.rows_of(RowKind::least_fuel).empty();
  const auto must_part = [&](const Arc& lower, const Arc& upper) {
    const double border = upper.range.low;
    if (lower.range.high < border || lower.range.low == border || upper.range.high == border) return true;
    if (unit.cycling && unit.cycling->economic_level == border) return true;
    if (has_least_fuel && lower.emissions.back() != upper.emissions.back()) return true;
    for (std::size_t p = 0; p < counted_.size(); ++p) {
      if (counted_[p] &&
          differ_beyond_rounding(lower.emissions[p].value(border), upper.emissions[p].value(border)))
        return true;
    }
    return differ_beyond_rounding(lower.objective_at(border), upper.objective_at(border));
  };
  Partition cells = {unit.arcs.front().range};
  for (std::size_t k = 1; k < unit.arcs.size(); ++k) {
    if (must_part(unit.arcs[k - 1], unit.arcs[k])) cells.push_back(unit.arcs[k].range);
    cells.back().high = unit.arcs[k].range.high;
  }
  // A single mode has the whole range, on which the unit's reserves count.
  if (cells.size() == 1 && cells[0] != Interval{unit.pmin, unit.pmax})
    cells.push_back({cells[0].high, cells[0].high});
  return cells;
}

Curves Cells::curves_on(const Curves& curves, const Partition& cells) const {
  if (cells.size() == 1) return {mode_under(curves.arcs, cells.front(), counted_, tolerance_)};
  Curves relaxed{static_cast<const Mode&>(curves)};
  for (const Interval cell : cells)
    relaxed.modes.push_back(mode_under(curves.arcs, cell, counted_, tolerance_));
  return relaxed;
}

void Cells::relax(std::size_t s, Problem& copy) const {
  for (std::size_t i = 0; i < copy.units(); ++i) {
    Resource& unit = copy.resources[i];
    if (unit.arcs.empty()) continue;
    const Partition& cells = partitions_[partition_of_(s, i)];
    static_cast<Curves&>(unit) = curves_on(unit, cells);
    std::map<const Curves*, std::shared_ptr<const Curves>> known = {{nullptr, nullptr}};
    for (std::shared_ptr<const Curves>& own : unit.curves) {
      const auto [entry, is_new] = known.try_emplace(own.get());
      if (is_new) entry->second = std::make_shared<Curves>(curves_on(*own, cells));
      own = entry->second;
    }
  }
}

Problem Cells::relaxed() const {
  Problem copy = problem_;
  relax(0, copy);
  for (std::size_t k = 0; k < copy.scenarios.size(); ++k) relax(k + 1, copy.scenarios[k].problem);
  return copy;
}

void Cells::add_misses(std::size_t s, const Problem& relaxed, const Commitment& on, const Grid<double>& power,
                       std::vector<Miss>& misses) const {
  const Problem& problem = series(s);
  std::vector<double> prices(counted_.size());
  for (std::size_t p = 0; p < prices.size(); ++p) prices[p] = counted_[p] ? problem.typical_price(p) : 0;
  const auto distance = [](double truth, double floor) {
    return differ_beyond_rounding(truth, floor) ? std::max(truth - floor, 0.0) : 0;
  };
  for (std::size_t i = 0; i < problem.units(); ++i) {
    for (std::size_t t = 0; !problem.resources[i].arcs.empty() && t < problem.periods(); ++t) {
      if (on(t, i) == 0) continue;
      const Curves& truth = problem.resources[i].curves_in(t);
      const Curves& floor = relaxed.resources[i].curves_in(t);
      const double output = power(t, i);
      double emitted = 0;
      for (std::size_t p = 0; p < prices.size(); ++p)
        emitted += prices[p] * distance(true_emission(truth, p, output), true_emission(floor, p, output));
      const double amount = emitted + distance(true_objective(truth, output), true_objective(floor, output));
      if (amount > 0)
        misses.push_back({problem.probability * amount, emitted > 0, partition_of_(s, i), output,
                          &arc_at(truth.arcs, output)});
    }
  }
}

std::vector<Cells::Miss> Cells::misses(const Problem& relaxed, const Commitment& on,
                                       const Grid<double>& power,
                                       std::span<const Grid<double>> scenarios) const {
  std::vector<Miss> found;
  add_misses(0, relaxed, on, power, found);
  for (std::size_t k = 0; k < scenarios.size(); ++k) {
    if (!problem_.scenarios[k].is_security())
      add_misses(k + 1, relaxed.scenarios[k].problem, on, scenarios[k], found);
  }
  std::ranges::sort(found, {},
                    [](const Miss& miss) { return std::tuple(-miss.amount, miss.partition, miss.power); });
  return found;
}

bool Cells::split_at(std::span<const Miss> misses) {
  double left = 0;
  for (const Miss& miss : misses) left += share_of_misses_split * miss.amount;
  std::set<std::pair<std::size_t, double>> fresh;
  for (const Miss& miss : misses) {
    if (left <= 0 && !fresh.empty()) break;
    left -= miss.amount;
    Partition& cells = partitions_[miss.partition];
    const auto cell = cell_around(cells, miss.power);
    if (cell == cells.end() || cells.size() >= most_searched_cells) continue;
    const auto has_just_come = [&](double border) {
      return fresh.contains({miss.partition, border}) &&
             std::abs(miss.power - border) < reach_of_new_border * (cell->high - cell->low);
    };
    if (has_just_come(cell->low) || has_just_come(cell->high)) continue;
    const auto split = [&](double power) {
      if (split_cell(cells, power)) fresh.emplace(miss.partition, power);
    };
    // A convex arc is exact once it has a cell of its own.
    const auto [low, high] = miss.arc->range;
    const bool is_plain = is_plain_arc(*miss.arc, counted_);
    if (is_plain || miss.power - low < narrowest_cell) split(low);
    if (is_plain || high - miss.power < narrowest_cell) split(high);
    if (!is_plain) split(miss.power);
  }
  return !fresh.empty();
}

double Cells::excess_in(const Curves& curves, Interval cell) const {
  const Mode mode = mode_under(curves.arcs, cell, counted_, tolerance_);
  const auto excess_of = [&](std::optional<std::size_t> pollutant) {
    const FloorError error = error_of(mode, curves.arcs, pollutant);
    return error.amount > 0 ? error.amount / (tolerance_ * error.size) : 0;
  };
  double excess = excess_of(std::nullopt);
  for (std::size_t p = 0; p < counted_.size(); ++p) excess = std::max(excess, counted_[p] ? excess_of(p) : 0);
  return excess;
}

// First at the ends of arcs, and then evenly, since the error falls with the square of the width.
void Cells::split_finely(const Curves& curves, Partition& cells) const {
  for (const Interval cell : Partition(cells)) {
    if (excess_in(curves, cell) == 0) continue;
    for (const Arc& arc : curves.arcs) {
      if (cell.excess(arc.range.low) == 0) split_cell(cells, arc.range.low);
    }
  }
  for (std::size_t before = 0; std::exchange(before, cells.size()) < cells.size();) {
    const Partition coarse = cells;
    std::vector<double> wanted;  // Further borders.
    for (const Interval cell : coarse)
      wanted.push_back(std::max(std::ceil(std::sqrt(excess_in(curves, cell))) - 1, 0.0));
    const auto room = static_cast<double>(most_exported_cells - std::min(before, most_exported_cells));
    const double share = std::min(room / std::accumulate(wanted.begin(), wanted.end(), 1.0), 1.0);
    for (std::size_t c = 0; c < coarse.size(); ++c) {
      const auto parts = static_cast<int>(1 + share * wanted[c]);
      for (int k = 1; k < parts; ++k)
        split_cell(cells, std::lerp(coarse[c].low, coarse[c].high, static_cast<double>(k) / parts));
    }
  }
}

void Cells::split_everywhere() {
  for (std::size_t s = 0; s < partition_of_.periods(); ++s) {
    for (std::size_t i = 0; series(s).probability > 0 && i < problem_.units(); ++i) {
      const Resource& unit = series(s).resources[i];
      std::set<const Curves*> done;
      for (std::size_t t = 0; !unit.arcs.empty() && t < problem_.periods(); ++t) {
        if (done.insert(&unit.curves_in(t)).second)
          split_finely(unit.curves_in(t), partitions_[partition_of_(s, i)]);
      }
    }
  }
}

}  // namespace ecodispatch
