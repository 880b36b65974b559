#include "problem/curves.hpp"

#include <algorithm>

#include "problem/interval.hpp"

namespace ecodispatch {

double Mode::objective_at(double power) const {
  double sum = objective.value(power);
  for (const Kink& kink : kinks) sum += kink.rise * std::max(0.0, power - kink.at);
  return sum;
}

double Mode::slope_at(double power) const {
  double sum = objective.slope(power);
  for (const Kink& kink : kinks) sum += power >= kink.at ? kink.rise : 0;
  return sum;
}

void Mode::charge(std::size_t pollutant, double price) {
  objective.add(emissions[pollutant], price);
  for (Kink& kink : kinks) kink.rise += price * kink.rise_of(pollutant);
}

void Mode::clear_objective() {
  objective = {};
  std::erase_if(kinks, [](const Kink& kink) { return kink.emission_rises.empty(); });
  for (Kink& kink : kinks) kink.rise = 0;
}

const Mode& Curves::mode_at(double power) const {
  for (auto mode = modes.rbegin(); mode != modes.rend(); ++mode) {
    if (mode->pmin <= power + 5 * power_slack(0) || mode + 1 == modes.rend()) return *mode;
  }
  return *this;
}

}  // namespace ecodispatch
