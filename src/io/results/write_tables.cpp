#include "ecodispatch/io/write_tables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <numeric>

#include "ecodispatch/model/error.hpp"
#include "io/csv/csv_writer.hpp"
#include "io/text/text_file.hpp"
#include "model/bus_prices.hpp"
#include "model/columns.hpp"

namespace ecodispatch {
namespace {

using Tables = std::map<std::string, CsvWriter>;

bool holds_only_results(const std::filesystem::path& folder) {
  constexpr std::string_view names =
      " summary.csv power.csv on.csv periods.csv unit_totals.csv caps.csv flows.csv bus_prices.csv "
      "stored.csv concentrations.csv flow_prices.csv overloads.csv unserved.csv charging.csv spilled.csv "
      "awards.csv reserve_prices.csv missing_reserves.csv congestion_prices.csv contingency_flows.csv "
      "scenario_power.csv frontier.csv violations.csv mixes.csv ";
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    if (!entry.is_regular_file(failure) ||
        names.find(fmt::format(" {} ", entry.path().filename().string())) == std::string_view::npos)
      return false;
  }
  return std::filesystem::exists(folder / "summary.csv", failure);
}

void save_all(const std::filesystem::path& folder, const Tables& tables) {
  require_free_for_results(folder);
  write_whole_folder(
      folder,
      [&](const std::filesystem::path& draft) {
        for (const auto& [name, table] : tables) table.save(draft / (name + ".csv"));
      },
      holds_only_results(folder));
}

CsvWriter summary_of(const std::vector<std::pair<std::string, std::string>>& words,
                     const std::vector<std::pair<std::string, std::optional<double>>>& numbers) {
  CsvWriter table;
  for (const auto& [heading, word] : words) table.add(heading, std::vector{word});
  for (const auto& [heading, number] : numbers) table.add(heading, std::vector{number});
  return table;
}

CsvWriter& with_periods(CsvWriter& table, std::size_t count) {
  std::vector<double> periods(count);
  std::iota(periods.begin(), periods.end(), 1);
  table.add("period", periods);
  return table;
}

template <typename Cell>
void add_by_unit(CsvWriter& table, const std::vector<Totals>& units, std::span<const Grid<Cell>> grids) {
  for (std::size_t i = 0; i < units.size(); ++i) {
    std::vector<double> series;
    for (const Grid<Cell>& grid : grids) {
      for (std::size_t t = 0; t < grid.periods(); ++t) series.push_back(grid(t, i));
    }
    table.add(units[i].name, series);
  }
}

CsvWriter totals_table(const std::vector<Totals>& units, const Totals& system) {
  CsvWriter table;
  table.add("unit", column_of<std::string>(units, &Totals::name));
  for (const auto& [heading, amount] : {std::pair("energy", &Totals::energy),
                                        {"fuel", &Totals::fuel},
                                        {"cost", &Totals::cost},
                                        {"start_cost", &Totals::start_cost},
                                        {"penalty", &Totals::penalty},
                                        {"cycling_cost", &Totals::cycling_cost}})
    table.add(heading, numbers_of(units, amount));
  for (const auto& entry : system.emissions)
    table.add("emit_" + entry.first, numbers_of(units, [&](const Totals& unit) {
                return unit.emissions.contains(entry.first) ? unit.emissions.at(entry.first) : 0;
              }));
  return table;
}

/// A row for each award above 0.
CsvWriter awards_table(const Actions& actions) {
  std::vector<std::string> products;
  std::vector<std::string> units;
  std::vector<double> periods;
  std::vector<double> amounts;
  for (const auto& [product, awards] : actions.awards) {
    for (const auto& [unit, series] : awards) {
      for (std::size_t t = 0; t < series.size(); ++t) {
        if (series[t] == 0) continue;
        products.push_back(product);
        units.push_back(unit);
        periods.push_back(static_cast<double>(t + 1));
        amounts.push_back(series[t]);
      }
    }
  }
  CsvWriter table;
  table.add("product", std::move(products));
  table.add("unit", std::move(units));
  table.add("period", periods);
  table.add("award", amounts);
  return table;
}

/// A row for each contingency, line and period. It is not named as the table of a case is.
CsvWriter contingency_flows_table(const Result& result) {
  std::vector<std::string> contingencies;
  std::vector<std::string> lines;
  std::vector<double> periods;
  std::vector<double> flows;
  std::vector<double> limits;
  std::vector<double> prices;
  for (const ContingencyResult& entry : result.contingencies) {
    const Line& line = result.lines[entry.line].line;
    for (std::size_t t = 0; t < entry.flow.size(); ++t) {
      contingencies.push_back(entry.contingency);
      lines.push_back(describe(line));
      periods.push_back(static_cast<double>(t + 1));
      flows.push_back(entry.flow[t]);
      limits.push_back(line.emergency_limit_in(t));
      prices.push_back(in_period(entry.price, t, NAN));
    }
  }
  CsvWriter table;
  table.add("contingency", std::move(contingencies));
  table.add("line", std::move(lines));
  table.add("period", periods);
  table.add("flow", flows);
  table.add("limit", limits);
  table.add("price", prices);
  return table;
}

void add_schedule(const Result& result, Tables& tables) {
  const std::size_t periods = result.demand.size();
  const auto by_period = [&](const char* name) -> CsvWriter& {
    return tables.contains(name) ? tables[name] : with_periods(tables[name], periods);
  };
  add_by_unit(by_period("power"), result.units, std::span(&result.schedule.power, 1));
  add_by_unit(by_period("on"), result.units, std::span(&result.schedule.on, 1));
  by_period("periods").add("demand", result.demand);
  by_period("periods").add("losses", result.losses);
  by_period("periods").add("lambda", result.lambda);
  const auto add_any = [&](const char* table, const std::string& name, const std::vector<double>& series) {
    if (!series.empty()) by_period(table).add(name, series);
  };
  const auto add_flow = [&](const std::string& name, const auto& carried) {
    add_any("flows", name, carried.flow);
    add_any("flow_prices", name, carried.price);
    add_any("overloads", name, carried.overload);
  };
  for (const LineResult& entry : result.lines) add_flow(describe(entry.line), entry);
  for (const auto* all : {&result.links, &result.interfaces}) {
    for (const FlowResult& carried : *all) add_flow(carried.name, carried);
  }
  for (const ReserveResult& reserve : result.reserves) {
    add_any("reserve_prices", reserve.name, reserve.price);
    add_any("missing_reserves", reserve.name, reserve.missing);
  }
  for (const auto& [table, kind] : {std::pair("unserved", &Actions::unserved),
                                    {"charging", &Actions::charging},
                                    {"spilled", &Actions::spilled}}) {
    for (const auto& [name, series] : result.schedule.actions.*kind) add_any(table, name, series);
  }
  tables["awards"] = awards_table(result.schedule.actions);
  for (const auto& [bus, prices] : result.bus_prices) by_period("bus_prices").add(bus, prices);
  for (const auto& [bus, prices] : congestion_prices(result)) by_period("congestion_prices").add(bus, prices);
  tables["contingency_flows"] = contingency_flows_table(result);
  for (const auto& [store, energy] : result.stored) by_period("stored").add(store, energy);
  for (std::size_t k = 0; result.air && k < result.air->regions.size(); ++k)
    by_period("concentrations").add(result.air->regions[k].name, result.air->regions[k].concentration);
  tables["unit_totals"] = totals_table(result.units, result.system);
  tables["caps"].add(
      "on", column_of<std::string>(result.caps, [](const CapResult& entry) { return describe(entry.cap); }));
  tables["caps"].add("cap", numbers_of(result.caps, [](const CapResult& entry) { return entry.cap.amount; }));
  tables["caps"].add("emitted", numbers_of(result.caps, &CapResult::emitted));
  tables["caps"].add("price", numbers_of(result.caps, &CapResult::price));

  std::vector<std::string> scenarios;
  std::vector<double> numbers;
  for (std::size_t k = 0; k < result.scenarios.size() * periods; ++k) {
    scenarios.push_back(result.scenarios[k / periods].name);
    numbers.push_back(static_cast<double>(k % periods + 1));
  }
  tables["scenario_power"].add("scenario", scenarios);
  tables["scenario_power"].add("period", numbers);
  add_by_unit(tables["scenario_power"], result.units, std::span(result.schedule.scenarios));
}

}  // namespace

