// A missed row in words.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dispatch/infeasible/explain.hpp"

namespace ecodispatch {
namespace {

Findings line_findings(const Problem& problem, std::size_t t, std::span<const double> power) {
  const Network& network = *problem.network;
  Findings findings;
  for (const auto& [flowgate, flow, excess] : network.overloads(t, network.flows(t, power))) {
    const std::size_t line = network.line_of(flowgate);
    if (network.overload_prices[line] < unlimited) continue;
    const char* rule = line < network.circulating.size() ? "line" : "interface";
    const std::optional<std::size_t> contingency = network.contingency_of(flowgate);
    const char* too_much = contingency ? "more than its emergency limit" : "more than its limit";
    const double overload = std::abs(excess);
    const bool is_above = excess > 0;
    const double limit = is_above ? network.limit(t, flowgate).high : network.limit(t, flowgate).low;
    // A limit on the angle across a phase shifter can ask for a least flow.
    const bool is_least = is_above ? limit < 0 : limit > 0;
    const double nearest =
        round_toward(std::abs(limit) + (is_least ? -overload : overload), is_least ? -1 : 1);
    Finding& found = findings.emplace_back(
        Finding{{rule, network.line_names[line], t + problem.first_period, overload, nearest},
                fmt::format("{} {} must carry {:.7g} MW {} of {:.10g} MW in period {}; the nearest "
                            "limit that works is {} MW",
                            rule, network.line_names[line], overload,
                            is_least ? "less than its least flow" : too_much, std::abs(limit),
                            t + problem.first_period, nearest)});
    if (!contingency) continue;
    found.shortfall.rule = "contingency";
    found.shortfall.contingency = (*network.contingency_names)[*contingency];
    found.text = fmt::format("after contingency {}, {}", found.shortfall.contingency, found.text);
  }
  return findings;
}

Finding island_finding(const std::string& bus, std::size_t period, double excess) {
  return {{names_of(RowKind::island).rule, bus, period, std::abs(excess)},
          fmt::format("in period {}, the island of bus {} has {:.7g} MW too {}, and no link can {}", period,
                      bus, std::abs(excess), excess < 0 ? "little" : "much",
                      excess < 0 ? "bring more" : "take more away")};
}

/// Of the kinds that have several rows in a period, none of which depends on the commitment.
Findings row_findings(const Problem& problem, RowKind kind, std::size_t t, const Grid<double>& power) {
  Findings findings;
  for (const CouplingRow& row : problem.rows_in(kind, t)) {
    const double excess = row.bounds.excess(problem.activity(row, power));
    if (!row.is_hard() || std::abs(excess) <= 5 * power_slack(0)) continue;
    Shortfall shortfall{names_of(kind).rule, row.subject, t + problem.first_period, std::abs(excess)};
    if (kind == RowKind::product) {
      findings.push_back(reserve_finding(problem, row, -excess));
    } else if (kind == RowKind::island) {
      findings.push_back(island_finding(row.subject, shortfall.period, excess));
    } else {
      shortfall.amount *= problem.period_hours;
      findings.push_back(
          {shortfall,
           fmt::format("{} is cyclic, but ends at best {:.7g} MWh {} the energy that it began with",
                       row.subject, shortfall.amount, excess < 0 ? "below" : "above")});
    }
  }
  if (kind == RowKind::island &&
      findings.empty()) {  // The others are met, so the whole's miss is the first's.
    findings.push_back(island_finding(problem.network->first_bus, t + problem.first_period,
                                      problem.delivered(power.row(t)) - problem.requirement(t)));
  }
  return findings;
}

Findings final_energy_findings(const Problem& problem, const Grid<double>& power) {
  Findings findings;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    if (!unit.storage) continue;
    const double missing =
        unit.storage->final - power(problem.periods() - 1, unit.column_of(Storage::stored));
    if (missing <= 10 * power_slack(0)) continue;
    const double amount = missing * problem.period_hours;
    findings.push_back(
        {{names_of(RowKind::final_energy).rule, unit.name, problem.periods() - 1 + problem.first_period,
          amount, round_toward(unit.storage->final * problem.period_hours - amount, -1)},
         fmt::format("{} falls {:.7g} MWh short of its final_energy", unit.name, amount)});
  }
  return findings;
}

}  // namespace

