#pragma once

#include <span>
#include <vector>

#include "commit/lagrange/subproblem/run_search.hpp"
#include "commit/lagrange/subproblem/storage_solver.hpp"
#include "commit/lagrange/subproblem/tree_row.hpp"

namespace ecodispatch {

/// One resource at given prices.
struct Subproblem {
  const UnitModel& model;
  UnitPrices prices;
  std::span<const double> tier_prices{};  ///< By the model's own rows.
  const Deadline* deadline = nullptr;     ///< Past it, a long search makes do with a weaker bound.
  std::span<const PricedTreeRow> tree_rows{};
  std::size_t unit = 0;  ///< Its number in those rows.
};

/// The Lagrangian subproblem: the plan of one resource, under all its own rules, with the least cost less
/// revenue. Each resource gets the cheapest method that is exact for it, whatever the others need.
class UnitSolver {
 public:
  explicit UnitSolver(std::size_t periods) : periods_(periods), bounds_(periods), search_(periods) {}

  SubproblemAnswer solve(const Subproblem& subproblem, const Decisions& fixed, double cutoff, Plan& plan);
  /// Of running at the best output in each period, tiers aside. Valid until the next call.
  [[nodiscard]] std::span<const double> period_values(const Subproblem& subproblem) {
    return bounds_.price_periods(subproblem.model, subproblem.prices);
  }

 private:
  /// A tier at the price of its row: it adds constant + rate * emitted.
  struct PricedTier {
    Choice tier;
    double constant;
    double rate;
  };

  SubproblemAnswer solve_runs(const UnitModel& model, const UnitPrices& prices, const Decisions& fixed,
                              double cutoff, Plan& plan);
  SubproblemAnswer solve_tiers(const Subproblem& subproblem, const UnitPrices& prices, const Decisions& fixed,
                               double cutoff, Plan& plan);
  /// Fills options_. Returns the number of their combinations.
  std::size_t price_tiers(const Subproblem& subproblem, const Decisions& fixed);
  /// Gives rated_ the costs of one combination, and returns its constant.
  double rate_costs(const UnitModel& model, std::size_t combination);

  std::size_t periods_;
  const Deadline* deadline_ = nullptr;
  TreePrices tree_prices_;
  SwitchValues switches_;
  RunBounds bounds_;
  RunSearch search_;
  StorageSolver storage_;
  std::vector<std::vector<PricedTier>> options_;  ///< In the order of UnitModel::tiers.
  std::vector<std::pair<double, std::size_t>> combinations_;
  std::vector<Choice> rated_tiers_;
  UnitModel rated_;
  Plan trial_;
};

}  // namespace ecodispatch