void require_free_for_results(const std::filesystem::path& folder) {
  require_writable_folder(folder, holds_only_results(folder));
}

void save_tables(const std::filesystem::path& folder, const Result& result) {
  const auto if_scheduled = [&](double value) { return has_schedule(result.status) ? value : NAN; };
  Tables tables = {{"summary", summary_of({{"status", std::string(to_string(result.status))},
                                           {"method", result.method},
                                           {"reason", result.reason},
                                           {"note", result.note}},
                                          {{"objective", if_scheduled(result.objective)},
                                           {"cost", if_scheduled(result.cost)},
                                           {"bound", result.bound},
                                           {"gap", result.gap}})}};
  for (const auto& [pollutant, amount] : result.emissions)
    tables["summary"].add("emit_" + pollutant, std::vector{amount});
  if (result.shortfall_cost > 0) tables["summary"].add("shortfall_cost", std::vector{result.shortfall_cost});
  if (has_schedule(result.status)) add_schedule(result, tables);
  save_all(folder, tables);
}

void save_tables(const std::filesystem::path& folder, const Frontier& frontier) {
  CsvWriter points;
  points.add("emit_" + frontier.pollutant, numbers_of(frontier.points, &FrontierPoint::emission));
  points.add("cost", numbers_of(frontier.points, &FrontierPoint::cost));
  points.add("price", numbers_of(frontier.points, &FrontierPoint::price));
  save_all(folder, {{"summary", summary_of({{"status", std::string(to_string(frontier.status))},
                                            {"method", frontier.method},
                                            {"reason", frontier.reason},
                                            {"note", frontier.note}},
                                           {})},
                    {"frontier", points}});
}

