#include "ecodispatch/study/dispatcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "study/dispatcher_engine.hpp"
#include "study/prepare.hpp"

namespace ecodispatch {
namespace {

/// Of a unit's size: a reading this near to its range is taken for noise.
constexpr double meter_noise_share = 0.02;

/// A reading between 0 and pmin may be true, of a unit that starts or stops, so it is kept unless near pmin.
double without_meter_noise(const Unit& unit, double reading) {
  const double noise = meter_noise_share * std::max(unit.pmax, -unit.pmin);
  const double in_range = std::clamp(reading, unit.pmin, unit.pmax);
  if (std::abs(reading - in_range) <= std::min(noise, std::abs(reading))) return in_range;
  return reading < 0 && reading >= -noise ? 0 : reading;
}

}  // namespace

Dispatcher::Dispatcher(const Case& system, const DispatcherOptions& options)
    : engine_(std::make_unique<Engine>(system, with_goal(system, options))) {
  for (const auto& [pollutant, price] : options.prices) set_price(pollutant, price);
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const std::vector<OutputRange>& availability = system.units[i].availability;
    if (!availability.empty()) set_limits(i, availability.front().min, availability.front().max);
  }
  for (const auto& [pollutant, amount] : options.budgets) engine_->add_budget(system, pollutant, amount);
  if (!options.state.empty()) restore(options.state);
}

Dispatcher::Dispatcher(Dispatcher&& other) noexcept = default;
Dispatcher& Dispatcher::operator=(Dispatcher&& other) noexcept = default;
Dispatcher::~Dispatcher() = default;

std::size_t Dispatcher::unit(std::string_view name) const {
  if (const auto index = engine_->names.unit(name)) return *index;
  throw Error(fmt::format("there is no unit '{}'", name));
}

void Dispatcher::set_available(std::size_t unit, bool available) {
  (void)engine_->unit_at(unit);
  engine_->ranges.set_available(unit, available);
  engine_->check.set_available(unit, available);
}

void Dispatcher::set_limits(std::size_t unit, double pmin, double pmax) {
  const Unit& data = engine_->unit_at(unit);
  if (!(data.pmin <= pmin && pmin <= pmax && pmax <= data.pmax)) {
    throw Error(fmt::format(
        "the limits of {} must be in order and within {} to {} MW, where its curves hold, not {} to {}",
        data.name, data.pmin, data.pmax, pmin, pmax));
  }
  engine_->ranges.set_limits(unit, {pmin, pmax});
  engine_->check.set_limits(unit, pmin, pmax);
}

double Dispatcher::set_output(std::size_t unit, double power) {
  const Unit& data = engine_->unit_at(unit);
  const double taken = without_meter_noise(data, power);
  const double least = std::min(0.0, data.pmin);
  if (!(taken >= least && taken < unlimited))
    throw Error(fmt::format("the output of {} must be {} MW or more, not {}", data.name, least, power));
  engine_->ranges.set_output(unit, taken);
  engine_->check.set_output(unit, taken);
  return taken;
}

void Dispatcher::set_fuel_price(std::size_t unit, double price) {
  (void)engine_->unit_at(unit);
  engine_->costs.set_fuel_price(unit, price);
}

void Dispatcher::set_offer(std::size_t unit, std::span<const double> prices) {
  (void)engine_->unit_at(unit);
  engine_->costs.set_offer(unit, prices);
}

void Dispatcher::set_price(std::string_view pollutant, double price) {
  const std::size_t index = engine_->pollutant(pollutant);
  if (!(price >= 0 && price < 1e30))
    throw Error(fmt::format("the price of {} must be from 0 to 1e30, not {}", pollutant, price));
  if (price > 0) engine_->curves.require_convex(index);
  engine_->asked_prices[index] = price;
  engine_->solver.set_price(index, price);
}

void Dispatcher::set_cap(std::string_view pollutant, double amount) {
  const std::size_t index = engine_->pollutant(pollutant);
  if (!(amount > -unlimited)) throw Error(fmt::format("the cap on {} must be a number", pollutant));
  if (amount < unlimited) engine_->curves.require_convex(index);
  engine_->asked_caps[index] = amount;
  engine_->hold_cap(index, amount);
}

const SetPoints& Dispatcher::dispatch(double demand) {
  if (!(demand >= 0 && demand < 1e30))
    throw Error(fmt::format("the demand must be from 0 to 1e30 MW, not {}", demand));
  engine_->answer_period(demand);
  return engine_->answer;
}

std::optional<double> Dispatcher::demand() const { return engine_->last_demand; }

EmissionBudget Dispatcher::budget(std::string_view pollutant) const {
  const std::size_t index = engine_->pollutant(pollutant);
  if (engine_->budgets.empty() || !engine_->budgets[index])
    throw Error(fmt::format("{} has no budget", pollutant));
  const LiveBudget& steered = *engine_->budgets[index];
  return {steered.left(), steered.progress().periods - steered.progress().elapsed, steered.progress().price};
}

double Dispatcher::cost() const { return engine_->check.cost(); }

double Dispatcher::emissions(std::string_view pollutant) const {
  return engine_->check.emitted(engine_->system.caps[engine_->pollutant(pollutant)]);
}

}  // namespace ecodispatch
