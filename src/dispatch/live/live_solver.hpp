#pragma once

#include <optional>
#include <vector>

#include "dispatch/live/participation.hpp"
#include "dispatch/period/period_solver.hpp"

namespace ecodispatch {

enum class LiveVerdict { optimal, unproved, demand_out_of_reach, cap_out_of_reach, failed };

/// One period under emission prices and caps that change, warm-started and without allocating.
/// Each cap's price is a bracketed root, found anew inside the search for the cap before it.
class LiveSolver {
 public:
  /// The problem's limits are the caps; one that is not in force is infinite. No objective that is set later
  /// may have more terms than `widest`.
  LiveSolver(const Problem& problem, const Pieces& pieces, const CurveTable& widest, bool with_participation);

  void set_objective(const CurveTable& objective);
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

  /// Finds the participation factors at the answer, if they are wanted.
  void find_participation();
  [[nodiscard]] std::span<const double> participation() const { return participation_->factors(); }

  /// All that the next answer takes from those before. Setting it throws Error for another length.
  [[nodiscard]] std::vector<double> warm_start() const;
  void set_warm_start(std::span<const double> numbers);

 private:
  /// The tangent of lambda against the requirement, at the last answer.
  struct Tangent {
    double requirement = 0;
    double multiplier = 0;
    double steepness = 0;
  };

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
  std::optional<Participation> participation_;
  Tangent tangent_;
  Vector answer_, slopes_;
  bool stale_ = true;
  bool capped_ = false;
  double nearest_ = 0;
  std::size_t unmet_cap_ = 0;
};

}  // namespace ecodispatch