void save_tables(const std::filesystem::path& folder, const Verdict& verdict) {
  const std::vector<Violation>& all = verdict.violations;
  CsvWriter violations;
  violations.add("rule", column_of<std::string>(all, &Violation::rule));
  violations.add("subject", column_of<std::string>(all, &Violation::subject));
  violations.add("scenario", column_of<std::string>(all, &Violation::scenario));
  violations.add("period", numbers_of(all, [](const Violation& found) {
                   return found.period > 0 ? static_cast<double>(found.period) : NAN;
                 }));
  violations.add("amount", numbers_of(all, &Violation::amount));
  violations.add("limit", numbers_of(all, &Violation::limit));
  if (std::ranges::count(all, "contingency", &Violation::rule) > 0)
    violations.add("contingency", column_of<std::string>(all, &Violation::contingency));
  const CsvWriter summary = summary_of({{"feasible", verdict.feasible() ? "yes" : "no"},
                                        {"optimality", std::string(to_string(verdict.optimality))},
                                        {"note", verdict.note}},
                                       {{"objective", verdict.objective},
                                        {"cost", verdict.cost},
                                        {"bound", verdict.bound},
                                        {"gap", verdict.gap}});
  save_all(folder, {{"summary", summary},
                    {"violations", violations},
                    {"unit_totals", totals_table(verdict.units, verdict.system)}});
}

void save_tables(const std::filesystem::path& folder, const Expansion& expansion) {
  const std::vector<ExpansionScenario>& all = expansion.scenarios;
  CsvWriter mixes;
  mixes.add("status", column_of<std::string>(
                          all, [](const ExpansionScenario& each) { return to_string(each.status); }));
  mixes.add("wind_seed", column_of<std::string>(all, [](const ExpansionScenario& each) {
              return each.wind_seed ? std::to_string(*each.wind_seed) : "";
            }));
  for (const auto& entry : all.at(0).prices)
    mixes.add("price_" + entry.first,
              numbers_of(all, [&](const ExpansionScenario& each) { return each.prices.at(entry.first); }));
  mixes.add("reduction", numbers_of(all, &ExpansionScenario::reduction));
  const auto add_found = [&](const std::string& heading,
                             const std::function<double(const ExpansionScenario&)>& of) {
    mixes.add(heading, numbers_of(all, [&](const ExpansionScenario& each) {
                return has_schedule(each.status) ? of(each) : NAN;
              }));
  };
  add_found("reduction_reached", &ExpansionScenario::reduction_reached);
  add_found("total_cost", [](const ExpansionScenario& each) { return each.cost.total(); });
  for (std::size_t k = 0; k < expansion.candidates.size(); ++k)
    add_found("added_" + expansion.candidates[k],
              [k](const ExpansionScenario& each) { return static_cast<double>(each.added[k]); });
  save_all(folder, {{"summary", summary_of({{"pollutant", expansion.pollutant},
                                            {"search", expansion.search},
                                            {"note", expansion.note}},
                                           {})},
                    {"mixes", mixes}});
}

}  // namespace ecodispatch
