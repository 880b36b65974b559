#pragma once

#include <map>
#include <span>

#include "expand/operation.hpp"

namespace ecodispatch {

/// The mixes that have been tried under one wind and one set of prices, which all targets share.
class Trials {
 public:
  struct Trial {
    bool can_run = false;
    bool is_exact = true;
    double total_cost = unlimited;
    double emission = unlimited;
  };

  /// `goes_on` hears of each batch's size, and returns false to stop the search.
  Trials(const Case& system, Goal goal, const ExpandOptions& options,
         std::function<bool(std::size_t)> goes_on);

  [[nodiscard]] const Case& system() const { return system_; }
  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] const ExpandOptions& options() const { return options_; }
  [[nodiscard]] Mix nothing() const { return Mix(system_.candidates.size()); }

  /// Commits those that are new, on threads. False if the search is to stop.
  bool run(std::span<const Mix> mixes);
  /// Keeps a mix that has been run elsewhere.
  void adopt(const Mix& mix, const Operation& operation) { tried_[mix] = trial_of(operation); }
  /// Of a mix that has been run.
  [[nodiscard]] const Trial& operator[](const Mix& mix) const { return tried_.at(mix); }

  /// Of the whole fleet.
  [[nodiscard]] double capital(const Mix& mix) const;
  /// Whether it keeps to the candidates' max_units, and adds wind only if the thermal capacity then covers
  /// the peak of demand and reserve (Yuan et al. 2013, eq. 18).
  [[nodiscard]] bool is_allowed(const Mix& mix) const;

 private:
  [[nodiscard]] Trial trial_of(const Operation& operation) const;

  const Case& system_;
  Goal goal_;
  const ExpandOptions& options_;
  std::function<bool(std::size_t)> goes_on_;
  double initial_capital_ = 0;
  double initial_margin_ = 0;
  std::vector<double> capitals_, margins_;  ///< What one unit of each candidate adds.
  std::map<Mix, Trial> tried_;
};

/// What a search came to.
struct Found {
  std::optional<Mix> cheapest{};  ///< Of those that meet the target.
  Mix cleanest{};
  bool was_stopped = false;

  /// Takes note of a mix that has been run.
  void consider(const Trials& trials, const Mix& mix, double target);
};

/// Yuan et al. 2013, section III.
[[nodiscard]] Found search_by_erc(Trials& trials, double target, std::vector<ErcCycle>& path);

/// Improves on a mix that meets the target. Returns a lower bound on the total cost, if the commitments were
/// exact.
std::optional<double> search_widely(Trials& trials, double target, Found& found);

}  // namespace ecodispatch
