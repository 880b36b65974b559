#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/model/error.hpp"
#include "io/json/live_state_file.hpp"
#include "study/dispatcher_engine.hpp"

namespace ecodispatch {

void Dispatcher::save(const std::filesystem::path& file) const {
  const Engine& engine = *engine_;
  LiveState state{.minimize = engine.minimize,
                  .period_hours = engine.system.period_hours,
                  .demand = engine.last_demand,
                  .warm_start = engine.solver.warm_start()};
  for (std::size_t i = 0; i < engine.system.units.size(); ++i) {
    LiveUnitState& saved = state.units.emplace_back(engine.ranges.state_of(i));
    saved.name = engine.system.units[i].name;
    saved.set_point = engine.check.set_point(i);
    saved.fuel_price = engine.system.units[i].fuel_price;
    saved.offer.assign(engine.costs.offer(i).begin(), engine.costs.offer(i).end());
  }
  for (std::size_t p = 0; p < engine.asked_prices.size(); ++p) {
    LivePollutantState& saved = state.pollutants.emplace_back();
    saved.name = engine.names.pollutants()[p];
    saved.price = engine.asked_prices[p];
    if (engine.asked_caps[p] < unlimited) saved.cap = engine.asked_caps[p];
    if (!engine.budgets.empty() && engine.budgets[p]) saved.budget = engine.budgets[p]->progress();
  }
  write_live_state(file, state);
}

// Values pass through the setters, and so through their checks.
void Dispatcher::restore(const std::filesystem::path& file) {
  const LiveState state = read_live_state(file);
  Engine& engine = *engine_;
  try {
    if (!std::ranges::equal(state.units, engine.system.units, {}, &LiveUnitState::name, &Unit::name))
      throw Error("its units are not the case's");
    if (!std::ranges::equal(state.pollutants, engine.names.pollutants(), {}, &LivePollutantState::name))
      throw Error("its pollutants are not the case's");
    if (state.period_hours != engine.system.period_hours || state.minimize != engine.minimize)
      throw Error(
          fmt::format("it minimises {} in periods of {:g} minutes", state.minimize, 60 * state.period_hours));
    for (std::size_t i = 0; i < state.units.size(); ++i) {
      const LiveUnitState& saved = state.units[i];
      set_available(i, saved.available);
      set_limits(i, saved.pmin, saved.pmax);
      set_fuel_price(i, saved.fuel_price);
      if (!saved.offer.empty()) set_offer(i, saved.offer);
      engine.ranges.restore(i, saved.running, saved.output);
      engine.check.restore(i, saved.running, saved.output, saved.set_point);
    }
    for (std::size_t p = 0; p < state.pollutants.size(); ++p) {
      const LivePollutantState& saved = state.pollutants[p];
      set_price(saved.name, saved.price);
      set_cap(saved.name, saved.cap.value_or(unlimited));
      if (saved.budget.has_value() != (!engine.budgets.empty() && engine.budgets[p]))
        throw Error(fmt::format("it has {} budget for {}", saved.budget ? "a" : "no", saved.name));
      if (saved.budget) engine.budgets[p]->restore(*saved.budget);
    }
    engine.solver.set_warm_start(state.warm_start);
    engine.last_demand = state.demand;
  } catch (const Error& error) {
    throw Error({file.string()}, "this state does not fit: " + error.cause());
  }
}

}  // namespace ecodispatch
