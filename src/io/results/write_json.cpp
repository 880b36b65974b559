#include "ecodispatch/io/write_json.hpp"

#include <cmath>

#include "io/results/json_parts.hpp"
#include "io/text/text_file.hpp"
#include "model/bus_prices.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

template <typename Written, typename Stored>
void write_grid(JsonWriter& json, std::string_view key, const Grid<Stored>& grid,
                const std::vector<Totals>& units) {
  json.key(key).object([&] {
    for (std::size_t i = 0; i < units.size(); ++i) {
      json.key(units[i].name).array([&] {
        for (std::size_t t = 0; t < grid.periods(); ++t) json.value(static_cast<Written>(grid(t, i)));
      });
    }
  });
}

void write_hull(JsonWriter& json, const ConvexHullPrices& hull, const std::vector<Totals>& units) {
  json.key("convex_hull").object([&] {
    json.key("lambda").value(hull.lambda);
    json.key("reserve").value(hull.reserve);
    if (!hull.services.empty()) json.key("services").value(hull.services);
    if (!hull.bus_prices.empty()) json.key("bus_prices").value(hull.bus_prices);
    json.key("cap_prices").value(hull.cap_prices);
    json.key("uplift").object([&] {
      for (std::size_t i = 0; i < units.size(); ++i) json.key(units[i].name).value(hull.uplift[i]);
    });
    json.key("dual").value(hull.dual);
  });
}

/// But for the links' flows.
void write_actions(JsonWriter& json, const Actions& actions) {
  json.key("unserved").value(actions.unserved);
  if (!actions.awards.empty()) json.key("awards").value(actions.awards);
  if (!actions.charging.empty()) json.key("charging").value(actions.charging);
  if (!actions.spilled.empty()) json.key("spilled").value(actions.spilled);
  if (!actions.initial_energy.empty()) json.key("initial_energy").value(actions.initial_energy);
}

/// Of a line, a link or an interface.
template <typename Carried>
void write_flow(JsonWriter& json, const Carried& carried) {
  json.key("flow").value(carried.flow);
  if (!carried.price.empty()) json.key("price").value(carried.price);
  if (!carried.overload.empty()) json.key("overload").value(carried.overload);
}

void write_flows(JsonWriter& json, std::string_view key, const std::vector<FlowResult>& all) {
  if (all.empty()) return;
  json.key(key).object([&] {
    for (const FlowResult& carried : all) json.key(carried.name).object([&] { write_flow(json, carried); });
  });
}

void write_contingencies(JsonWriter& json, const Result& result) {
  json.objects("contingencies", result.contingencies, [&](const ContingencyResult& entry) {
    const Line& line = result.lines[entry.line].line;
    std::vector<double> limits(entry.flow.size());
    for (std::size_t t = 0; t < limits.size(); ++t) limits[t] = line.emergency_limit_in(t);
    json.key("contingency").value(entry.contingency);
    json.key("line").value(describe(line));
    json.key("line_index").value(entry.line);
    json.key("limit").value(limits);
    json.key("flow").value(entry.flow);
    if (!entry.price.empty()) json.key("price").value(entry.price);
  });
}

void write_reserves(JsonWriter& json, const std::vector<ReserveResult>& reserves) {
  json.key("reserves").object([&] {
    for (const ReserveResult& reserve : reserves) {
      json.key(reserve.name).object([&] {
        json.key("required").value(reserve.required);
        json.key("price").value(reserve.price);
        if (!reserve.missing.empty()) json.key("missing").value(reserve.missing);
      });
    }
  });
}

void write_scenario_results(JsonWriter& json, const Result& result) {
  json.key("scenarios").object([&] {
    for (std::size_t k = 0; k < result.scenarios.size(); ++k) {
      const ScenarioResult& scenario = result.scenarios[k];
      json.key(scenario.name).object([&] {
        if (scenario.system) {
          json.key("probability").value(scenario.probability);
          write_totals(json.key("system"), *scenario.system);
        }
        write_grid<double>(json, "power", result.schedule.scenarios[k], result.units);
        if (result.schedule.scenario_actions.empty()) return;
        const Actions& actions = result.schedule.scenario_actions[k];
        write_flows(json, "links", column_of<FlowResult>(actions.links, [](const auto& link) {
                      return FlowResult{link.first, link.second};
                    }));
        write_actions(json, actions);
      });
    }
  });
}

