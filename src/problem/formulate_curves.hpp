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

  /// At the prices of a period, or at its own. Curves with arcs have one mode, which lies under them: see
  /// problem/cells.hpp for finer ones.
  [[nodiscard]] Curves make(std::optional<std::size_t> period = {}) const;
  /// From now on even convex curves get arcs, as they must if those of another period have them.
  void always_make_arcs() { always_has_arcs_ = true; }
  /// What the unit's area charges per unit of a pollutant, before the factor of a tier.
  [[nodiscard]] double base_price(const std::string& pollutant) const;

 private:
  [[nodiscard]] bool covers(const Cap& cap) const;
  [[nodiscard]] bool is_capped(const std::string& pollutant) const;
  /// Whether the objective, a cap or the air counts the unit's pollutant.
  [[nodiscard]] bool matters(const std::string& pollutant) const;
  void add_fuel_borders();
  /// Where the mode that ends at a border may go up to.
  [[nodiscard]] double end_before(double border) const;
  /// With the devices that work at the low end of `range`, and without the ripple. It need not be convex.
  [[nodiscard]] Mode mode_of(Interval range, std::optional<std::size_t> period,
                             const CostSegment* segment = nullptr) const;
  [[nodiscard]] Curves modes_in(std::optional<std::size_t> period) const;
  /// Whether its objective is, and each emission that a row or a tier counts.
  [[nodiscard]] bool is_convex(const Mode& mode) const;
  [[nodiscard]] bool has_segments() const;
  /// In the objective, with `origin` as the default.
  [[nodiscard]] ValvePoints ripple_of(const ValvePoints& valves, double origin) const;
  [[nodiscard]] std::vector<Arc> arcs_of(const Curves& curves, std::optional<std::size_t> period) const;

  const Formulator& context_;
  const Unit& unit_;
  Interval range_;
  std::set<double> borders_;
  bool always_has_arcs_ = false;
};

}  // namespace ecodispatch
