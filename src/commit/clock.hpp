#pragma once

#include <algorithm>
#include <cstdint>

#include "problem/problem.hpp"

namespace ecodispatch {

/// A unit's time on or off, counted only as far as its minimum times and start costs care. The states are
/// 1 to min_up periods on, then 1 to long_off periods off, then one for a unit that is still as it began.
class Clock {
 public:
  using State = std::uint16_t;
  static constexpr std::size_t most_periods = 10'000;  ///< So that every state has a number.

  struct Step {
    State next = 0;
    double cost = unlimited;  ///< Of the switch; infinite if it is not allowed.
  };

  Clock(const Switching& rules, bool initially_on) : rules_(&rules), initially_on_(initially_on) {
    joins_at_ = rules.held;
    if (!initially_on)
      joins_at_ = rules.first_start_costs.back() == rules.restart_costs.back()
                      ? rules.first_start_costs.size() - 1
                      : SIZE_MAX;
  }

  [[nodiscard]] std::size_t states() const { return std::size_t{initial()} + 1; }
  [[nodiscard]] State initial() const {
    return static_cast<State>(rules_->min_up + rules_->restart_costs.size() - 1);
  }
  [[nodiscard]] bool is_on(State state) const {
    return state == initial() ? initially_on_ : state < rules_->min_up;
  }

  /// From `state` before period `t` to being on or off in it.
  [[nodiscard]] Step step(State state, std::size_t t, bool on) const {
    const auto long_on = static_cast<State>(rules_->min_up - 1);
    const auto just_off = static_cast<State>(rules_->min_up);
    const auto long_off = static_cast<State>(initial() - 1);
    if ((!on && rules_->must_run) || !allows(rules_->forced, t, on ? 1 : 0)) return {};
    if (on == is_on(state)) {
      const State longest = on ? long_on : long_off;
      if (state == initial()) return {t + 1 >= joins_at_ ? longest : state, 0};
      return {std::min(static_cast<State>(state + 1), longest), 0};
    }
    if (rules_->is_out(t)) return {just_off, rules_->stop_cost};
    if (state == initial() && t < rules_->held) return {};
    if (!on) return state == initial() || state == long_on ? Step{just_off, rules_->stop_cost} : Step{};
    if (state == initial()) return {0, rules_->first_start_cost(t)};
    const std::size_t off = std::size_t{state} - just_off + 1;
    return off >= rules_->min_down ? Step{0, rules_->restart_cost(off)} : Step{};
  }

 private:
  const Switching* rules_;
  bool initially_on_;
  std::size_t joins_at_;  ///< From this period on, a unit that is as it began is like any long on or off.
};

}  // namespace ecodispatch
