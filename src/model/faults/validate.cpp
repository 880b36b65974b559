#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/faults/nonconvex.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

void validate_load(const Load& load, std::size_t periods, const std::string& owner) {
  if (load.demand.size() != periods || (!load.reserve.empty() && load.reserve.size() != periods)) {
    throw Error(fmt::format("the demand and reserve of {} must each have {} periods", owner, periods));
  }
  for (const auto* series : {&load.demand, &load.reserve}) {
    if (!std::ranges::all_of(*series, [&](double value) {
          return std::abs(value) <= most::megawatts && (value >= 0 || series == &load.demand);
        })) {
      throw Error(fmt::format("the demand and reserve of {} must be within 1e8 MW, and the reserve 0 or more",
                              owner));
    }
  }
}

void validate_losses(const Case& system) {
  if (!all_finite(system.demand_losses)) throw Error("the loss polynomial must be finite");
  if (!system.loss_matrix) return;
  const LossMatrix& losses = *system.loss_matrix;
  const std::size_t units = system.units.size();
  if (losses.b.size() != units * units || losses.b0.size() != units) {
    throw Error(fmt::format("the loss matrix must be {0} by {0}, and B0 must have {0} entries", units));
  }
  if (!all_finite(losses.b) || !all_finite(losses.b0) || !std::isfinite(losses.b00)) {
    throw Error("the loss matrix must be finite");
  }
  if (system.demand_losses != std::array<double, 4>{}) {
    throw Error("the case has both a loss matrix and a loss polynomial, which counts losses twice; keep one");
  }
  if (!system.links.empty())
    throw Error(
        "a loss matrix is fitted to the units' outputs alone, and does not hold with links; give the links "
        "an efficiency instead");
  for (const Unit& unit : system.units) {
    if (unit.penalty_factor != 1) {
      throw Error(fmt::format(
          "{} has a penalty_factor, but the loss matrix already gives the penalty factors; keep one",
          unit.name));
    }
  }
}

}  // namespace

void require_shape(const Case& system, std::size_t periods, std::size_t units) {
  if (periods != system.periods() || units != system.units.size()) {
    throw Error(fmt::format("the schedule has {} periods of {} units, but the case has {} of {}", periods,
                            units, system.periods(), system.units.size()));
  }
}

void validate(const Case& system) {
  if (system.units.empty()) throw Error("the case has no units");
  const Names names(system);
  if (system.units.size() > most::units || system.periods() > most::periods ||
      system.units.size() * system.periods() > most::unit_periods)
    throw Error("the limits are 100,000 units, 1,000,000 periods, and 100 million for their product");
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    for (const auto find_fault : {unit_fault, offer_fault, points_fault, owners_fault, tiers_fault,
                                  renewable_fault, devices_fault, trajectories_fault, cycling_fault}) {
      if (const auto fault = find_fault(unit)) {
        throw Error(fmt::format("unit '{}', {}: {}", unit.name, fault->column, fault->cause));
      }
    }
    if (!unit.availability.empty() && unit.availability.size() != system.periods()) {
      throw Error(fmt::format("the availability of {} must have {} periods", unit.name, system.periods()));
    }
    if (names.unit(unit.name) != i) throw Error(fmt::format("two units are named '{}'", unit.name));
  }
  if (!(system.period_hours > 0) || std::isinf(system.period_hours)) {
    throw Error("the length of a period must be above 0");
  }
  validate_load(system.load, system.periods(), "the system");
  for (const auto& [company, load] : system.company_loads) validate_load(load, system.periods(), company);
  if (!system.status.empty() &&
      (system.status.periods() != system.periods() || system.status.units() != system.units.size())) {
    throw Error(
        fmt::format("the status must have {} periods of {} units", system.periods(), system.units.size()));
  }
  for (const Cap& cap : system.caps) {
    if (const auto fault = cap_fault(cap, names, system.periods())) {
      throw Error(fmt::format("the cap on {}: {}", describe(cap), fault->cause));
    }
  }
  validate_series(system);
  validate_nonconvex(system);
  validate_reserves(system);
  validate_losses(system);
  validate_network(system);
  validate_planning(system);
  validate_emitting(system);
  validate_cycling(system);
  validate_storage(system);
  validate_security(system);
  validate_air(system);
}

}  // namespace ecodispatch
