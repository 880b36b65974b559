#pragma once

#include <cstdint>
#include <vector>

#include "dispatch/nonconvex/day/day.hpp"
#include "dispatch/nonconvex/day/min_plus.hpp"

namespace ecodispatch {

/// An output within this share of a step from a node is on it.
inline constexpr double on_node = 1e-9;

/// Where a day is linearised.
struct OperatingPoint {
  std::vector<double> prices{};  ///< By period, of its balance.
  Grid<double> power{};          ///< About which the losses are expanded.
};

/// The evenly spaced outputs of one unit in one period. They cover its range, and may overhang it.
struct LatticeNodes {
  double lowest = 0;  ///< The output of node 0.
  /// By node. Straight lines between them lie under the objective less the revenue, on every arc.
  /// Infinite where no arc comes within a step.
  std::vector<double> floors{};
  std::vector<double> spots{};        ///< The output within a step, on an arc, that the node stands for.
  std::vector<double> delivered{};    ///< Toward the balance, beyond what the operating point does.
  std::vector<std::int32_t> steps{};  ///< The same in whole steps, beyond what node 0 does.
  /// Node k can follow the nodes k + low to k + high of the period before, with ramps rounded up.
  std::optional<IndexRange> follows{};

  [[nodiscard]] std::size_t size() const { return floors.size(); }
};

/// A day with its outputs on a lattice, as a relaxation of the continuous one.
///
/// Rounding all of a unit's outputs up or down at one random threshold keeps whole ramps, and rounding those
/// of a period in turn keeps their sum within a step. Either rounding keeps the expectation of any function
/// that is straight between nodes. So such a function is least at nodes, both over a unit's paths and over a
/// period's balanced outputs, and a bound from these two holds for all real outputs.
///
/// With losses only the paths are a relaxation. The balance is then a separable approximation.
struct Lattice {
  Lattice(const RampedDay& day, const OperatingPoint& point, double spacing);

  [[nodiscard]] std::size_t periods() const { return nodes.periods(); }
  [[nodiscard]] std::size_t units() const { return nodes.units(); }
  /// For each node of period `to`, the least of `values` over the nodes of the period beside it, `from`,
  /// that the ramps allow.
  void carry(std::size_t i, std::size_t from, std::size_t to, std::span<const double> values,
             std::span<double> least, std::vector<double>& scratch) const;

  /// About how many additions a sweep of its price curves takes, or their like.
  [[nodiscard]] double sweep_work() const;

  double step;

  Grid<LatticeNodes> nodes;
  std::vector<double> needed;    ///< By period: what `delivered` must sum to.
  std::vector<IndexRange> sums;  ///< By period: the same for `steps`.
  double revenue = 0;            ///< What the floors leave out of the objective.
};

/// A spacing that gives a moving unit about so many nodes, and divides the ramps as nearly as any does.
[[nodiscard]] double spacing_for(const RampedDay& day, double nodes_per_unit);

}  // namespace ecodispatch
