#pragma once

#include <optional>

#include "problem/problem.hpp"

namespace ecodispatch {

/// How one unit answers a threshold on its incremental emission per incremental cost (Obessis 1992,
/// eq. 4.23).
class Curtailable {
 public:
  Curtailable(const Resource& unit, std::size_t pollutant);

  /// Whether the ratio is the same at every output, as for an emission that follows the fuel (eq. 4.24).
  /// Such a unit gets a pseudo fuel price; any other gets a lower ceiling.
  [[nodiscard]] bool follows_fuel() const { return constant_ratio_.has_value(); }

  /// Pseudo fuel price over true fuel price (eq. 4.25). It is never lowered.
  [[nodiscard]] double price_factor(double threshold) const;

  /// The output at which one more dollar emits `threshold` tons, with the fuel price raised by
  /// `price_factor`. For the thesis's curves this is eq. 4.27, whose D_j is a misprint for D_i.
  [[nodiscard]] double ceiling(double threshold, double price_factor) const;

  /// The ratios at the two ends of the range, lower first.
  [[nodiscard]] Interval ratios() const;

 private:
  /// The thesis leaves the penalty factor out of the ratio.
  [[nodiscard]] double incremental_cost(double power) const {
    return unit_.slope_at(power) / unit_.penalty_factor;
  }

  const Resource& unit_;
  const Smooth& emission_;
  std::optional<double> constant_ratio_;
};

}  // namespace ecodispatch
