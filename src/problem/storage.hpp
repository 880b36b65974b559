#pragma once

#include <cstdint>

#include "problem/interval.hpp"

namespace ecodispatch {

/// Oh, eqs. 10.12 to 10.17. The state of charge e is in MW times periods, and costs are per period:
///
///   e_t = retention * e_t-1 + charge_efficiency * charging - discharging / discharge_efficiency + inflow -
///   spill
///
/// where the output is discharging - charging.
struct Storage {
  /// Its columns in a grid of outputs, after its awards.
  enum Column : std::uint8_t { charging, spilled, stored, opening, columns };

  double capacity;
  double initial;
  double final;  ///< The least at the end.
  double charge_efficiency;
  double discharge_efficiency;
  double retention = 1;
  double least = 0;
  double charge_cost = 0;
  double discharge_cost = 0;
  double spill_cost = 0;
  double holding_cost = 0;
  bool is_cyclic = false;  ///< It chooses its opening state, and a row ties the last to that.
  bool is_simultaneous = false;

  /// What an output adds to the state of charge, if it does not also go the other way.
  [[nodiscard]] double gain(double power) const {
    return power > 0 ? -power / discharge_efficiency : -power * charge_efficiency;
  }
  /// Whether charging and discharging at once would burn energy, and must be ruled out.
  [[nodiscard]] bool needs_direction() const {
    return !is_simultaneous && charge_efficiency * discharge_efficiency < 1;
  }
  [[nodiscard]] Interval opening_range() const {
    return is_cyclic ? Interval{0, capacity} : Interval{initial, initial};
  }
  [[nodiscard]] double cost_of(double power, double in, double spill, double level) const {
    return charge_cost * in + discharge_cost * (power + in) + spill_cost * spill + holding_cost * level;
  }
  bool operator==(const Storage&) const = default;
};

}  // namespace ecodispatch
