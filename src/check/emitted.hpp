#pragma once

#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/verdict.hpp"

// What a unit with devices or trajectories gives and emits, and what it pays beside its cost.
namespace ecodispatch::checker {

[[nodiscard]] inline bool has_trajectory(const Unit& unit) {
  return !unit.start_trajectory.empty() || !unit.stop_trajectory.empty();
}

/// Calls visit(period, starts, hours) at each start and stop, with the hours spent in the state that ends.
template <typename Visit>
void for_each_switch(const Case& system, const Commitment& on, std::size_t index, Visit visit) {
  const Unit& unit = system.units[index];
  bool running = unit.initial_hours > 0;
  double before_horizon = std::abs(unit.initial_hours);
  std::size_t since = 0;
  for (std::size_t t = 0; t < on.periods(); ++t) {
    if ((on(t, index) != 0) == running) continue;
    running = !running;
    visit(t, running, before_horizon + static_cast<double>(t - since) * system.period_hours);
    before_horizon = 0;
    since = t;
  }
}

/// The periods that have begun when a trajectory ends, if it begins so many hours after the first does.
[[nodiscard]] double periods_taken(const std::vector<TrajectoryStep>& steps, double period_hours,
                                   double from = 0);

/// By period, the mean MW of the unit's starts and stops.
[[nodiscard]] std::vector<double> trajectory_power(const Case& system, const Commitment& on,
                                                   std::size_t unit);

/// Whether its emissions of a pollutant are more than its curve at its outputs.
[[nodiscard]] inline bool needs_series(const Unit& unit, const Emission& emission) {
  return !unit.devices.empty() || has_trajectory(unit) || emission.per_start_fuel != 0;
}

struct EmittedSeries {
  std::vector<double> by_period;  ///< In all.
  double starts = 0;
  double device_off = 0;
};

/// An output within `tolerance` of a device's threshold has the device on.
[[nodiscard]] EmittedSeries emitted_series(const Case& system, const Schedule& schedule, std::size_t unit,
                                           const std::string& pollutant, double tolerance);

/// After the devices, at pmax: the scale of rounding errors.
[[nodiscard]] double full_emission_per_hour(const Unit& unit, const std::string& pollutant);

/// Adds the penalty, the cycling cost and the dynamic emissions to totals that have the emissions.
void add_charges(const Case& system, const Schedule& schedule, std::size_t unit, const Tolerances& tolerances,
                 Totals& totals);

}  // namespace ecodispatch::checker
