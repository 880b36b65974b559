#pragma once

#include <functional>
#include <span>
#include <vector>

#include "problem/arcs.hpp"

// One period with non-convex curves, by branch and bound on its prices (docs/nonconvex-methods.md).
//
//   minimise    sum_i f_i(x_i) + sum_k price_k * max(0, sum_i g_ik(x_i) - amount_k)
//   subject to  sum_i x_i - x'Bx - b0'x = requirement,  x_i on an arc and within its range.
//
// A node is a box of outputs. Its bound is the Lagrangian dual, which sees each unit's convex envelope on the
// box (Falk and Soland 1969). Few units then lie where the envelope is below the curve, and one is split.
namespace ecodispatch {

struct PeriodUnit {
  /// In rising order. They may be single points, and none may have an exponential of negative scale. A unit
  /// without any gives `range.low`, and neither costs nor emits.
  std::span<const Arc> arcs{};
  Interval range{};
};

/// A limit on the weighted sum of a pollutant, or of the outputs themselves.
struct PeriodCap {
  static constexpr std::size_t output = SIZE_MAX;

  std::size_t pollutant = output;
  std::vector<double> weights{};  ///< By unit; 0 or more.
  double amount = 0;
  double price = unlimited;  ///< Per unit of excess.
  double slack = 0;          ///< An excess that is put down to rounding. Above 0.
};

struct PeriodModel {
  std::vector<PeriodUnit> units{};
  double requirement = 0;
  std::span<const double> b{};   ///< Symmetric, and by rows. Empty without losses.
  std::span<const double> b0{};  ///< Empty if `b` is.
  std::vector<PeriodCap> caps{};
};

struct PeriodGoal {
  double gap = 1e-9;          ///< As a share of the objective.
  double absolute_gap = 0;    ///< The wider of the two applies.
  double cutoff = unlimited;  ///< Only outputs with a lower objective are wanted.
  std::size_t most_nodes = SIZE_MAX;
  std::function<bool()> goes_on{};  ///< Asked now and then. False ends the search.
  bool wants_prices = false;        ///< Also polishes the outputs.
};

struct PeriodAnswer {
  std::vector<double> power{};  ///< Empty if none was found below the cutoff.
  double objective = unlimited;
  /// No outputs have a lower objective. Infinite if it is proved that there are none.
  double bound = -unlimited;
  bool is_finished = false;  ///< Whether the bound is within the gap of the objective, or reaches the cutoff.
  std::size_t nodes = 0;
  // The multipliers that hold near `power`, if they were wanted.
  double lambda = 0;
  std::vector<double> cap_prices{};
};

/// Threads may call it at once. Unless `goes_on` ends it, the same input gives the same bits.
[[nodiscard]] PeriodAnswer search_period(const PeriodModel& model, const PeriodGoal& goal = {});

}  // namespace ecodispatch
