#pragma once

#include <optional>
#include <string>
#include <vector>

#include "commit/solve.hpp"
#include "ecodispatch/check/check.hpp"
#include "ecodispatch/model/goal.hpp"
#include "ecodispatch/model/result.hpp"

// How every study turns a solver's answer into a Result.
namespace ecodispatch {

/// Passes the schedule through the checker and fills in all that follows from it: cost, emissions, totals
/// and the status `feasible`. A schedule that breaks a rule is dropped, and the status is `unknown`.
void adopt_schedule(const Case& system, const Goal& goal, Schedule schedule, int threads, Result& result);

/// Sets the totals, flows, caps and air that the checker found.
void adopt_totals(const Case& system, Audit audit, Result& result);

void warn_of_shortfalls(const Audit& audit, std::vector<std::string>& warnings);

/// What a unit's totals add to the objective.
[[nodiscard]] double objective_of(const Unit& unit, const Totals& totals, const Goal& goal);

[[nodiscard]] double objective_of(const Case& system, const Audit& audit, const Goal& goal);

/// Sets the bound and the gap, and the status `optimal` if the gap is at most `allowed`.
void adopt_bound(std::optional<double> bound, double allowed, Result& result);

[[nodiscard]] ConvexHullPrices hull_of(const Case& system, const HullPrices& hull,
                                       const std::vector<CapResult>& caps);

/// Sets lambda and the prices of buses and of every row.
void adopt_prices(const Case& system, const Goal& goal, const Solution& solution, Result& result);

/// Sets the method and, if the step has a schedule, all that follows from it.
void adopt_step(const Case& system, const CommitOptions& options, CommitStep step, Result& result);

/// Sets the status and reason of a search without a schedule.
void adopt_failure(const Failure& failure, Result& result);

/// Whether a bound lies further above a checked objective than the checker's tolerances can explain. That can
/// only be a fault of ours, so the bound must not be used. Adds a warning if so.
bool is_internal_error(double bound, double objective, std::vector<std::string>& warnings);

/// Sets the first few findings as the reason. The status is `infeasible` if they or the solver prove it.
void adopt_findings(const Findings& findings, bool proved_by_solver, Result& result);

/// Adds each owner's part of a unit's totals to that company's. `shares` are in the order of the owners.
void add_to_companies(const Unit& unit, const Totals& totals, std::span<const double> shares,
                      std::vector<Totals>& companies);

}  // namespace ecodispatch