void write_schedule(JsonWriter& json, const Result& result) {
  json.key("emissions").value(result.emissions);
  write_grid<double>(json, "power", result.schedule.power, result.units);
  write_grid<std::size_t>(json, "on", result.schedule.on, result.units);
  json.key("lambda").value(result.lambda);
  json.key("losses").value(result.losses);
  json.key("demand").value(result.demand);
  if (!result.reserve_shortfall.empty()) json.key("reserve_shortfall").value(result.reserve_shortfall);
  json.objects("caps", result.caps, [&](const CapResult& entry) {
    json.key("pollutant").value(entry.cap.pollutant);
    json.key("cap").value(entry.cap.amount);
    if (entry.cap.least > -unlimited) json.key("least").value(entry.cap.least);
    json.key("units").value(entry.cap.units);
    if (!entry.cap.area.empty()) json.key("area").value(entry.cap.area);
    json.key("first").value(entry.cap.first);
    json.key("last").value(entry.cap.last.value_or(result.demand.size()));
    json.key("emitted").value(entry.emitted);
    json.key("price").value(entry.price);
    if (entry.threshold) json.key("threshold").value(entry.threshold);
  });
  if (!result.lines.empty()) {
    json.objects("lines", result.lines, [&](const LineResult& entry) {
      json.key("from").value(entry.line.from);
      json.key("to").value(entry.line.to);
      json.key("limit").value(entry.line.limit);
      if (std::isfinite(entry.line.min_flow)) json.key("min_flow").value(entry.line.min_flow);
      if (std::isfinite(entry.line.max_flow)) json.key("max_flow").value(entry.line.max_flow);
      if (!entry.line.name.empty()) json.key("name").value(entry.line.name);
      write_flow(json, entry);
    });
  }
  if (!result.contingencies.empty()) write_contingencies(json, result);
  if (!result.bus_prices.empty()) {
    json.key("bus_prices").value(result.bus_prices);
    json.key("congestion_prices").value(congestion_prices(result));
  }
  write_flows(json, "links", result.links);
  write_flows(json, "interfaces", result.interfaces);
  if (!result.reserves.empty()) write_reserves(json, result.reserves);
  write_actions(json, result.schedule.actions);
  json.key("shortfall_cost").value(result.shortfall_cost);
  if (!result.air_prices.empty()) json.key("air_prices").value(result.air_prices);
  if (result.convex_hull) write_hull(json, *result.convex_hull, result.units);
  write_groups(json, "units", result.units);
  write_groups(json, "plants", result.plants);
  write_groups(json, "companies", result.companies);
  if (!result.areas.empty()) write_groups(json, "areas", result.areas);
  if (!result.groups.empty()) {
    json.key("groups").object([&] {
      for (const auto& [column, groups] : result.groups) write_groups(json, column, groups);
    });
  }
  write_totals(json.key("system"), result.system);
  if (!result.stored.empty()) json.key("stored").value(result.stored);
  if (!result.scenarios.empty()) write_scenario_results(json, result);
  if (result.air) write_air(json.key("air"), *result.air);
}

/// The members that a Shortfall and a Violation share.
template <typename Breach>
void write_breach(JsonWriter& json, const Breach& breach) {
  json.key("rule").value(breach.rule);
  static const std::map<std::string, const char*> subjects = {
      {"air", "region"},      {"cap", "cap"},      {"least_fuel", "cap"},
      {"line", "line"},       {"link", "link"},    {"interface", "interface"},
      {"island", "bus"},      {"unserved", "bus"}, {"reserve_product", "product"},
      {"contingency", "line"}};
  if (!breach.subject.empty())
    json.key(subjects.contains(breach.rule) ? subjects.at(breach.rule) : "unit").value(breach.subject);
  if (!breach.contingency.empty()) json.key("contingency").value(breach.contingency);
  if (!breach.scenario.empty()) json.key("scenario").value(breach.scenario);
  if (breach.period > 0) json.key("period").value(breach.period);
  json.key("amount").value(breach.amount);
}

