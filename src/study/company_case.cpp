#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "ecodispatch/study/dispatch.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

// s * F(P / s). The thesis's eqs. 4.31 and 4.33 carry one factor s too many; its tables do not.
void scale_polynomial(std::array<double, 4>& polynomial, double share) {
  for (std::size_t k = 0; k < polynomial.size(); ++k)
    polynomial[k] *= std::pow(share, 1 - static_cast<double>(k));
}

void scale_valves(ValvePoints& valves, double share) {
  valves.scale *= share;
  valves.rate /= share;
  if (valves.origin) *valves.origin *= share;
}

void scale_curve(Curve& curve, double share) {
  scale_polynomial(curve.polynomial, share);
  curve.exp_scale *= share;
  curve.exp_rate /= share;
}

Unit share_of(Unit unit, const Owner& owner) {
  const double share = owner.share;
  unit.owners = {{owner.company, 1}};
  for (double* amount : {&unit.pmin, &unit.pmax, &unit.ramp_up, &unit.ramp_down, &unit.start_limit,
                         &unit.stop_limit, &unit.start_cost, &unit.stop_cost}) {
    *amount *= share;
  }
  for (auto* amount : {&unit.cold_start_cost, &unit.cold_start_fuel, &unit.banking_fuel, &unit.initial_power,
                       &unit.stop_reserve_limit}) {
    if (*amount) **amount *= share;
  }
  scale_curve(unit.cost, share);
  scale_curve(unit.fuel, share);
  for (auto& entry : unit.emissions) scale_curve(entry.second.curve, share);
  for (OfferPoint& point : unit.offer) point = {point.power * share, point.cost * share};
  for (StartTier& tier : unit.start_tiers) tier.cost *= share;
  for (OutputRange& range : unit.availability) range = {range.min * share, range.max * share};
  for (OutputRange& zone : unit.prohibited_zones) zone = {zone.min * share, zone.max * share};
  scale_valves(unit.valves, share);
  for (auto& [range, polynomial, valves] : unit.cost_segments) {
    range = {range.min * share, range.max * share};
    scale_polynomial(polynomial, share);
    scale_valves(valves, share);
  }
  return unit;
}

void take_load(const Case& system, const std::string& company, Case& own) {
  if (const auto load = system.company_loads.find(company); load != system.company_loads.end()) {
    own.load = load->second;
    if (own.load.reserve.empty() && !system.load.reserve.empty()) {
      own.warnings.push_back(
          fmt::format("the system's reserve does not bind {0} alone; give it a column reserve_{0}", company));
    }
  } else if (system.periods() > 0) {
    throw Error({"demand.csv", 0, "demand_" + company},
                "this column is needed to dispatch the company alone");
  }
}

void take_caps(const Case& system, const std::string& company, Case& own) {
  const Names names(own);
  for (Cap cap : system.caps) {
    const std::string whole = describe(cap);
    const bool on_all = cap.units.empty();
    const std::size_t foreign =
        std::erase_if(cap.units, [&](const std::string& name) { return !names.unit(name); });
    if ((!on_all && cap.units.empty()) || !names.pollutant(cap.pollutant)) {
      own.warnings.push_back(
          fmt::format("the cap on {} covers no unit of {}, and is left out", whole, company));
      continue;
    }
    if (foreign > 0)
      own.warnings.push_back(fmt::format("the cap on {} counts only the units of {}", whole, company));
    own.caps.push_back(std::move(cap));
  }
}

}  // namespace

Case company_case(const Case& system, const std::string& company) {
  validate(system);
  refuse_detailed_tables(system, "a dispatch of one company");
  if (system.loss_matrix || system.demand_losses != std::array<double, 4>{}) {
    throw Error(
        "one company cannot be dispatched alone with the system's losses; dispatch the pool, or use penalty "
        "factors");
  }
  if (system.reserve_rule)
    throw Error(
        "one company cannot be dispatched alone under the system's reserve_rule.csv; dispatch the pool");
  if (!system.lines.empty())
    throw Error("one company cannot be dispatched alone on the network of lines.csv; dispatch the pool");
  Case own{.minimize = system.minimize,
           .period_hours = system.period_hours,
           .note = system.note,
           .warnings = system.warnings};
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    const auto owner = std::ranges::find(unit.owners, company, &Owner::company);
    if (owner == unit.owners.end()) continue;
    own.units.push_back(share_of(unit, *owner));
    kept.push_back(i);
  }
  if (kept.empty()) {
    const auto known = companies(system);
    throw Error(fmt::format("no unit belongs to a company '{}'; the case has {}", company,
                            known.empty() ? "none" : fmt::format("{}", fmt::join(known, ", "))));
  }
  take_load(system, company, own);
  if (!system.status.empty()) own.status = Commitment(system.periods(), kept.size(), 0);
  for (std::size_t t = 0; t < own.status.periods(); ++t) {
    for (std::size_t k = 0; k < kept.size(); ++k) own.status(t, k) = system.status(t, kept[k]);
  }
  take_caps(system, company, own);
  return own;
}

}  // namespace ecodispatch
