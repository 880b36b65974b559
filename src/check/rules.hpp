#pragma once

#include "ecodispatch/air/dispersion.hpp"
#include "ecodispatch/check/check.hpp"

// The families of rules. Each test is written as !(value <= limit), so that a NaN breaks the rule.
namespace ecodispatch::checker {

using Violations = std::vector<Violation>;

/// min_up, min_down, must_run and start_time.
void check_times(const Case& system, const Commitment& on, std::size_t unit, Violations& found);

/// pmin, pmax, trajectory, ramps, and the start and stop limits.
void check_output(const Case& system, const Schedule& schedule, std::size_t unit, double tolerance,
                  Violations& found);

/// storage and final_energy. Returns the MWh at the end of each period.
std::vector<double> check_storage(const Case& system, const Schedule& schedule, std::size_t unit,
                                  double tolerance, Violations& found);

[[nodiscard]] Totals unit_totals(const Case& system, const Schedule& schedule, std::size_t unit,
                                 const Tolerances& tolerances);

/// MW
struct PeriodAudit {
  double losses = 0;
  double spare = 0;  ///< Only where there is a reserve of any kind.
  double allowed_shortfall = 0;
};

/// Within its ramps, or with no tie to the periods around.
enum class Deliverable { ramped, pmax };

/// balance, reserve and the services.
PeriodAudit check_period(const Case& system, const Schedule& schedule, std::size_t period,
                         const Tolerances& tolerances, Violations& found,
                         Deliverable deliverable = Deliverable::ramped);

/// regulation_up, regulation_down and operating_reserve. `spare` is the spinning reserve that is held.
void check_services(const Case& system, const Schedule& schedule, std::size_t period, double spare,
                    double tolerance, Violations& found);

/// A security scenario: the rules of each period alone, and redispatch from the outputs `planned`.
[[nodiscard]] Violations check_redispatch(const Case& system, const Schedule& schedule,
                                          const Grid<double>& planned, double minutes,
                                          const Tolerances& tolerances);

/// cap. Returns the emissions that count toward each of all_caps().
std::vector<double> check_caps(const Case& system, const Schedule& schedule, const Tolerances& tolerances,
                               int threads, Violations& found);

/// The pollutant of the case's air, by period and unit with a stack.
[[nodiscard]] Grid<double> stack_emissions(const Case& system, const Schedule& schedule, double tolerance);

/// air.
AirQuality check_air(const Case& system, const Schedule& schedule, const PuffWeights& weights,
                     const Tolerances& tolerances, Violations& found);

/// line. Returns the flows by line and period.
std::vector<std::vector<double>> check_lines(const Case& system, const Schedule& schedule,
                                             const Tolerances& tolerances, Violations& found);

}  // namespace ecodispatch::checker
