#include "model/faults/faults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <set>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "model/columns.hpp"
#include "model/faults/nonconvex.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

using Field = std::pair<const char*, double>;

bool is_finite(const Curve& curve, double pmax) {
  return std::ranges::all_of(curve.polynomial, [](double c) { return std::isfinite(c); }) &&
         std::isfinite(curve.exp_scale * std::exp(curve.exp_rate * pmax));
}

std::optional<Fault> number_fault(const Unit& unit) {
  const std::initializer_list<Field> amounts = {
      {"pmin", std::abs(unit.pmin)},
      {"pmax", unit.pmin < 0 && !unit.storage_energy ? std::abs(unit.pmax) : unit.pmax},
      {"min_up", unit.min_up},
      {"min_down", unit.min_down},
      {"start_cost", unit.start_cost},
      {"stop_cost", unit.stop_cost},
      {"capital_per_mw", unit.capital_per_mw},
      {"cold_start_cost", unit.cold_start_cost.value_or(0)},
      {"cold_after", unit.cold_after},
      {"quick_start", unit.quick_start},
      {"cold_start_fuel", unit.cold_start_fuel.value_or(0)},
      {"cooling_hours", unit.cooling_hours},
      {"banking_fuel", unit.banking_fuel.value_or(0)},
      {"start_fuel", unit.start_fuel},
      {"initial_power", std::abs(unit.initial_power.value_or(0))}};
  if (auto fault = amounts_fault(amounts)) return fault;
  if (std::max(-unit.pmin, unit.pmax) > most::megawatts)
    return Fault{unit.pmax > most::megawatts ? "pmax" : "pmin", "is out of range; power is in MW"};
  const std::initializer_list<Field> limits = {
      {"ramp_up", unit.ramp_up},
      {"ramp_down", unit.ramp_down},
      {"start_limit", unit.start_limit},
      {"stop_limit", unit.stop_limit},
      {"period_1_start_limit", unit.period_1_start_limit.value_or(0)},
      {"economic_level", unit.economic_level},
      {"regulation_limit", unit.regulation_limit.value_or(0)}};
  for (const auto& [column, value] : limits) {
    if (!(value >= 0)) return Fault{column, fmt::format("{} is not 0 or more", value)};
  }
  if (!std::isfinite(unit.fuel_price)) return Fault{"fuel_price", "must be a finite number"};
  if (!(unit.penalty_factor > 0) || std::isinf(unit.penalty_factor)) {
    return Fault{"penalty_factor", "must be above 0; a unit without losses has 1"};
  }
  return std::nullopt;
}

std::optional<Fault> curve_fault(const Unit& unit) {
  if (!is_finite(unit.cost, unit.pmax)) return Fault{"cost_k", "the curve is not finite"};
  if (!is_finite(unit.fuel, unit.pmax)) return Fault{"fuel_k", "the curve is not finite"};
  for (const auto& [pollutant, emission] : unit.emissions) {
    if (pollutant.empty() || pollutant == "cost" || pollutant == "fuel") {
      return Fault{"emit_" + pollutant, fmt::format("'{}' cannot be the name of a pollutant", pollutant)};
    }
    if (!(emission.standard >= 0)) return Fault{"emit_" + pollutant + "_standard", "must be 0 or more"};
    if (!is_finite(emission.curve, unit.pmax) ||
        !std::isfinite(emission.per_fuel + emission.per_start_fuel)) {
      return Fault{"emit_" + pollutant + "_exp_rate", "the curve is not finite at pmax; the rate is per MW"};
    }
  }
  return std::nullopt;
}

}  // namespace

void require_no_fault(const std::string& what, const std::optional<Fault>& fault) {
  if (fault) throw Error(fmt::format("{}, {}: {}", what, fault->column, fault->cause));
}

std::optional<Fault> amounts_fault(std::initializer_list<Field> amounts) {
  for (const auto& [column, value] : amounts) {
    if (!std::isfinite(value)) return Fault{column, "must be a finite number"};
    if (value < 0) return Fault{column, fmt::format("{} is negative", value)};
  }
  return std::nullopt;
}

bool is_zero(const Curve& curve) {
  return curve.exp_scale == 0 && curve.polynomial == std::array<double, 4>{} && curve.points.empty();
}

bool emits(const Unit& unit, const std::string& pollutant) {
  const auto found = unit.emissions.find(pollutant);
  if (found == unit.emissions.end()) return false;
  const Emission& emission = found->second;
  return emission.per_fuel != 0 || !is_zero(emission.curve);
}

Names::Names(const Case& system) : pollutants_(ecodispatch::pollutants(system)) {
  units_.reserve(system.units.size());
  for (std::size_t i = 0; i < system.units.size(); ++i) units_.emplace(system.units[i].name, i);
}

