#include "ecodispatch/air/dispersion.hpp"

#include <algorithm>
#include <cmath>

#include "air/puff.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

Place in_metres(Place place) { return {1000 * place.x, 1000 * place.y}; }

/// Returns their number of periods.
std::size_t validate_stacks(std::span<const Stack> stacks, const Dispersion& dispersion,
                            double period_hours) {
  require_no_fault("the dispersion", dispersion_fault(dispersion));
  if (!(period_hours > 0 && period_hours <= 24))
    throw Error("puffs need periods of above 0 and at most 24 hours");
  for (const Stack& stack : stacks) {
    require_no_fault("a stack", stack_fault(stack));
    if (stack.weather.size() != stacks.front().weather.size())
      throw Error("every stack needs weather for the same periods");
    for (const Weather& weather : stack.weather) require_no_fault("the weather", weather_fault(weather));
  }
  return stacks.empty() ? 0 : stacks.front().weather.size();
}

/// Adds what the puffs of one period give at each place, by age and place.
void add_weights(PuffTracker& tracker, const Stack& stack, std::size_t released,
                 std::span<const Place> places, double* weights) {
  const std::size_t ages = std::min(tracker.ages(), stack.weather.size() - released);
  for (std::size_t k = 0; k < tracker.releases(); ++k) {
    tracker.release(stack, released, k);
    for (std::size_t age = 0; age < ages; ++age) {
      if (age > 0) tracker.advance();
      const PuffSamples* samples = nullptr;
      for (std::size_t j = 0; j < places.size(); ++j) {
        const Place point = in_metres(places[j]);
        if (!tracker.reaches(point, point)) continue;
        if (samples == nullptr) samples = &tracker.sample();
        weights[age * places.size() + j] += concentration_at(*samples, point);
      }
    }
  }
}

}  // namespace

Place MapGrid::at(std::size_t column, std::size_t row) const {
  const auto share = [](std::size_t index, std::size_t count) {
    return static_cast<double>(index) / static_cast<double>(count - 1);
  };
  return {std::lerp(low.x, high.x, share(column, columns)), std::lerp(low.y, high.y, share(row, rows))};
}

PuffWeights::PuffWeights(std::span<const Stack> stacks, std::span<const Place> places,
                         const Dispersion& dispersion, double period_hours, int threads)
    : periods_(validate_stacks(stacks, dispersion, period_hours)),
      places_(places.size()),
      ages_(std::min(PuffTracker(dispersion, period_hours).ages(), periods_)),
      weights_(stacks.size() * periods_ * ages_ * places_) {
  const std::size_t tasks = stacks.size() * periods_;
#pragma omp parallel num_threads(threads_for(1000 * tasks, threads))
  {
    PuffTracker tracker(dispersion, period_hours);
#pragma omp for schedule(dynamic)
    for (std::size_t task = 0; task < tasks; ++task) {
      add_weights(tracker, stacks[task / periods_], task % periods_, places,
                  weights_.data() + index(task / periods_, task % periods_, 0));
    }
  }
}

ConcentrationMap concentration_map(std::span<const Stack> stacks, const Grid<double>& emitted,
                                   const MapGrid& grid, const Dispersion& dispersion, double period_hours,
                                   int threads) {
  const std::size_t periods = emitted.periods();
  if (emitted.units() != stacks.size() ||
      (!stacks.empty() && validate_stacks(stacks, dispersion, period_hours) != periods))
    throw Error("the emissions must be given for each period and stack");
  constexpr std::size_t most_points = 2000;
  if (std::min(grid.columns, grid.rows) < 2 || std::max(grid.columns, grid.rows) > most_points ||
      !(grid.low.x < grid.high.x && grid.low.y < grid.high.y))
    throw Error("a map has 2 to 2,000 points each way, from a lower corner to a higher one");
  std::vector<double> xs(grid.columns);
  std::vector<double> ys(grid.rows);
  for (std::size_t j = 0; j < xs.size(); ++j) xs[j] = in_metres(grid.at(j, 0)).x;
  for (std::size_t j = 0; j < ys.size(); ++j) ys[j] = in_metres(grid.at(0, j)).y;

  ConcentrationMap map{grid, Grid<double>(periods, xs.size() * ys.size(), 0)};
  // One thread sums each period, so it follows the earlier puffs again, which costs little beside sampling
  // them.
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(10'000 * periods * stacks.size(), threads))
  for (std::size_t t = 0; t < periods; ++t) {
    PuffTracker tracker(dispersion, period_hours);
    Vector scratch;
    for (std::size_t s = 0; s < stacks.size(); ++s) {
      for (std::size_t age = 0; age < tracker.ages() && age <= t; ++age) {
        const double amount = emitted(t - age, s);
        for (std::size_t k = 0; amount != 0 && k < tracker.releases(); ++k) {
          tracker.release(stacks[s], t - age, k);
          for (std::size_t passed = 0; passed < age; ++passed) tracker.advance();
          if (tracker.reaches(in_metres(grid.low), in_metres(grid.high)))
            add_to_map(tracker.sample(), amount, tracker.negligible(), xs, ys, map.added.row(t), scratch);
        }
      }
    }
  }
  return map;
}

}  // namespace ecodispatch
