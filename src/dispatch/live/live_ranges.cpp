#include "dispatch/live/live_ranges.hpp"

#include <algorithm>
#include <utility>

#include "dispatch/period/passes.hpp"

namespace ecodispatch {

LiveRanges::LiveRanges(const Problem& problem, const Pieces& pieces) : problem_(problem), pieces_(pieces) {
  for (Vector* array : {&least_, &most_, &up_, &down_, &previous_}) array->resize(padded(problem.units()));
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    states_.push_back(
        {{unit.pmin, unit.pmax}, problem.on(0, i) != 0, unit.initially_on, unit.initial_power.has_value()});
    previous_[i] = unit.initial_power.value_or(0);
    has_ramps_ |= unit.ramp_up < unlimited || unit.ramp_down < unlimited;
    unsettle(i);
  }
}

void LiveRanges::update(std::size_t unit) {
  const State& state = states_[unit];
  const Resource& generator = problem_.resources[unit];
  Interval range = state.available ? state.limits : Interval{};
  if (!state.running) range.high = std::max(range.low, std::min(range.high, generator.start_limit));
  least_[unit] = range.low;
  most_[unit] = range.high;
  up_[unit] = state.running && state.output_known ? generator.ramp_up : unlimited;
  down_[unit] = state.running && state.output_known ? generator.ramp_down : unlimited;
  box_is_stale_ = true;
}

void LiveRanges::unsettle(std::size_t unit) {
  if (!std::exchange(states_[unit].unsettled, true)) unsettled_.push_back(unit);
  update(unit);
}

void LiveRanges::set_available(std::size_t unit, bool available) {
  states_[unit].available = available;
  unsettle(unit);
}

void LiveRanges::set_limits(std::size_t unit, Interval limits) {
  states_[unit].limits = limits;
  update(unit);
}

void LiveRanges::set_output(std::size_t unit, double power) {
  previous_[unit] = power;
  states_[unit].output_known = true;
  if (power > 0) states_[unit].running = true;
  unsettle(unit);
}

LiveUnitState LiveRanges::state_of(std::size_t unit) const {
  const State& state = states_[unit];
  return {.available = state.available,
          .pmin = state.limits.low,
          .pmax = state.limits.high,
          .running = state.running,
          .output = has_ramps_ && state.output_known ? std::optional(previous_[unit]) : std::nullopt};
}

void LiveRanges::restore(std::size_t unit, bool running, std::optional<double> output) {
  previous_[unit] = output.value_or(0);
  states_[unit].output_known = output.has_value();
  states_[unit].running = running;
  unsettle(unit);
}

void LiveRanges::fill(Box& box) {
  if (!std::exchange(box_is_stale_, has_ramps_)) return;
  for (const std::size_t unit : unsettled_) box.on[unit] = states_[unit].available ? 1 : 0;
  const auto [least, most] =
      passes::ramp_window(least_.size(), previous_.data(), down_.data(), up_.data(), least_.data(),
                          most_.data(), box.low.data(), box.high.data());
  box.total = {least, most};
  pieces_.split(box);
}

void LiveRanges::move_to(const Vector& power) {
  if (has_ramps_) {
    previous_ = power;
    box_is_stale_ = true;
  }
  for (const std::size_t unit : unsettled_) {
    State& state = states_[unit];
    state = {state.limits, state.available, state.available, true};
    update(unit);
  }
  unsettled_.clear();
}

}  // namespace ecodispatch
