#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

std::optional<Fault> steps_fault(const Unit& unit, const std::vector<CyclingStep>& steps) {
  const CyclingStep* before = nullptr;
  for (const CyclingStep& step : steps) {
    if (auto fault = amounts_fault({{"above", step.above}, {"price", step.price}, {"charge", step.charge}}))
      return fault;
    if (before != nullptr && step.above <= before->above)
      return Fault{"above", fmt::format("the steps of {} must rise in each direction", unit.name)};
    if (before != nullptr && step.charge < before->charge)
      return Fault{
          "charge",
          fmt::format("a step's charge replaces the one before, so those of {} cannot fall", unit.name)};
    before = &step;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Fault> cycling_fault(const Unit& unit) {
  if (unit.storage_energy &&
      unit.rise_prices.size() + unit.fall_prices.size() + unit.dynamic_emissions.size() > 0)
    return Fault{"unit", fmt::format("{} is a storage unit, and does not cycle", unit.name)};
  if (auto fault = steps_fault(unit, unit.rise_prices)) return fault;
  return steps_fault(unit, unit.fall_prices);
}

std::optional<Fault> dynamic_fault(const DynamicEmission& model, double period_hours) {
  if (auto fault = amounts_fault({{"f0", std::abs(model.f0)},
                                  {"f1", std::abs(model.f1)},
                                  {"n1", model.n1},
                                  {"b", std::abs(model.b)},
                                  {"n2", model.n2},
                                  {"tau", model.tau},
                                  {"step", model.step}}))
    return fault;
  if (std::max(model.n1, model.n2) > 10)
    return Fault{model.n1 > 10 ? "n1" : "n2", "an exponent is at most 10"};
  if (model.tau > period_hours)
    return Fault{"tau", fmt::format("a change of {} hours does not fit in a period of {:.6g}", model.tau,
                                    period_hours)};
  return std::nullopt;
}

void validate_cycling(const Case& system) {
  for (const Unit& unit : system.units) {
    for (const auto& entry : unit.dynamic_emissions)
      require_no_fault("the dynamic emissions of " + unit.name,
                       dynamic_fault(entry.second, system.period_hours));
  }
}

}  // namespace ecodispatch
