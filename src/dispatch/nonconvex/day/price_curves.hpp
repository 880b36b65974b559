#pragma once

#include <functional>

#include "dispatch/nonconvex/day/lattice.hpp"

namespace ecodispatch {

/// Lagrangian decomposition (Guignard and Kim 1987) of a day into its units and its periods. Each unit and
/// period has a price curve c_it, straight between the nodes of a lattice, and for any curves
///
///   sum_i min over paths sum_t c_it(p_it)  +  sum_t min over balanced outputs sum_i (f_it - c_it)(p_it)
///
/// is a bound. A sweep raises it by block coordinate ascent, like tree-reweighted message passing
/// (Kolmogorov 2006): a period takes over what the paths know of each node, and hands back a share of the
/// least total that the node allows.
class PriceCurves {
 public:
  /// The paths pay for everything, which is the bound of one price a period.
  explicit PriceCurves(Lattice lattice);
  /// Starts from the curves on another lattice of the same day, at the same prices.
  PriceCurves(Lattice lattice, const PriceCurves& other);

  /// Visits each period once, in the other direction than before. Nodes that are dearer than the best by
  /// more than `gap` need not be told apart. Returns the bound, which with losses is an estimate, or nothing
  /// if `goes_on` ended it.
  std::optional<double> sweep(double gap, const std::function<bool()>& goes_on);

  struct Draft {
    Grid<double> power;  ///< It can miss ramps and balances by some steps.
    double estimate;     ///< Of its objective once that is mended; infinite if it met a dead end.
  };
  /// Chooses each period's outputs in turn, within the ramps of the last, for the least cost now and on the
  /// paths ahead.
  [[nodiscard]] Draft draft();

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  /// By node; infinite where no path leads.
  [[nodiscard]] const std::vector<double>& curve(std::size_t t, std::size_t i) const { return curves_(t, i); }
  /// The first sum of the bound.
  [[nodiscard]] double cost_of_paths() const;

 private:
  /// The period that the next sweep reaches after so many.
  [[nodiscard]] std::size_t period_at(std::size_t place) const {
    return goes_forward_ ? place : lattice_.periods() - 1 - place;
  }
  /// Brings `behind_` up to date at that place.
  void advance(std::size_t place);
  void turn();
  void look_ahead();
  /// Makes the knapsack's items from `shares_`, of which each then has a least value of 0.
  void fill_knapsack(std::size_t t);
  void fill_item(std::size_t t, std::size_t item);
  /// Returns the period's least cost under the new curves.
  double rebalance(std::size_t t, double gap);

  /// Leaves only the cheapest balanced nodes finite in `shares_`. False if there are none.
  bool choose_balanced(std::size_t t);

  Lattice lattice_;
  Grid<std::vector<double>> curves_;
  /// By node: the cheapest path through the periods that the next sweep visits before, and after, its own.
  Grid<std::vector<double>> behind_, ahead_;
  bool goes_forward_ = true;
  std::size_t sweeps_ = 0;

  std::vector<std::vector<double>> shares_;  ///< By unit and node: what the period in hand pays.
  std::vector<std::size_t> movers_;          ///< The unit of each item.
  Knapsack knapsack_;
  std::vector<double> totals_, scratch_;
};

}  // namespace ecodispatch
