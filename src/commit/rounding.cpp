#include "commit/rounding.hpp"

#include "commit/clock.hpp"

namespace ecodispatch {

Commitment round_up(const Problem& problem, const Grid<double>& share, double threshold) {
  const std::size_t periods = share.periods();
  Commitment on(periods, share.units(), 0);
  for (std::size_t i = 0; i < share.units(); ++i) {
    const Clock clock(problem.resources[i].switching, problem.resources[i].initially_on);
    Grid<double> regret(periods + 1, clock.states(), 0);
    const auto regret_of = [&](std::size_t t, Clock::State state, bool running) {
      const Clock::Step step = clock.step(state, t, running);
      if (step.cost == unlimited) return unlimited;
      const double if_wrong = running ? 1 : static_cast<double>(periods);
      return regret(t + 1, step.next) + (running == (share(t, i) > threshold) ? 0 : if_wrong);
    };
    for (std::size_t t = periods; t-- > 0;) {
      for (Clock::State state = 0; state <= clock.initial(); ++state) {
        regret(t, state) = std::min(regret_of(t, state, true), regret_of(t, state, false));
      }
    }
    Clock::State state = clock.initial();
    for (std::size_t t = 0; t < periods; ++t) {
      const bool running = regret_of(t, state, true) == regret(t, state);
      on(t, i) = running ? 1 : 0;
      state = clock.step(state, t, running).next;
    }
  }
  return on;
}

}  // namespace ecodispatch
