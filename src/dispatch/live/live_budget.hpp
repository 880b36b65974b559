#pragma once

#include <cstddef>
#include <vector>

#include "model/live_state.hpp"

namespace ecodispatch {

/// Steers the price of a pollutant so that a horizon of periods ends within a budget.
///
/// With perfect foresight one price holds throughout: the budget's multiplier (Obessis 1992, chapter 4).
/// Here it is found anew in each period t, as the least price p for which
///
///   bias * E_t(p) <= left - holdback,
///
/// where E_t(p) is what the forecast's periods from t on emit at that price, interpolated in a table that is
/// made once. The bias is the ratio of what was emitted to what the table expected, averaged over about as
/// many periods as are left. The holdback covers errors of the forecast, which add up as the root of the
/// number of periods. After the last period the horizon begins anew.
class LiveBudget {
 public:
  /// The prices at which the table is made, in rising order from 0.
  [[nodiscard]] static std::vector<double> price_grid(double typical_price);

  /// `emitted` is by price of the grid, and then by period.
  LiveBudget(double amount, std::vector<double> prices, std::vector<std::vector<double>> emitted);

  /// Sets the price of the next period.
  void begin_period();
  /// For a period that cannot keep within what is left.
  void set_highest_price();
  void end_period(double emitted);

  [[nodiscard]] double left() const { return progress_.amount - progress_.spent; }
  [[nodiscard]] const BudgetProgress& progress() const { return progress_; }
  /// Throws Error unless it is of the same budget.
  void restore(const BudgetProgress& progress);

 private:
  void begin_horizon();

  std::vector<double> prices_;
  std::vector<std::vector<double>> to_come_;  ///< E_t(p), by price and then by t up to the end.
  BudgetProgress progress_;
  double expected_ = 0;  ///< Of the present period.
};

}  // namespace ecodispatch
