#include "dispatch/nonconvex/day/windows.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dispatch/nonconvex/day/price_curves.hpp"
#include "model/random.hpp"
#include "problem/slice.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t shortest_redone_window = 2;
constexpr std::size_t longest_redone_window = 9;
constexpr std::size_t most_window_units = 10;
constexpr Interval window_nodes_per_unit{80, 200};
constexpr std::size_t window_sweeps = 4;  ///< Or one more, which turns the draft round.
constexpr double chance_of_a_bar = 0.7;
/// A bar reaches so far to either side, as a share of the unit's range.
constexpr Interval barred_share{0.05, 0.3};
/// A draft within so many steps of the schedule would be polished back into it.
constexpr double steps_of_same_schedule = 3;

struct RedoneWindow {
  std::size_t begin = 0;
  std::vector<bool> free{};
  Grid<double> power{};  ///< Empty unless it is better.
};

double farthest_move(const Grid<double>& from, const Grid<double>& to) {
  double farthest = 0;
  for (std::size_t t = 0; t < from.periods(); ++t) {
    for (std::size_t i = 0; i < from.units(); ++i)
      farthest = std::max(farthest, std::abs(to(t, i) - from(t, i)));
  }
  return farthest;
}

/// Those that can move in period `t` come first.
std::vector<bool> draw_free_units(const RampedDay& day, std::size_t t, Random& random) {
  std::vector<std::size_t> order(day.units());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);

  std::vector<bool> free(day.units());
  std::size_t count = 0;
  for (const bool is_fixed : {false, true}) {
    for (const std::size_t i : order) {
      if (day.slots(t, i).is_fixed() == is_fixed && count++ < most_window_units) free[i] = true;
    }
  }
  return free;
}

void bar_one_output(const Grid<double>& power, Random& random, Lattice& lattice) {
  const std::size_t t = random.below(lattice.periods());
  std::vector<std::size_t> movers;
  for (std::size_t i = 0; i < lattice.units(); ++i) {
    if (lattice.nodes(t, i).size() > 1) movers.push_back(i);
  }
  if (movers.empty()) return;
  const std::size_t i = movers[random.below(movers.size())];
  LatticeNodes& nodes = lattice.nodes(t, i);
  const double reach = random.between(barred_share.low, barred_share.high) * lattice.step *
                       static_cast<double>(nodes.size() - 1);
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (std::abs(nodes.spots[k] - power(t, i)) < reach) nodes.floors[k] = unlimited;
  }
}

/// Outputs that are cheaper than those of `point`; empty if none are found.
Grid<double> cheaper_outputs(const RampedDay& window, const OperatingPoint& point, Random& random,
                             const std::function<bool()>& goes_on) {
  const double present = window.objective_at(point.power);
  Lattice lattice(window, point,
                  spacing_for(window, random.between(window_nodes_per_unit.low, window_nodes_per_unit.high)));
  if (random.chance(chance_of_a_bar)) bar_one_output(point.power, random, lattice);
  PriceCurves curves(std::move(lattice));
  const double gap = present - curves.lattice().revenue - curves.cost_of_paths();
  if (!(gap > 0)) return {};
  for (std::size_t left = window_sweeps + random.below(2); left > 0; --left) {
    if (!(curves.sweep(gap, goes_on).value_or(unlimited) < present)) return {};
  }
  const PriceCurves::Draft draft = curves.draft();
  if (!(draft.estimate < present) ||
      farthest_move(point.power, draft.power) <= steps_of_same_schedule * curves.lattice().step)
    return {};
  DaySchedule polished = polish_day(window, draft.power, present, goes_on);
  return polished.objective < present ? std::move(polished.power) : Grid<double>{};
}

RedoneWindow redo_window(const RampedDay& day, const Grid<double>& power, const std::vector<double>& prices,
                         Random random, const Deadline& deadline) {
  // Windows may overhang the day, so that its first and last periods are drawn as often as the others.
  const std::size_t length =
      shortest_redone_window + random.below(longest_redone_window - shortest_redone_window + 1);
  const std::size_t last = random.below(day.periods() + length - 1);
  const std::size_t begin = std::max(last + 1, length) - length;
  const std::size_t end = std::min(last + 1, day.periods());
  RedoneWindow redone{begin, draw_free_units(day, begin + random.below(end - begin), random)};
  const std::optional<RampedDay> window = day.window(begin, end, redone.free, power);
  if (!window) return redone;
  OperatingPoint point{slice(prices, begin, end), Grid<double>(end - begin, day.units(), 0)};
  for (std::size_t t = begin; t < end; ++t)
    std::ranges::copy(power.row(t), point.power.row(t - begin).begin());
  redone.power = cheaper_outputs(*window, point, random, [&] { return deadline.left() > 0; });
  return redone;
}

}  // namespace

void improve_windows(const RampedDay& day, const std::vector<double>& prices, std::size_t batch, int threads,
                     const Deadline& deadline, DaySchedule& schedule) {
  std::array<RedoneWindow, windows_per_batch> windows;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::size_t k = 0; k < windows_per_batch; ++k)
    windows[k] = redo_window(day, schedule.power, prices, Random(batch * windows_per_batch + k), deadline);

  for (const RedoneWindow& window : windows) {
    if (window.power.empty()) continue;
    Grid<double> power = schedule.power;
    for (std::size_t t = 0; t < window.power.periods(); ++t) {
      for (std::size_t i = 0; i < day.units(); ++i) {
        if (window.free[i]) power(window.begin + t, i) = window.power(t, i);
      }
    }
    // An earlier window of the batch may have changed what this one took as given.
    const double objective = day.objective_at(power);
    if (objective < schedule.objective && day.is_kept_by(power)) schedule = {std::move(power), objective};
  }
}

DaySchedule splice_days(const RampedDay& day, const DaySchedule& first, const DaySchedule& second) {
  if (std::max(first.objective, second.objective) == unlimited)
    return first.objective < unlimited ? first : second;
  const std::array parents{&first.power, &second.power};
  std::array<double, 2> totals{};
  std::vector<std::array<std::size_t, 2>> comes_from(day.periods());
  for (std::size_t t = 0; t < day.periods(); ++t) {
    const std::array before = totals;
    for (const std::size_t own : {0, 1}) {
      const std::span<const double> power = parents[own]->row(t);
      const std::size_t other = 1 - own;
      const bool changes =
          before[other] < before[own] && day.can_follow(t, parents[other]->row(t - 1), power);
      comes_from[t][own] = changes ? other : own;
      totals[own] = before[comes_from[t][own]] + day.objective_in(t, power);
    }
  }
  std::size_t parent = totals[1] < totals[0] ? 1 : 0;
  DaySchedule spliced{first.power, totals[parent]};
  for (std::size_t t = day.periods(); t-- > 0; parent = comes_from[t][parent])
    std::ranges::copy(parents[parent]->row(t), spliced.power.row(t).begin());
  return spliced;
}

}  // namespace ecodispatch
