#pragma once

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/goal.hpp"
#include "model/faults/faults.hpp"
#include "problem/problem.hpp"

// From a Case to a Problem.
namespace ecodispatch {

enum class KeepCaps { finite, all };

/// Folds a valid case and a goal into the Problem of the case's own commitment. Its caps are all_caps(), in
/// order. Throws Error for an unknown pollutant.
[[nodiscard]] Problem formulate(const Case& system, const Goal& goal, int threads = 1,
                                KeepCaps keep = KeepCaps::finite);

/// Adds the rules for switching to such a problem, and leaves its commitment to be found.
[[nodiscard]] Problem uncommitted(Problem problem, const Case& system, const Goal& goal);

[[nodiscard]] inline Problem formulate_commitment(const Case& system, const Goal& goal, int threads = 1) {
  return uncommitted(formulate(system, goal, threads), system, goal);
}

/// Throws Error for a pollutant or a fuel that the case does not have.
void validate_goal(const Case& system, const Goal& goal);

/// What the steps of formulate() share.
struct Formulator {
  Formulator(const Case& whole, const Goal& minimised, Layout columns);

  [[nodiscard]] Resource unit_resource(std::size_t unit) const;
  [[nodiscard]] Resource link_resource(const Link& link) const;
  [[nodiscard]] Resource unserved_resource(const std::string& bus) const;
  /// The reserves of each period.
  void add_reserves(Problem& problem) const;
  void add_products(Problem& problem) const;
  void add_islands(Problem& problem) const;
  void add_least_fuel(Problem& problem) const;
  void add_caps(Problem& problem, KeepCaps keep) const;
  void add_air_limits(Problem& problem, int threads) const;
  [[nodiscard]] bool limits_air() const;
  /// If so, fuel is the Problem's last pollutant.
  [[nodiscard]] bool counts_fuel() const { return weights.size() > names.pollutants().size(); }

  const Case& system;
  const Goal& goal;
  Names names;
  Layout layout;
  std::vector<double> weights;  ///< Of each pollutant in the objective.
};

[[nodiscard]] QuickStart quick_start_of(const Unit& unit, double period_hours);

}  // namespace ecodispatch