void write_result(JsonWriter& json, const Result& result, const Comparison* comparison = nullptr) {
  const bool scheduled = has_schedule(result.status);
  json.object([&] {
    json.key("status").value(to_string(result.status));
    if (!scheduled) json.key("reason").value(result.reason);
    json.key("method").value(result.method);
    json.key("objective").value(scheduled ? std::optional(result.objective) : std::nullopt);
    json.key("cost").value(scheduled ? std::optional(result.cost) : std::nullopt);
    json.key("bound").value(result.bound);
    json.key("gap").value(result.gap);
    if (scheduled) {
      write_schedule(json, result);
    } else {
      json.objects("shortfalls", result.shortfalls, [&](const Shortfall& shortfall) {
        write_breach(json, shortfall);
        json.key("nearest").value(shortfall.nearest);
      });
    }
    if (!result.trace.empty()) {
      json.objects("trace", result.trace, [&](const TraceTable& table) {
        json.key("title").value(table.title);
        json.key("columns").value(table.columns);
        json.key("rows").value(table.rows);
      });
    }
    if (comparison != nullptr) {
      write_result(json.key("economic"), comparison->economic);
      json.key("caps_broken").value(comparison->caps_broken);
    }
    write_remarks(json, result.note, result.warnings);
    json.key("solve_seconds").value(result.solve_seconds);
  });
}

void write_claims(JsonWriter& json, const Verdict& verdict) {
  json.key("claims").array([&] {
    if (!verdict.claimed_status.empty()) {
      json.object([&] {
        json.key("name").value("status");
        json.key("claimed").value(verdict.claimed_status);
        json.key("verdict").value(to_string(verdict.status_truth));
      });
    }
    for (const Claim& claim : verdict.claims) {
      json.object([&] {
        json.key("name").value(claim.name);
        json.key("claimed").value(claim.claimed);
        json.key("actual").value(claim.actual);
        json.key("difference").value(claim.claimed - claim.actual.value_or(NAN));
        json.key("verdict").value(to_string(claim.truth));
        if (claim.within_rounding) json.key("within_rounding").flag(true);
        if (claim.impossible) json.key("impossible").flag(true);
      });
    }
  });
}

void write_tolerances(JsonWriter& json, const VerifyTolerances& tolerances) {
  json.key("tolerances").object([&] {
    json.key("power").value(tolerances.rules.power);
    json.key("relative").value(tolerances.rules.relative);
    json.key("cap").value(tolerances.rules.cap);
    json.key("integrality").value(tolerances.integrality);
    json.key("claim").value(tolerances.claim);
    json.key("gap").value(tolerances.gap);
  });
}

}  // namespace

void write_json(std::ostream& out, const Result& result) {
  JsonWriter json(out);
  write_result(json, result);
  json.finish();
}

void write_json(std::ostream& out, const Comparison& comparison) {
  JsonWriter json(out);
  write_result(json, comparison.environmental, &comparison);
  json.finish();
}

void write_json(std::ostream& out, const Fit& fit) {
  JsonWriter json(out);
  json.object([&] {
    json.key("model").value(fit.model);
    json.key("parameters").object([&] {
      for (const Estimate& estimate : fit.parameters) {
        json.key(estimate.name).object([&] {
          json.key("value").value(estimate.value);
          json.key("standard_error").value(estimate.standard_error);
        });
      }
    });
    json.key("records").value(fit.records);
    json.key("residual_deviation").value(fit.residual_deviation);
    json.key("r_squared").value(fit.r_squared);
    write_remarks(json, "", fit.warnings);
  });
  json.finish();
}

void save_json(const std::filesystem::path& file, const Result& result) {
  write_whole(file, [&](std::ostream& out) { write_json(out, result); });
}

