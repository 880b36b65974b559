#pragma once

#include "ecodispatch/check/check.hpp"

// The families of rules. Each test is written as !(value <= limit), so that a NaN breaks the rule.
namespace ecodispatch::checker {

using Violations = std::vector<Violation>;

/// min_up, min_down and must_run.
void check_times(const Case& system, const Commitment& on, std::size_t unit, Violations& found);

/// pmin, pmax, ramps, and the start and stop limits.
void check_output(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                  Violations& found);

[[nodiscard]] Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit);

/// MW
struct PeriodAudit {
  double losses = 0;
  double spare = 0;  ///< Only where there is a reserve or a reserve rule.
  double allowed_shortfall = 0;
};

/// balance and reserve.
PeriodAudit check_period(const Case& system, const Schedule& schedule, std::size_t period,
                         const Tolerances& tolerances, Violations& found);

/// line. Returns the flows by line and period.
std::vector<std::vector<double>> check_lines(const Case& system, const Schedule& schedule,
                                             const Tolerances& tolerances, Violations& found);

}  // namespace ecodispatch::checker
