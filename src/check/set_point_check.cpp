#include "check/set_point_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "check/amounts.hpp"

namespace ecodispatch::checker {
namespace {

struct Scan {
  double worst = 0;  ///< The furthest that an output lies beyond what it may.
  double total = 0;  ///< NaN if any output is.
};

[[gnu::always_inline]] inline double larger(double a, double b) { return a > b ? a : b; }
[[gnu::always_inline]] inline double smaller(double a, double b) { return a < b ? a : b; }

/// Also copies the outputs, while they are at hand.
template <typename Beyond>
[[gnu::always_inline]] inline Scan scan(std::size_t size, const double* power, double* copy, Beyond beyond) {
  std::array<double, lanes> worst{};
  std::array<double, lanes> total{};
  for (std::size_t block = 0; block < size; block += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      worst[lane] = larger(worst[lane], beyond(block + lane));
      total[lane] += copy[block + lane] = power[block + lane];
    }
  }
  for (std::size_t half = lanes / 2; half > 0; half /= 2) {
    for (std::size_t lane = 0; lane < half; ++lane) {
      worst[lane] = larger(worst[lane], worst[lane + half]);
      total[lane] += total[lane + half];
    }
  }
  return {worst[0], total[0]};
}

VECTORISED Scan scan_limits(std::size_t size, const double* power, double* copy, const double* least,
                            const double* most) {
  return scan(size, power, copy,
              [=](std::size_t i) { return larger(least[i] - power[i], power[i] - most[i]); });
}

/// A ramp may be exceeded only as far as a limit demands.
VECTORISED Scan scan_ramps(std::size_t size, const double* power, double* copy, const double* least,
                           const double* most, const double* previous, const double* rise,
                           const double* fall) {
  return scan(size, power, copy, [=](std::size_t i) {
    const double above = power[i] - smaller(larger(previous[i] + rise[i], least[i]), most[i]);
    const double below = larger(smaller(previous[i] - fall[i], most[i]), least[i]) - power[i];
    return larger(above, below);
  });
}

}  // namespace

SetPointCheck::SetPointCheck(const Case& system) : system_(system) {
  for (Vector* array : {&least_, &most_, &rise_, &fall_, &previous_, &accepted_, &candidate_})
    array->resize(padded(system.units.size()));
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    const bool available = system.status.empty() || system.status(0, i) != 0;
    states_.push_back(
        {unit.pmin, unit.pmax, available, unit.initial_hours > 0, unit.initial_power.has_value()});
    previous_[i] = unit.initial_power.value_or(0);
    has_ramps_ |= std::min(unit.ramp_up, unit.ramp_down) < unlimited;
    if (!unit.prohibited_zones.empty()) zoned_.push_back(i);
    refresh(i);
  }
}

void SetPointCheck::refresh(std::size_t unit) {
  const State& state = states_[unit];
  const Unit& data = system_.units[unit];
  const double most = state.was_on ? state.pmax : std::clamp(data.start_limit, state.pmin, state.pmax);
  least_[unit] = state.available ? state.pmin : 0;
  most_[unit] = state.available ? most : 0;
  const bool ramped = state.was_on && state.output_known;
  rise_[unit] = ramped ? data.ramp_up * system_.period_hours : unlimited;
  fall_[unit] = ramped ? data.ramp_down * system_.period_hours : unlimited;
  changed_ = true;
}

void SetPointCheck::set_available(std::size_t unit, bool available) {
  states_[unit].available = available;
  refresh(unit);
}

void SetPointCheck::set_limits(std::size_t unit, double pmin, double pmax) {
  states_[unit].pmin = pmin;
  states_[unit].pmax = pmax;
  refresh(unit);
}

void SetPointCheck::set_output(std::size_t unit, double power) {
  previous_[unit] = power;
  states_[unit].output_known = true;
  states_[unit].was_on |= power > 0;
  refresh(unit);
}

void SetPointCheck::restore(std::size_t unit, bool was_on, std::optional<double> output,
                            std::optional<double> last_set_point) {
  previous_[unit] = output.value_or(0);
  accepted_[unit] = last_set_point.value_or(0);
  states_[unit].was_on = was_on;
  states_[unit].output_known = output.has_value();
  states_[unit].counted = last_set_point.has_value();
  refresh(unit);
}

bool SetPointCheck::accept(double demand, const Vector& power) {
  const Scan found =
      has_ramps_ ? scan_ramps(power.size(), power.data(), candidate_.data(), least_.data(), most_.data(),
                              previous_.data(), rise_.data(), fall_.data())
                 : scan_limits(power.size(), power.data(), candidate_.data(), least_.data(), most_.data());
  const double lost = checker::losses(system_, demand, {power.data(), states_.size()});
  const bool balanced =
      std::abs(found.total - demand - lost) <= tolerances_.power + tolerances_.relative * demand;
  if (!balanced || found.worst > tolerances_.power || !meets_caps(power) || enters_zone(power)) return false;

  losses_ = lost;
  accepted_.swap(candidate_);
  if (has_ramps_) previous_ = power;
  for (std::size_t i = 0; changed_ && i < states_.size(); ++i) {
    State& state = states_[i];
    if (state.output_known && state.was_on == state.available && state.counted == state.available) continue;
    state.counted = state.was_on = state.available;
    state.output_known = true;
    refresh(i);
  }
  changed_ = false;
  return true;
}

bool SetPointCheck::enters_zone(const Vector& power) const {
  for (const std::size_t i : zoned_) {
    const double lowest = std::clamp(previous_[i] - fall_[i], least_[i], most_[i]);
    const double highest = std::clamp(previous_[i] + rise_[i], least_[i], most_[i]);
    for (const auto& [from, to] : system_.units[i].prohibited_zones) {
      if (from < lowest && highest < to) continue;
      if (states_[i].available && std::min(power[i] - from, to - power[i]) > tolerances_.power) return true;
    }
  }
  return false;
}

bool SetPointCheck::meets_caps(const Vector& power) const {
  return std::ranges::all_of(system_.caps, [&](const Cap& cap) {
    if (cap.amount == unlimited) return true;
    const double size =
        std::max(std::abs(cap.amount), std::abs(emitted(cap, most_, &State::available)) / 100);
    return emitted(cap, power, &State::available) <= cap.amount + tolerances_.cap * size;
  });
}

double SetPointCheck::emitted(const Cap& cap) const { return emitted(cap, accepted_, &State::counted); }

double SetPointCheck::emitted(const Cap& cap, const Vector& power, bool State::*running) const {
  double sum = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const Unit& unit = system_.units[i];
    const auto emission = unit.emissions.find(cap.pollutant);
    if (!(states_[i].*running) || emission == unit.emissions.end()) continue;
    if (cap.units.empty() || std::ranges::find(cap.units, unit.name) != cap.units.end()) {
      sum += emission_per_hour(unit, emission->second, power[i]);
    }
  }
  return sum * system_.period_hours;
}

double SetPointCheck::cost() const {
  double sum = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (states_[i].counted) sum += cost_per_hour(system_.units[i], accepted_[i]);
  }
  return sum * system_.period_hours;
}

}  // namespace ecodispatch::checker
