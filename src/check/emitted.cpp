#include "check/emitted.hpp"

#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"

namespace ecodispatch::checker {
namespace {

double duration_of(const std::vector<TrajectoryStep>& steps) {
  double hours = 0;
  for (const TrajectoryStep& step : steps) hours += step.hours;
  return hours;
}

/// Calls visit(period, step, hours) for each part of a start or a stop that falls within the horizon.
template <typename Visit>
void for_each_step(const Case& system, const Commitment& on, std::size_t index, Visit visit) {
  const Unit& unit = system.units[index];
  const double length = system.period_hours;
  const auto lay_out = [&](const std::vector<TrajectoryStep>& steps, double from) {
    for (const TrajectoryStep& step : steps) {
      const double until = from + step.hours;
      for (double t = std::max(std::floor(from / length), 0.0);
           t < static_cast<double>(on.periods()) && t * length < until; ++t) {
        const double overlap = std::min(until, (t + 1) * length) - std::max(from, t * length);
        if (overlap > hour_tolerance && !unit.is_out(static_cast<std::size_t>(t)))
          visit(static_cast<std::size_t>(t), step, overlap);
      }
      from = until;
    }
  };
  bool running = unit.initial_hours > 0;
  if (!running) lay_out(unit.stop_trajectory, unit.initial_hours);
  for (std::size_t t = 0; t < on.periods(); ++t) {
    if ((on(t, index) != 0) == running) continue;
    running = !running;
    const double now = static_cast<double>(t) * length;
    running ? lay_out(unit.start_trajectory, now - duration_of(unit.start_trajectory))
            : lay_out(unit.stop_trajectory, now);
  }
}

/// The share that gets past the devices whose threshold is at most `reached`.
double passing(const Unit& unit, const std::string& pollutant, double power, double reached) {
  double share = 1;
  for (const Device& device : unit.devices) {
    if (device.pollutant == pollutant && device.threshold <= reached)
      share *= 1 - device.efficiency - (unit.pmax > 0 ? device.efficiency_slope * power / unit.pmax : 0);
  }
  return share;
}

// Geng et al. 2017, eq. 15, with each boundary in the tier below it, as eq. 16 has it.
double penalty_of(const Case& system, const Unit& unit, const Totals& totals, double tolerance) {
  const auto area = system.areas.find(unit.area);
  if (area == system.areas.end()) return 0;
  const double hours = static_cast<double>(system.periods()) * system.period_hours;
  double penalty = 0;
  for (const auto& [pollutant, price] : area->second.base_prices) {
    if (!unit.emissions.contains(pollutant)) continue;
    const double emitted = totals.emissions.at(pollutant);
    const double running =
        emitted - (totals.start_emissions.contains(pollutant) ? totals.start_emissions.at(pollutant) : 0);
    const double size = full_emission_per_hour(unit, pollutant) * hours;
    double factor = 1;
    for (const PenaltyTier& tier : system.penalty_tiers) {
      const double boundary = tier.level * unit.emissions.at(pollutant).standard * hours;
      if (tier.level == 0 || running > boundary + tolerance * std::max(boundary, size / 100))
        factor = tier.factor;
    }
    penalty += factor * price * running;
  }
  return penalty;
}

double price_of_change(const std::vector<CyclingStep>& steps, double change, double tolerance) {
  double charge = 0;
  double per_mw = 0;
  for (std::size_t k = 0; k < steps.size() && change > steps[k].above; ++k) {
    if (change > steps[k].above + tolerance) charge = steps[k].charge;
    per_mw += steps[k].price *
              (std::min(change, k + 1 < steps.size() ? steps[k + 1].above : change) - steps[k].above);
  }
  return charge + per_mw;
}

/// The outputs with one more at each end. Where that is not known, the output does not change.
std::vector<double> outputs_with_ends(const Case& system, const Schedule& schedule, std::size_t index) {
  const Unit& unit = system.units[index];
  std::vector<double> outputs = {unit.initial_power.value_or(schedule.power(0, index))};
  if (unit.initial_hours < 0) outputs[0] = 0;
  for (std::size_t t = 0; t < system.periods(); ++t)
    outputs.push_back(std::max(schedule.power(t, index), std::min(unit.pmin, 0.0)));
  outputs.push_back(outputs.back());
  return outputs;
}

// Oh, eqs. 6 and 9. Only the output below the economic level has a dynamic part.
DynamicTotals dynamic_totals(const DynamicEmission& model, const std::vector<double>& outputs, double level,
                             double hours, double tolerance) {
  DynamicTotals totals;
  for (std::size_t k = 1; k + 1 < outputs.size(); ++k) {
    if (outputs[k] <= tolerance) continue;
    totals.static_part += model.static_part(outputs[k - 1], outputs[k], outputs[k + 1], hours);
    for (const double neighbour : {outputs[k - 1], outputs[k + 1]}) {
      const double change = std::abs(std::min(neighbour, level) - std::min(outputs[k], level));
      if (change <= tolerance) continue;
      totals.dynamic_part += model.dynamic_part(change);
      const double top = model.step > 0 ? std::ceil((change - tolerance) / model.step) * model.step : change;
      totals.stepped_part += model.step_level(top - model.step, top);
    }
  }
  return totals;
}

}  // namespace

double periods_taken(const std::vector<TrajectoryStep>& steps, double period_hours, double from) {
  return std::max(std::ceil((from + duration_of(steps) - hour_tolerance) / period_hours), 0.0);
}

std::vector<double> trajectory_power(const Case& system, const Commitment& on, std::size_t unit) {
  std::vector<double> power(on.periods());
  for_each_step(system, on, unit, [&](std::size_t t, const TrajectoryStep& step, double hours) {
    power[t] += step.power * hours / system.period_hours;
  });
  return power;
}

EmittedSeries emitted_series(const Case& system, const Schedule& schedule, std::size_t unit,
                             const std::string& pollutant, double tolerance) {
  const Unit& data = system.units[unit];
  EmittedSeries series{std::vector<double>(system.periods())};
  const auto emission = data.emissions.find(pollutant);
  if (emission == data.emissions.end()) return series;
  for (std::size_t t = 0; t < system.periods(); ++t) {
    if (schedule.on(t, unit) == 0) continue;
    const double power = schedule.power(t, unit);
    const double raw = emission_per_hour(data, emission->second, power) * system.period_hours;
    series.by_period[t] = raw * passing(data, pollutant, power, power + tolerance);
    series.device_off += series.by_period[t] - raw * passing(data, pollutant, power, unlimited);
  }
  for_each_step(system, schedule.on, unit, [&](std::size_t t, const TrajectoryStep& step, double hours) {
    const double amount = step.emissions.contains(pollutant) ? step.emissions.at(pollutant) * hours : 0;
    series.by_period[t] += amount;
    series.starts += amount;
  });
  for_each_switch(system, schedule.on, unit, [&](std::size_t t, bool starts, double hours) {
    const double rate = emission->second.per_start_fuel;
    const double amount = starts && rate != 0 ? rate * start_fuel(data, hours) : 0;
    series.by_period[t] += amount;
    series.starts += amount;
  });
  return series;
}

double full_emission_per_hour(const Unit& unit, const std::string& pollutant) {
  return std::abs(emission_per_hour(unit, unit.emissions.at(pollutant), unit.pmax) *
                  passing(unit, pollutant, unit.pmax, unit.pmax));
}

void add_charges(const Case& system, const Schedule& schedule, std::size_t unit, const Tolerances& tolerances,
                 Totals& totals) {
  const Unit& data = system.units[unit];
  totals.penalty = penalty_of(system, data, totals, tolerances.cap);
  if (system.periods() == 0 ||
      (data.rise_prices.empty() && data.fall_prices.empty() && data.dynamic_emissions.empty()))
    return;
  const std::vector<double> outputs = outputs_with_ends(system, schedule, unit);
  for (std::size_t k = 1; k < outputs.size(); ++k) {  // Oh, eq. 8
    const double rise =
        std::min(outputs[k], data.economic_level) - std::min(outputs[k - 1], data.economic_level);
    totals.cycling_cost +=
        price_of_change(rise > 0 ? data.rise_prices : data.fall_prices, std::abs(rise), tolerances.power);
  }
  for (const auto& [pollutant, model] : data.dynamic_emissions)
    totals.dynamic_emissions[pollutant] =
        dynamic_totals(model, outputs, data.economic_level, system.period_hours, tolerances.power);
}

}  // namespace ecodispatch::checker
