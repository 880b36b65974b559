#pragma once

#include <vector>

#include "commit/lagrange/subproblem/unit_model.hpp"

namespace ecodispatch {

/// A storage unit's best plan at given prices. The least value of the periods so far is a convex
/// piecewise-linear function of the state of charge e,
///
///   V_t(e) = min over g of  V_t-1(e - g) + c_t(g),   0 <= e <= capacity,
///
/// where c_t(g) is what a gain of g costs: price * discharge_efficiency per unit below 0, and
/// price / charge_efficiency above. The minimum merges the two functions' pieces by slope (Cruise, Flatley,
/// Gibbens and Zachary 2019). At a negative price c_t is concave, and its chord stands in for it: the unit
/// may then charge for a part of the period and discharge for the rest, which keeps the value a lower bound.
class StorageSolver {
 public:
  /// Infinite if the final state of charge is out of reach.
  double solve(const Resource& unit, const double* prices, std::size_t periods, Plan& plan);

 private:
  struct Piece {
    double width;
    double slope;
  };
  struct Period {
    Interval gain;
    Interval idle;  ///< The states of charge before it, from which it is best to do nothing.
  };

  /// Returns where the function before had that slope.
  double merge(Piece piece);
  bool clip(Interval range);

  double low_ = 0;
  double value_ = 0;  ///< At low_.
  std::vector<Piece> pieces_;
  std::vector<Period> periods_;
};

}  // namespace ecodispatch
