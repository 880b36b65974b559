#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "commit/lagrange/subproblem/run_bounds.hpp"

namespace ecodispatch {

/// What a row counts of one resource in a period t.
struct RunWeights {
  static constexpr std::size_t lags = 3;

  double on = 0;
  double power = 0;                     ///< While it runs.
  double deliverable = 0;               ///< 0 or more.
  std::array<double, lags> started{};   ///< By k: of a start in t - k.
  std::array<double, lags> stopping{};  ///< By k: of a stop in t + 1 + k.

  [[nodiscard]] bool is_zero() const { return *this == RunWeights{}; }
  bool operator==(const RunWeights&) const = default;
};

/// A coupling row that the tree adds: a cut, or a branching decision. Its activity over the periods [begin,
/// end) is at least `target`. The units of a pool have the same weights.
struct TreeRow {
  std::size_t begin;
  std::size_t end;
  double target;
  std::vector<RunWeights> weights;  ///< By resource; those beyond have none.
  std::vector<double> bounded{};    ///< By bounded column of period `begin`; those beyond have none.
  bool is_cut = false;

  [[nodiscard]] bool counts(std::size_t unit) const {
    return unit < weights.size() && !weights[unit].is_zero();
  }
  [[nodiscard]] double activity(std::size_t unit, const UnitModel& model, std::span<const Choice> on,
                                std::span<const double> power) const;
};

struct PricedTreeRow {
  std::shared_ptr<const TreeRow> row;
  double price;
};

/// Adds the tree's rows to one resource's prices. Being on from s to e earns what a start in s earns up to
/// the horizon, less what a stop in e gives up, so the dynamic programs need no price on it.
class TreePrices {
 public:
  /// Returns the prices with these rows, which are valid until the next call.
  UnitPrices add(std::span<const PricedTreeRow> rows, std::size_t unit, const UnitPrices& prices,
                 std::size_t periods);
  /// Adds the rest of those rows.
  void add_to(SwitchValues& switches, bool initially_on) const;

 private:
  bool counts_runs_ = false;
  Vector net_, reserve_;
  std::vector<double> on_, start_, stop_;
};

}  // namespace ecodispatch
