#include "study/companies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "check/amounts.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/faults/faults.hpp"
#include "study/conclude.hpp"

namespace ecodispatch {
namespace {

/// Each company's part of each unit's output, in the system's order of units.
using Takings = std::map<std::string, Grid<double>>;

/// The one company that owns everything under a cap.
std::string sole_owner(const Case& system, const Cap& cap) {
  std::string company;
  for (const Unit& unit : system.units) {
    if (!cap.units.empty() && std::ranges::find(cap.units, unit.name) == cap.units.end()) continue;
    if (unit.owners.size() > 1 || (!company.empty() && company != unit.owners.front().company)) {
      throw Error(fmt::format(
          "the cap on {} spans several owners, who cannot meet it apart; dispatch the pool", describe(cap)));
    }
    company = unit.owners.front().company;
  }
  return company;
}

void require_separable(const Case& system) {
  for (const Unit& unit : system.units) {
    if (unit.owners.empty())
      throw Error(fmt::format("{} has no company, so no company would dispatch it", unit.name));
    if (unit.owners.size() > 1 && !unit.prohibited_zones.empty())
      throw Error(
          {"prohibited_zones.csv"},
          fmt::format(
              "{} has several owners, whose shares could sum to an output in a zone; dispatch the pool",
              unit.name));
  }
  for (const std::string& company : companies(system)) {
    if (!system.company_loads.contains(company)) {
      throw Error({"demand.csv", 0, "demand_" + company},
                  "dispatch by company needs this column, which --demand cannot stand in for");
    }
  }
  for (std::size_t t = 0; t < system.periods(); ++t) {
    double demand = 0;
    double reserve = 0;
    for (const auto& [company, load] : system.company_loads) {
      demand += load.demand[t];
      reserve += load.reserve.empty() ? 0 : load.reserve[t];
    }
    if (std::abs(demand - system.load.demand[t]) > power_slack(demand)) {
      throw Error({"demand.csv", 0, "demand"},
                  fmt::format("in period {} the companies' demands sum to {:.10g}, not {}", t + 1, demand,
                              system.load.demand[t]));
    }
    if (!system.load.reserve.empty() && reserve < system.load.reserve[t] - power_slack(reserve)) {
      throw Error({"demand.csv", 0, "reserve"},
                  fmt::format("in period {} the companies' columns reserve_NAME do not cover it", t + 1));
    }
  }
}

/// Replaces the split by ownership with eq. 4.36's, period by period. Starts stay split by ownership.
void prorate(const Case& system, const Takings& takings, Result& result) {
  result.companies.clear();
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    const Unit& unit = system.units[i];
    const Totals& whole = result.units[i];
    std::vector<double> owned;
    for (const Owner& owner : unit.owners) owned.push_back(owner.share);
    const Totals starts{.fuel = whole.start_fuel,
                        .cost = whole.start_cost,
                        .start_fuel = whole.start_fuel,
                        .start_cost = whole.start_cost};
    add_to_companies(unit, owned.size() == 1 ? whole : starts, owned, result.companies);
    for (std::size_t t = 0; owned.size() > 1 && t < system.periods(); ++t) {
      if (result.schedule.on(t, i) == 0) continue;
      const double power = result.schedule.power(t, i);
      Totals hourly{.energy = power,
                    .fuel = checker::per_hour(unit.fuel, power),
                    .cost = checker::cost_per_hour(unit, power)};
      for (const auto& [name, emission] : unit.emissions)
        hourly.emissions[name] = checker::emission_per_hour(unit, emission, power);
      std::vector<double> taken;
      for (const Owner& owner : unit.owners) {
        taken.push_back(system.period_hours *
                        (power > 0 ? takings.at(owner.company)(t, i) / power : owner.share));
      }
      add_to_companies(unit, hourly, taken, result.companies);
    }
  }
}

}  // namespace

Result dispatch_by_company(const Case& system, const DispatchOptions& options) {
  require_separable(system);
  std::vector<std::string> cap_owners;
  for (const Cap& cap : system.caps) cap_owners.push_back(sole_owner(system, cap));
  DispatchOptions alone = options;
  alone.by_company = false;
  Case uncapped = system;
  uncapped.caps.clear();

  const Names names(system);
  const Grid<double> nothing(system.periods(), system.units.size(), 0);
  Schedule pooled{
      nothing, system.status.empty() ? Commitment(system.periods(), system.units.size(), 1) : system.status};
  Result result{
      .method = std::string(to_string(options.method)), .note = system.note, .warnings = system.warnings};
  Takings takings;
  std::vector<CapResult> caps(system.caps.size());
  for (const std::string& company : companies(system)) {
    Case own = company_case(uncapped, company);
    for (std::size_t k = 0; k < caps.size(); ++k) {
      if (cap_owners[k] == company) own.caps.push_back(system.caps[k]);
    }
    Result part = dispatch(own, alone);
    if (!has_schedule(part.status)) {
      part.reason = fmt::format("for {}, {}", company, part.reason);
      return part;
    }
    Grid<double>& taken = takings[company] = nothing;
    for (std::size_t k = 0; k < own.units.size(); ++k) {
      const std::size_t i = *names.unit(own.units[k].name);
      for (std::size_t t = 0; t < system.periods(); ++t)
        pooled.power(t, i) += taken(t, i) = part.schedule.power(t, k);
    }
    for (std::size_t k = 0, next = 0; k < caps.size(); ++k) {
      if (cap_owners[k] == company) caps[k] = part.caps[next++];
    }
    for (TraceTable& table : part.trace)
      result.trace.emplace_back(std::move(table)).title.insert(0, company + ": ");
    result.solve_seconds += part.solve_seconds;
  }

  adopt_schedule(system, {options.minimize, options.prices}, std::move(pooled), options.threads, result);
  if (!has_schedule(result.status)) return result;
  adopt_bound(dispatch(system, {.minimize = options.minimize,
                                .prices = options.prices,
                                .threads = options.threads,
                                .time_limit = options.time_limit,
                                .gap = options.gap})
                  .bound,
              dispatch_gap, result);
  result.caps = std::move(caps);
  result.note += std::string(result.note.empty() ? "" : " ") +
                 "The companies were dispatched apart; the bound is what the pool would cost.";
  result.lambda.resize(system.periods());  // Each company has its own; the pool has none.
  prorate(system, takings, result);
  return result;
}

}  // namespace ecodispatch