std::optional<std::size_t> Names::unit(std::string_view name) const {
  const auto found = units_.find(name);
  return found == units_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> Names::units() const {
  std::vector<std::string> names =
      column_of<std::string>(units_, [](const auto& entry) { return entry.first; });
  std::ranges::sort(names);
  return names;
}

std::optional<std::size_t> Names::pollutant(std::string_view name) const {
  const auto found = std::ranges::find(pollutants_, name);
  if (found == pollutants_.end()) return std::nullopt;
  return static_cast<std::size_t>(found - pollutants_.begin());
}

std::string Names::no_such_pollutant(std::string_view name) const {
  if (pollutants_.empty()) return fmt::format("no unit emits '{}': the case has no emit_ columns", name);
  return fmt::format("no unit emits '{}'; the case has {}", name, fmt::join(pollutants_, ", "));
}

std::optional<Fault> unit_fault(const Unit& unit) {
  if (unit.name.empty()) return Fault{"name", "a unit needs a name"};
  if (auto fault = number_fault(unit)) return fault;
  if (unit.pmin > unit.pmax) {
    return Fault{"pmin", fmt::format("{} is above pmax, {}; are the two swapped?", unit.pmin, unit.pmax)};
  }
  if (unit.initial_hours == 0 || std::isnan(unit.initial_hours)) {
    return Fault{"initial_hours", "must be above 0 for a unit that was on, or below 0 for one that was off"};
  }
  if (unit.initial_power.value_or(0) < std::min(unit.pmin, 0.0))
    return Fault{"initial_power", fmt::format("{} is negative", *unit.initial_power)};
  if (unit.initial_hours < 0 && unit.initial_power.value_or(0) != 0) {
    return Fault{"initial_power", "is not 0, but initial_hours says that the unit was off"};
  }
  if (unit.initial_hours == -unlimited && unit.banking_fuel && !unit.cold_start_fuel) {
    return Fault{"initial_hours", "must be finite for a unit that can only be banked"};
  }
  if (unit.stop_reserve_limit && !(*unit.stop_reserve_limit >= unit.stop_limit)) {
    return Fault{"stop_reserve_limit", "must be at least stop_limit"};
  }
  if (unit.quick_start > std::max(unit.pmax, 0.0)) return Fault{"quick_start", "is above pmax"};
  if (auto fault = storage_fault(unit)) return fault;
  if (auto fault = valves_fault(unit)) return fault;
  return curve_fault(unit);
}

std::optional<Fault> owners_fault(const Unit& unit) {
  double total = 0;
  std::set<std::string_view> seen;
  for (const Owner& owner : unit.owners) {
    if (owner.company.empty()) return Fault{"company", "an owner needs a name"};
    if (!seen.insert(owner.company).second) {
      return Fault{"company", fmt::format("{} is listed twice for {}", owner.company, unit.name)};
    }
    if (!(owner.share > 0)) return Fault{"share", "must be above 0"};
    total += owner.share;
  }
  if (!unit.owners.empty() && std::abs(total - 1) > 1e-9) {
    return Fault{"share",
                 fmt::format("the shares of {} sum to {:.10g}, not 1{}", unit.name, total,
                             std::abs(total - 100) < 1 ? "; they are fractions, not percentages" : "")};
  }
  return std::nullopt;
}

std::optional<Fault> tiers_fault(const Unit& unit) {
  if (unit.start_tiers.empty()) return std::nullopt;
  if (unit.cold_start_cost)
    return Fault{"unit", fmt::format("{} also has a cold_start_cost; keep one", unit.name)};
  double before = -1;
  for (const auto& [hours_off, cost, fuel] : unit.start_tiers) {
    if (auto fault = amounts_fault({{"fuel", fuel.value_or(0)}})) return fault;
    if (!(hours_off > before && hours_off >= 0 && hours_off < unlimited)) {
      return Fault{"hours_off", fmt::format("the hours of {} must be 0 or more, and rise", unit.name)};
    }
    if (!(cost >= 0 && cost < unlimited)) return Fault{"cost", "must be finite and 0 or more"};
    before = hours_off;
  }
  return std::nullopt;
}

std::optional<Fault> renewable_fault(const Unit& unit) {
  if (unit.availability.empty()) return std::nullopt;
  if (std::min({unit.ramp_up, unit.ramp_down, unit.start_limit, unit.stop_limit}) < unlimited ||
      std::max({unit.min_up, unit.min_down, unit.start_cost, unit.stop_cost}) > 0 || unit.initial_hours < 0 ||
      unit.storage_energy || unit.quick_start > 0 || unit.regulation_limit) {
    return Fault{unit.name,
                 "a renewable cannot have ramps, starts, stops, minimum times, reserves or storage"};
  }
  for (const auto& [least, most] : unit.availability) {
    if (!(unit.pmin <= least && least <= most && most <= unit.pmax)) {
      return Fault{unit.name, fmt::format("{} to {} MW is not a range within pmin and pmax", least, most)};
    }
  }
  return std::nullopt;
}

std::optional<Fault> cap_fault(const Cap& cap, const Names& names, std::size_t periods) {
  if (cap.least != -unlimited && cap.pollutant != "fuel") return Fault{"least", "only fuel can have a least"};
  if (!(cap.least <= cap.amount && cap.least < unlimited) && cap.amount > -unlimited)
    return Fault{"least", "must be a number, and at most the cap"};
  if (cap.pollutant != "fuel" && !names.pollutant(cap.pollutant))
    return Fault{"pollutant", names.no_such_pollutant(cap.pollutant)};
  if (!(cap.amount > -unlimited)) return Fault{"cap", "must be a number"};
  std::set<std::string_view> seen;
  for (const std::string& name : cap.units) {
    if (!names.unit(name)) return Fault{"units", fmt::format("there is no unit '{}'", name)};
    if (!seen.insert(name).second) return Fault{"units", fmt::format("{} is listed twice", name)};
  }
  if (cap.first < 1) return Fault{"first", "periods count from 1"};
  if (cap.last && *cap.last < cap.first) {
    return Fault{"last", fmt::format("period {} is before the first, {}", *cap.last, cap.first)};
  }
  const std::size_t end = cap.last.value_or(cap.first);
  if (periods > 0 && end > periods) {
    return Fault{cap.last ? "last" : "first", fmt::format("period {} is after the last, {}", end, periods)};
  }
  return std::nullopt;
}

}  // namespace ecodispatch
