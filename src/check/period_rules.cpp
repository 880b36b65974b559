#include <algorithm>
#include <cmath>
#include <numeric>

#include "check/amounts.hpp"
#include "check/rules.hpp"

namespace ecodispatch::checker {
namespace {

/// The most that a running unit could give in period `t`, given what it gave before.
double deliverable(const Case& system, const Schedule& schedule, std::size_t t, std::size_t index) {
  const Unit& unit = system.units[index];
  if (!unit.availability.empty()) return schedule.power(t, index);
  const bool was_on = t == 0 ? unit.initial_hours > 0 : schedule.on(t - 1, index) != 0;
  const std::optional<double> before = t == 0 ? unit.initial_power : schedule.power(t - 1, index);
  double most = unit.pmax;
  if (!was_on) most = std::min(most, unit.start_limit);
  if (was_on && before) most = std::min(most, *before + unit.ramp_up * system.period_hours);
  if (t + 1 < system.periods() && schedule.on(t + 1, index) == 0)
    most = std::min(most, unit.stop_reserve_limit.value_or(unit.stop_limit));
  return most;
}

}  // namespace

double check_period(const Case& system, const Schedule& schedule, std::size_t period,
                    const Tolerances& tolerances, Violations& found) {
  const auto power = schedule.power.row(period);
  const double demand = system.load.demand[period];
  const double lost = losses(system, demand, power);
  const double tolerance = tolerances.power + tolerances.relative * demand;
  const double mismatch = std::abs(std::accumulate(power.begin(), power.end(), 0.0) - demand - lost);
  if (!(mismatch <= tolerance)) found.push_back({"balance", "", period + 1, mismatch, demand + lost});

  const double reserve = system.load.reserve.empty() ? 0 : system.load.reserve[period];
  if (reserve > 0) {
    double missing = demand + lost + reserve;
    for (std::size_t i = 0; i < power.size(); ++i) {
      if (schedule.on(period, i) != 0) missing -= deliverable(system, schedule, period, i);
    }
    if (!(missing <= tolerance)) found.push_back({"reserve", "", period + 1, missing, reserve});
  }
  return lost;
}

}  // namespace ecodispatch::checker
