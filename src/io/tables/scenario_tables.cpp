// scenarios.csv and scenario_series.csv.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/tables/tables.hpp"
#include "model/columns.hpp"
#include "model/scenarios.hpp"

namespace ecodispatch {

void read_scenarios(CsvReader& table, Case& system) {
  table.allow_only({"scenario", "probability", "minutes"});
  std::set<std::string> seen;
  table.for_each_row([&] {
    const Scenario& scenario = system.scenarios.emplace_back(
        Scenario{table.word("scenario"), table.optional_number(table.find("probability")),
                 table.optional_number(table.find("minutes"))});
    require_sound(table, scenario_fault(scenario));
    if (!seen.insert(scenario.name).second)
      throw Error(table.where("scenario"), "an earlier row has this scenario too");
  });
  if (own_probability(system) < -1e-6)
    throw Error(table.where("probability"), "the probabilities sum to more than 1");
}

void read_scenario_series(CsvReader& table, const Names& names, Calendar& calendar, Case& system) {
  std::vector<std::pair<std::size_t, const Unit*>> columns;
  std::vector<std::string> known = {"scenario", "period", "demand"};
  for (const Unit& unit : system.units) {
    if (!unit.availability.empty()) known.push_back(unit.name);
  }
  table.allow_only(known,
                   "unknown column; this table has scenario, period, demand and a column per renewable",
                   period_alias);
  if (const auto demand = table.find("demand"); demand && calendar.first_period_only)
    table.fail(*demand, "the scenarios have demands of their own, so --demand cannot replace the case's");
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (column == table.require("scenario") || column == table.require("period")) continue;
    columns.emplace_back(column, column == table.find("demand")
                                     ? nullptr
                                     : &system.units[*names.unit(table.header()[column])]);
  }
  const auto read_row = [&](std::size_t k, std::size_t t) {
    Scenario& scenario = system.scenarios[k];
    for (const auto& [column, unit] : columns) {
      std::vector<double>& series = unit != nullptr ? scenario.available[unit->name] : scenario.demand;
      series.resize(system.periods());
      series[t] = table.optional_number(column).value_or(unit != nullptr ? unit->availability[t].max
                                                                         : system.load.demand[t]);
      if (series[t] < 0 || (unit != nullptr && series[t] > unit->pmax))
        table.fail(column, fmt::format("{} is below 0, or above pmax", series[t]));
    }
  };
  read_named_periods(table, {"scenario", column_of<std::string>(system.scenarios, &Scenario::name)}, calendar,
                     system, read_row);
}

void fold_first_outcome(Case& system) {
  if (own_probability(system) > 1e-6) return;
  const auto first = std::ranges::find_if(
      system.scenarios, [](const Scenario& scenario) { return scenario.probability.has_value(); });
  const Scenario own = std::move(*first);
  system.scenarios.erase(first);
  system = in_scenario(std::move(system), own);
  system.warnings.push_back(fmt::format(
      "the probabilities of scenarios.csv sum to 1, so {} takes the place of the case's own series",
      own.name));
}

}  // namespace ecodispatch