double round_toward(double value, int direction) {
  if (std::abs(value) < 1e-30) return 0;
  const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) - 7);
  // A value that is round but for the solver's last digits stays round.
  const double steps = std::ceil(direction * value / unit - 1e-5);
  return std::stod(fmt::format("{:.8g}", direction * steps * unit));
}

Finding demand_finding(const Problem& problem, std::size_t t, double requirement,
                       const std::string& because) {
  const bool too_high = requirement < problem.requirement(t);
  const double demand = problem.demand_for(requirement);
  const double amount = std::abs(problem.demand[t] - demand);
  const double nearest = round_toward(demand, too_high ? -1 : 1);
  return {{"balance", "", t + problem.first_period, amount, nearest},
          fmt::format("the demand of {:.10g} MW in period {} is {:.7g} MW {} the units can deliver{}; "
                      "the nearest demand that works is {} MW",
                      problem.demand[t], t + problem.first_period, amount,
                      too_high ? "above the most" : "below the least", because, nearest)};
}

Finding reserve_finding(const Problem& problem, const CouplingRow& row, double shortfall) {
  const char* rule = names_of(row.kind).rule;
  const std::size_t period = row.period + problem.first_period;
  const double nearest = round_toward(std::max(row.bounds.low - shortfall, 0.0), -1);
  return {{rule, row.subject, period, shortfall, nearest},
          fmt::format("the {0} of {1:.10g} MW{2} in period {3} is {4:.7g} MW more than the units can hold; "
                      "the nearest {0} that works is {5} MW",
                      row.subject.empty() ? rule : "requirement", row.bounds.low,
                      row.subject.empty() ? "" : " for " + row.subject, period, shortfall, nearest)};
}

Finding limit_finding(const Problem& problem, const CouplingRow& limit, double least,
                      const std::string& condition) {
  const double nearest = round_toward(limit.base + least, 1);
  const double excess = least - limit.bounds.high;
  if (limit.kind == RowKind::least_fuel) {
    return {{names_of(limit.kind).rule, limit.subject, 0, excess, 0 - nearest},
            fmt::format("the least of {:.10g} for {} is {:.7g} above the most that can be burnt{}; the "
                        "nearest least that works is {}",
                        -limit.bounds.high, limit.subject, excess, condition, 0 - nearest)};
  }
  if (limit.kind == RowKind::air) {
    const std::size_t period = limit.period + problem.first_period;
    return {
        {names_of(limit.kind).rule, limit.subject, period, excess, nearest},
        fmt::format("the intensity in {} cannot be held to {:.10g} in period {}, but to {}; the background "
                    "alone is {:.6g}, and a penalty would price the excess",
                    limit.subject, limit.base + limit.bounds.high, period, nearest, limit.base)};
  }
  return {
      {names_of(limit.kind).rule, limit.subject, 0, excess, nearest},
      fmt::format(
          "the cap of {:.10g} on {} is {:.7g} below the least possible{}; the nearest cap that works is {}",
          limit.bounds.high, limit.subject, excess, condition, nearest)};
}

Findings findings_of(const Problem& problem, RowKind kind, std::size_t t, const Miss& miss) {
  if (kind == RowKind::line) return line_findings(problem, t, miss.power.row(t));
  if (kind == RowKind::final_energy) return final_energy_findings(problem, miss.power);
  if (kind == RowKind::product || kind == RowKind::island || kind == RowKind::cyclic)
    return row_findings(problem, kind, t, miss.power);
  if (kind != RowKind::balance) return {reserve_finding(problem, *problem.row_in(kind, t), miss.amount)};
  return {demand_finding(problem, t, problem.delivered(miss.power.row(t)),
                         std::string(problem.has_ramps() ? " within their limits and ramps" : "") +
                             (problem.has_storage() ? " with what storage can hold" : "") +
                             (problem.losses ? " after losses" : ""))};
}

void blame_scenario(const ScenarioProblem& scenario, Finding& finding) {
  finding.shortfall.scenario = scenario.name;
  finding.text = fmt::format("in scenario {}, {}", scenario.name, finding.text);
}

}  // namespace ecodispatch
