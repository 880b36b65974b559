#pragma once

#include <optional>
#include <vector>

#include "dispatch/nonconvex/best_outputs.hpp"
#include "dispatch/nonconvex/box_dual.hpp"

namespace ecodispatch {

/// The work at one node of the search: it bounds a box, looks for outputs in it, narrows it, and says where
/// to split it.
class BoxSolver {
 public:
  struct Split {
    std::size_t unit;
    double power;
  };
  struct Verdict {
    double bound = -unlimited;
    std::optional<Split> split{};  ///< None if the bound reaches the cutoff, or the box is a point.
  };

  BoxSolver(const PeriodModel& model, const PeriodGoal& goal);
  BoxSolver(const BoxSolver&) = delete;
  BoxSolver& operator=(const BoxSolver&) = delete;

  [[nodiscard]] BoxPrices first_prices() const;
  /// False if the box is empty.
  [[nodiscard]] bool enter(std::span<const Interval> box);
  /// Improves the prices of the box that was entered. What it cuts away does not lie below the cutoff.
  [[nodiscard]] Verdict solve(BoxPrices& prices);
  /// Improves the best outputs nearby, and returns the multipliers that hold there.
  [[nodiscard]] BoxPrices polish();

  [[nodiscard]] Interval range(std::size_t i) const { return curves_.range(i); }
  [[nodiscard]] const BestOutputs& best() const { return best_; }
  /// A box whose bound reaches it holds nothing of use.
  [[nodiscard]] double cutoff() const;
  /// Whether the cutoff is above every objective.
  [[nodiscard]] bool wants_any() const { return cutoff() >= scales_.ceiling; }

 private:
  /// What the relaxation's outputs cost more than it counts.
  struct Errors {
    std::size_t unit = 0;  ///< The worst.
    double worst = 0;
    double losses = 0;
  };

  [[nodiscard]] double allowed_gap(double objective) const;
  /// Moves the centre of the losses until they are not what keeps the bound down.
  [[nodiscard]] Verdict ascend(BoxPrices& prices, bool is_polishing);
  [[nodiscard]] Errors errors_at(double lambda, double tolerance) const;
  void look_for_outputs(const BoxPrices& prices, const Errors& errors);
  void narrow(double lambda, double room);
  [[nodiscard]] std::optional<Split> split_for(const Errors& errors, double tolerance) const;

  const PeriodModel& model_;
  const PeriodGoal& goal_;
  PeriodScales scales_;
  PricedCurves curves_;
  BoxDual dual_;
  BestOutputs best_;
  BoxPrices best_prices_;  ///< Of the box in which the best outputs were found.
  double last_bound_ = 0;
  std::vector<double> moved_;
};

}  // namespace ecodispatch
