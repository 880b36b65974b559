#pragma once

#include <array>
#include <vector>

#include "commit/lagrange/subproblem/unit_model.hpp"

namespace ecodispatch {

/// A storage unit's best plan at given prices. The least value of the periods so far is a convex
/// piecewise-linear function of the state of charge e,
///
///   V_t(e) = min over g of  V_t-1((e - g) / retention) + c_t(g) + h_t e,   e within the levels of period t,
///
/// where c_t(g) is what a gain of g costs, with a piece each for discharging less, charging and spilling
/// less. The minimum merges the two functions' pieces by slope (Cruise, Flatley, Gibbens and Zachary 2019).
/// Where charging and discharging at once would pay and is not allowed, c_t is concave, and its chord stands
/// in for it: the unit may then do each for a part of the period, which keeps the value a lower bound.
class StorageSolver {
 public:
  /// Infinite if a state of charge that it must have is out of reach.
  double solve(const Resource& unit, const UnitPrices& prices, const Decisions& fixed, std::size_t periods,
               Plan& plan);

 private:
  struct Piece {
    double width = 0;
    double slope = 0;
  };
  enum Move : std::uint8_t { less_out, more_in, less_spill, moves };
  struct Period {
    Interval range{};  ///< Of the output.
    std::array<Piece, moves> pieces{};
    std::array<double, moves> begins{};  ///< The state of charge from which each is used.
    double least_gain = 0;
    bool takes_turns = false;  ///< Whether the chord stands in. It is then the first piece.
  };

  Period moves_in(const Resource& unit, const UnitPrices& prices, std::size_t t, Choice direction);
  void merge(Period& period);
  bool clip(Interval range);
  void trace(const Resource& unit, double level, Plan& plan) const;

  double low_ = 0;
  double value_ = 0;  ///< At low_.
  std::vector<Piece> pieces_;
  std::vector<Period> periods_;
};

}  // namespace ecodispatch
