#pragma once

#include <span>
#include <vector>

#include "dispatch/live/live_curves.hpp"
#include "dispatch/period/pieces.hpp"
#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

/// Gives a problem a kink at every corner of an offer, also where today's prices on both sides are equal.
[[nodiscard]] Problem with_offer_corners(Problem problem, const Case& system);

/// The objective under fuel prices and offers that change, without allocating. It is always made from the
/// case's objective and the present prices, so that no rounding builds up.
class LiveCosts {
 public:
  /// All must stay in place. Changes are also written to `system`, from which the checker takes the cost.
  LiveCosts(Case& system, bool minimizes_cost, const Problem& problem, const LiveCurves& curves,
            const Pieces& pieces);

  /// Both throw Error, and change nothing, unless the unit's cost is convex before and after.
  void set_fuel_price(std::size_t unit, double price);
  void set_offer(std::size_t unit, std::span<const double> prices);
  /// Empty while it is the case's.
  [[nodiscard]] std::span<const double> offer(std::size_t unit) const;

  /// Whether anything was set since the last call of objective().
  [[nodiscard]] bool has_changed() const { return has_changed_; }
  /// A table like the objective, with the most terms that it can come to have.
  [[nodiscard]] CurveTable widest() const;
  [[nodiscard]] const CurveTable& objective();

 private:
  struct Listed {
    double fuel_price;
    std::vector<double> prices;     ///< By segment of its offer; without one, cost_1.
    std::vector<double> offered{};  ///< In their place, once it `is_offered`.
    bool is_offered = false;
  };

  void require_convex_cost(std::size_t unit) const;

  Case& system_;
  const LiveCurves& curves_;
  const Pieces& pieces_;
  double hours_;  ///< The weight of a cost per hour in the objective.
  std::vector<Listed> listed_;
  std::vector<Smooth> running_costs_, fuels_;  ///< By unit.
  std::vector<std::size_t> segments_;          ///< By piece.
  CurveTable base_, fuel_, change_, objective_;
  bool has_changed_ = false;
};

}  // namespace ecodispatch
