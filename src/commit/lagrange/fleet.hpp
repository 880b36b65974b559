#pragma once

#include <cmath>
#include <vector>

#include "commit/lagrange/subproblem/unit_solver.hpp"
#include "problem/identical_units.hpp"

namespace ecodispatch {

[[nodiscard]] inline double mean_size(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum / static_cast<double>(values.size());
}

/// A point of the Lagrangian dual.
struct DualPrices : Multipliers {
  std::vector<std::vector<double>> tiers{};  ///< By unit, as in Subproblem; empty if no unit has tiers.
  std::vector<PricedTreeRow> tree_rows{};    ///< Those that have a price.
};

/// The resources' subproblems, at the prices that were last set.
class Fleet {
 public:
  /// `tolerance` is the share by which a model may lie under its curves. `deadline` may be null.
  Fleet(const Problem& problem, double tolerance, int threads, const Deadline* deadline = nullptr);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] int threads() const { return static_cast<int>(workers_.size()); }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const UnitModel& model(std::size_t unit) const { return models_[unit]; }
  /// Above the objective of every schedule, without its priced overloads.
  [[nodiscard]] double ceiling() const { return ceiling_; }
  [[nodiscard]] const ResourcePrices& rows() const { return prices_; }
  /// Whether its periods are independent and convex, so that it needs no plans.
  [[nodiscard]] bool is_separable(std::size_t unit) const {
    const Resource& resource = problem_.resources[unit];
    const auto is_at_once = [&](const Eligibility& held) {
      return held.most >= resource.pmax - resource.pmin;
    };
    return !resource.holds_reserve() && !resource.storage &&
           std::ranges::all_of(resource.products, is_at_once) && !resource.has_choices() && !resource.cycling;
  }

  [[nodiscard]] const std::vector<Group>& identical() const { return identical_; }
  /// The nearest identical unit with a lower number, or SIZE_MAX.
  [[nodiscard]] std::size_t identical_before(std::size_t unit) const { return identical_before_[unit]; }

  void set_prices(const DualPrices& prices);
  [[nodiscard]] Subproblem subproblem(std::size_t unit) const;

  /// Calls work(k, solver, plan) for k from 0 to `count`, on threads. Each thread has its own solver and
  /// plan.
  template <typename Work>
  void for_each(std::size_t count, Work work) {
    const int threads = threads_for(count * work_per_unit_, static_cast<int>(workers_.size()));
    const auto share = [&](std::size_t thread) {
      for (std::size_t k = thread; k < count; k += threads)
        work(k, workers_[thread].solver, workers_[thread].plan);
    };
    if (threads == 1) return share(0);
#pragma omp parallel for num_threads(threads)
    for (int thread = 0; thread < threads; ++thread) share(thread);
  }

 private:
  struct alignas(128) Workspace {
    UnitSolver solver;
    Plan plan{};
  };

  const Problem& problem_;
  double tolerance_;
  const Deadline* deadline_;
  double ceiling_;
  ResourcePrices prices_;
  std::vector<std::vector<double>> tier_prices_;
  std::vector<PricedTreeRow> tree_rows_;
  Vector no_price_;
  std::vector<Group> identical_;
  std::vector<std::size_t> identical_before_;
  std::vector<UnitModel> models_;
  std::size_t work_per_unit_;  ///< In the unit-periods of threads_for().
  std::vector<Workspace> workers_;
};

}  // namespace ecodispatch
