#pragma once

#include <optional>
#include <vector>

#include "dispatch/period/period_solver.hpp"

namespace ecodispatch {

enum class LiveVerdict { optimal, unproved, demand_out_of_reach, cap_out_of_reach, failed };

/// One period under emission prices and caps that change, warm-started and without allocating.
/// Each cap's price is a bracketed root, found anew inside the search for the cap before it.
class LiveSolver {
 public:
  /// The problem's limits are the caps; one that is not in force is infinite.
  LiveSolver(const Problem& problem, const Pieces& pieces);

  void set_price(std::size_t pollutant, double price);
  void set_cap(std::size_t limit, double amount);
  [[nodiscard]] Box& box() { return solver_.box(); }

  [[nodiscard]] LiveVerdict solve(double requirement);

  [[nodiscard]] const Vector& x() const { return capped_ ? answer_ : solver_.x(); }
  [[nodiscard]] std::optional<double> price() const { return solver_.price(); }
  /// At the answer, with the emission prices.
  [[nodiscard]] double objective();
  /// After a verdict of out of reach: the nearest requirement or cap that can be met, and which cap it is.
  [[nodiscard]] double nearest() const { return nearest_; }
  [[nodiscard]] std::size_t unmet_cap() const { return unmet_cap_; }

 private:
  struct Slot {
    CurveTable emissions;
    double amount = unlimited;
    double full_scale = 0;
    double typical_price = 1;
    double price = 0;
    double last_price = 0;
    Vector over{}, under{};  ///< The dispatches at the two ends of the bracket.
  };

  void set_slot_price(Slot& slot, double price);
  LiveVerdict solve_priced(double requirement);
  /// Meets the caps from `level` on, at the prices set for those before.
  LiveVerdict meet_caps(std::size_t level, double requirement);
  LiveVerdict search_price(std::size_t level, double requirement, double excess_at_zero);

  bool has_losses_;
  bool delivery_rises_;
  PeriodSolver solver_;
  CurveTable objective_;
  CurveTable priced_;
  std::vector<CurveTable> priced_emissions_;  ///< With the penalty factors, as the objective has them.
  std::vector<double> prices_;
  std::vector<Slot> slots_;
  Vector answer_, slopes_;
  bool stale_ = true;
  bool capped_ = false;
  double nearest_ = 0;
  std::size_t unmet_cap_ = 0;
};

}  // namespace ecodispatch
