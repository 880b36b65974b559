#include "study/submission.hpp"

#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

/// A unit with trajectories also gives power while it is off, but less than its pmin.
bool seems_on(const Unit& unit, double power, double tolerance) {
  if (unit.pmin <= tolerance) return power > 0 || unit.must_run;
  return unit.start_trajectory.empty() && unit.stop_trajectory.empty() ? power > tolerance
                                                                       : power >= unit.pmin - tolerance;
}

}  // namespace

Submitted schedule_of(const Case& system, const Submission& submission, const VerifyTolerances& tolerances) {
  require_shape(system, submission.power.periods(), submission.power.units());
  if (!submission.on.empty()) require_shape(system, submission.on.periods(), submission.on.units());
  if (submission.scenarios.size() > system.scenarios.size())
    throw Error("the solution has more scenarios than the case");
  Submitted submitted{
      {submission.power, Commitment(system.periods(), system.units.size(), 0), submission.scenarios}};
  submitted.schedule.scenarios.resize(system.scenarios.size());
  for (std::size_t t = 0; t < system.periods(); ++t) {
    for (std::size_t i = 0; i < system.units.size(); ++i) {
      const Unit& unit = system.units[i];
      const double given = submission.on.empty() ? NAN : submission.on(t, i);
      bool runs = given > 0.5;
      if (!unit.is_thermal()) {
        runs |= system.status.empty() || system.status(t, i) != 0 || submission.power(t, i) != 0;
      } else if (std::isnan(given)) {
        runs = seems_on(unit, submission.power(t, i), tolerances.rules.power);
        submitted.guessed |= unit.pmin <= tolerances.rules.power && !runs;
      } else if (const double whole = runs ? 1 : 0; std::abs(given - whole) > tolerances.integrality) {
        submitted.violations.push_back({"integrality", unit.name, t + 1, std::abs(given - whole), whole});
      }
      submitted.schedule.on(t, i) = runs ? 1 : 0;
    }
  }
  return submitted;
}

}  // namespace ecodispatch
