#pragma once

#include <optional>
#include <set>
#include <string>

#include "problem/formulate.hpp"

namespace ecodispatch {

/// A Unit's curves, with the goal folded in.
class CurveMaker {
 public:
  /// `range` holds that of every period. `economic_level` is a border between modes, if it is given.
  CurveMaker(const Formulator& context, const Unit& unit, Interval range,
             std::optional<double> economic_level);

  /// At the prices of a period, or at its own.
  [[nodiscard]] Curves make(std::optional<std::size_t> period = {}) const;
  /// What the unit's area charges per unit of a pollutant, before the factor of a tier.
  [[nodiscard]] double base_price(const std::string& pollutant) const;

 private:
  [[nodiscard]] bool covers(const Cap& cap) const;
  /// Whether the objective, a cap or the air counts the unit's pollutant.
  [[nodiscard]] bool matters(const std::string& pollutant) const;
  void add_fuel_borders();
  /// Where the mode that ends at a border may go up to.
  [[nodiscard]] double end_before(double border) const;
  /// With the devices that work at the low end of `range`.
  [[nodiscard]] Mode mode_of(Interval range, std::optional<std::size_t> period) const;

  const Formulator& context_;
  const Unit& unit_;
  Interval range_;
  std::set<double> borders_;
};

}  // namespace ecodispatch
