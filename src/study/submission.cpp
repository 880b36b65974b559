#include "study/submission.hpp"

#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

/// A unit with trajectories also gives power while it is off, but less than its pmin.
bool seems_on(const Unit& unit, std::size_t t, double power, double tolerance) {
  const OutputRange range = unit.range_in(t);
  if (unit.is_out(t) || range.max < -tolerance) return std::abs(power) > tolerance;
  if (range.min <= tolerance)
    return power > 0 || power < -tolerance ||
           (unit.series.status.empty() ? unit.must_run : unit.series.status[t].value_or(unit.must_run));
  return unit.start_trajectory.empty() && unit.stop_trajectory.empty() ? power > tolerance
                                                                       : power >= range.min - tolerance;
}

}  // namespace

Submitted schedule_of(const Case& system, const Submission& submission, const VerifyTolerances& tolerances) {
  require_shape(system, submission.power.periods(), submission.power.units());
  if (!submission.on.empty()) require_shape(system, submission.on.periods(), submission.on.units());
  if (submission.scenarios.size() > system.scenarios.size())
    throw Error("the solution has more scenarios than the case");
  Submitted submitted{{submission.power, Commitment(system.periods(), system.units.size(), 0),
                       submission.scenarios, submission.actions, submission.scenario_actions}};
  submitted.schedule.scenarios.resize(system.scenarios.size());
  for (std::size_t t = 0; t < system.periods(); ++t) {
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      const Unit& unit = system.units[i];
      const double given = submission.on.empty() ? NAN : submission.on(t, i);
      bool runs = given > 0.5;
      if (!unit.is_thermal()) {
        const bool is_forced_off = !unit.series.status.empty() && unit.series.status[t] == false;
        runs = submission.power(t, i) != 0 ||
               (!is_forced_off && (runs || system.status.empty() || system.status(t, i) != 0));
      } else if (std::isnan(given)) {
        runs = seems_on(unit, t, submission.power(t, i), tolerances.rules.power);
        submitted.guessed |=
            unit.pmin <= tolerances.rules.power && unit.pmax >= 0 && !runs && !unit.is_out(t);
      } else if (const double whole = runs ? 1 : 0; std::abs(given - whole) > tolerances.integrality) {
        submitted.violations.push_back({"integrality", unit.name, t + 1, std::abs(given - whole), whole});
      }
      submitted.schedule.on(t, i) = runs ? 1 : 0;
    }
  }
  return submitted;
}

}  // namespace ecodispatch