void write_json(std::ostream& out, const Verdict& verdict) {
  JsonWriter json(out);
  json.object([&] {
    json.key("feasible").flag(verdict.feasible());
    json.key("optimality").value(to_string(verdict.optimality));
    json.key("dispatch_optimality").value(to_string(verdict.dispatch_optimality));
    json.key("held_commitment").flag(verdict.held_commitment);
    if (!verdict.reason.empty()) json.key("reason").value(verdict.reason);
    json.key("objective").value(verdict.objective);
    json.key("cost").value(verdict.cost);
    json.key("emissions").value(verdict.emissions);
    json.objects("violations", verdict.violations, [&](const Violation& violation) {
      write_breach(json, violation);
      json.key("limit").value(violation.limit);
      if (violation.side != 0) json.key("side").value(violation.side > 0 ? "over" : "under");
      if (violation.within_rounding) json.key("within_rounding").flag(true);
    });
    json.key("shortfall_cost").value(verdict.shortfall_cost);
    json.key("unserved").value(verdict.unserved);
    json.key("overloads").value(verdict.overloads);
    json.key("missing_reserves").value(verdict.missing_reserves);
    write_groups(json, "units", verdict.units);
    write_totals(json.key("system"), verdict.system);
    if (verdict.air) write_air(json.key("air"), *verdict.air);
    write_claims(json, verdict);
    json.key("best_dispatch").value(verdict.best_dispatch);
    json.key("bound").value(verdict.bound);
    json.key("gap").value(verdict.gap);
    json.key("method").value(verdict.bound ? std::optional(verdict.method) : std::nullopt);
    json.key("cheaper");
    verdict.cheaper ? write_result(json, *verdict.cheaper) : json.null();
    json.key("format").value(verdict.format);
    write_tolerances(json, verdict.tolerances);
    write_remarks(json, verdict.note, verdict.warnings);
    json.key("solve_seconds").value(verdict.solve_seconds);
  });
  json.finish();
}

void write_json(std::ostream& out, const ExportedModel& model) {
  JsonWriter json(out);
  json.object([&] {
    json.key("columns").value(model.columns);
    json.key("integers").value(model.integers);
    json.key("rows").value(model.rows);
    json.key("tolerance").value(model.tolerance);
    json.key("objective_error").value(model.objective_error);
    json.objects("caps", model.caps, [&](const ExportedModel::CapError& entry) {
      json.key("cap").value(entry.cap);
      json.key("error").value(entry.error);
    });
    json.key("renamed").value(model.renamed);
    write_remarks(json, model.note, model.warnings);
  });
  json.finish();
}

void write_json(std::ostream& out, const Suite& suite) {
  JsonWriter json(out);
  json.object([&] {
    json.objects("cases", suite.cases, [&](const SuiteCase& entry) {
      json.key("name").value(entry.name);
      json.key("rule").value(entry.rule);
      json.key("mistake").value(entry.mistake);
      json.key("optimum").value(entry.optimum);
      json.key("optimum_if_mistaken").value(entry.optimum_if_mistaken);
      json.key("pglib_uc").flag(entry.has_pglib_uc);
    });
    write_remarks(json, suite.note, {});
  });
  json.finish();
}

void write_json(std::ostream& out, const Frontier& frontier) {
  JsonWriter json(out);
  json.object([&] {
    json.key("status").value(to_string(frontier.status));
    if (!has_schedule(frontier.status)) json.key("reason").value(frontier.reason);
    json.key("method").value(frontier.method);
    json.key("pollutant").value(frontier.pollutant);
    json.objects("points", frontier.points, [&](const FrontierPoint& point) {
      json.key("status").value(to_string(point.status));
      json.key("emission").value(point.emission);
      json.key("cost").value(point.cost);
      json.key("price").value(point.price);
      if (point.exact_cost) json.key("exact_cost").value(point.exact_cost);
    });
    write_remarks(json, frontier.note, frontier.warnings);
  });
  json.finish();
}

}  // namespace ecodispatch
