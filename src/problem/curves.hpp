#pragma once

#include <span>
#include <vector>

#include "problem/arcs.hpp"

// What a running resource adds to the objective and emits, by its output. Every amount is per period.
namespace ecodispatch {

/// Above the output `at`, the objective's slope is higher by `rise`.
struct Kink {
  double at;
  double rise;
  std::vector<double> emission_rises{};  ///< The same by pollutant; empty if none bends here.

  [[nodiscard]] double rise_of(std::size_t pollutant) const {
    return emission_rises.empty() ? 0 : emission_rises[pollutant];
  }
  bool operator==(const Kink&) const = default;
};

/// A range of outputs over which one convex curve gives the objective, and one each pollutant.
struct Mode {
  double pmin = 0;
  double pmax = 0;
  Smooth objective{};               ///< With prices and the penalty factor folded in.
  std::vector<Kink> kinks{};        ///< Strictly inside the range, in order.
  std::vector<Smooth> emissions{};  ///< By pollutant.

  [[nodiscard]] double objective_at(double power) const;
  /// The slope just above `power`.
  [[nodiscard]] double slope_at(double power) const;
  [[nodiscard]] double emission_at(std::size_t pollutant, double power) const {
    double sum = emissions[pollutant].value(power);
    for (const Kink& kink : kinks) sum += power > kink.at ? kink.rise_of(pollutant) * (power - kink.at) : 0;
    return sum;
  }
  /// Adds a price on a pollutant to the objective.
  void charge(std::size_t pollutant, double price);
  void clear_objective();
  bool operator==(const Mode&) const = default;
};

/// As a Mode it is the whole range.
struct Curves : Mode {
  /// The stretches between the thresholds of its devices and its economic level, in rising order. Empty if
  /// there is only one.
  std::vector<Mode> modes{};
  /// The true curves, in rising order, where a cost or an emission is not convex or a zone is prohibited;
  /// else empty. The modes then lie under them, and leave the zones out.
  std::vector<Arc> arcs{};

  [[nodiscard]] std::span<const Mode> all_modes() const {
    return modes.empty() ? std::span<const Mode>(static_cast<const Mode*>(this), 1) : modes;
  }
  /// On a border, the upper one.
  [[nodiscard]] const Mode& mode_at(double power) const;
  [[nodiscard]] double objective_at_pmax() const { return all_modes().back().objective_at(pmax); }
  bool operator==(const Curves&) const = default;
};

}  // namespace ecodispatch
