#include "report/emitting_text.hpp"

#include <fmt/format.h>

#include <ostream>

#include "report/series.hpp"
#include "report/table.hpp"

namespace ecodispatch {
namespace {

double amount_in(const std::map<std::string, double>& amounts, const std::string& pollutant) {
  return amounts.contains(pollutant) ? amounts.at(pollutant) : 0;
}

double running_emissions(const Totals& totals, const std::string& pollutant) {
  return amount_in(totals.emissions, pollutant) - amount_in(totals.start_emissions, pollutant) -
         amount_in(totals.device_off_emissions, pollutant);
}

}  // namespace

void write_causes(std::ostream& out, const Totals& system) {
  if (system.start_emissions.empty()) return;
  const auto names = column_of<std::string>(system.emissions, [](const auto& entry) { return entry.first; });
  Table table;
  table.add_text("Emitted by", names);
  table.add_numbers(
      "Running", numbers_of(names, [&](const std::string& name) { return running_emissions(system, name); }),
      2);
  table.add_numbers(
      "Starts and stops",
      numbers_of(names, [&](const std::string& name) { return amount_in(system.start_emissions, name); }), 2);
  table.add_numbers(
      "Devices off",
      numbers_of(names,
                 [&](const std::string& name) { return amount_in(system.device_off_emissions, name); }),
      2);
  table.write(out);
}

void write_dynamic_emissions(std::ostream& out, const std::vector<Totals>& units) {
  std::vector<std::string> names;
  std::vector<DynamicTotals> rows;
  for (const Totals& unit : units) {
    for (const auto& [pollutant, parts] : unit.dynamic_emissions) {
      names.push_back(fmt::format("{} of {}", pollutant, unit.name));
      rows.push_back(parts);
    }
  }
  if (rows.empty()) return;
  Table table;
  table.add_text("Dynamic model", names);
  table.add_numbers("Static", numbers_of(rows, &DynamicTotals::static_part), 2);
  table.add_numbers("Dynamic", numbers_of(rows, &DynamicTotals::dynamic_part), 2);
  table.add_numbers("Dynamic in steps", numbers_of(rows, &DynamicTotals::stepped_part), 2);
  table.write(out);
}

void write_outcomes(std::ostream& out, const std::vector<ScenarioResult>& scenarios) {
  std::vector<ScenarioResult> outcomes = scenarios;
  if (const std::size_t tests =
          std::erase_if(outcomes, [](const ScenarioResult& each) { return !each.system; }))
    write_paragraph(out, fmt::format("The schedule passes {} of security.", counted(tests, "test")));
  if (outcomes.empty()) return;
  Table table;
  table.add_text("Scenario", column_of<std::string>(outcomes, &ScenarioResult::name));
  table.add_numbers("Probability", numbers_of(outcomes, &ScenarioResult::probability), 3);
  table.add_numbers("Cost",
                    numbers_of(outcomes, [](const ScenarioResult& each) { return each.system->cost; }), 2);
  table.write(out);
  write_paragraph(out,
                  "Totals are expected values. The outputs shown are for the case's own series, which have "
                  "the probability that is left.");
}

void write_text(std::ostream& out, const Comparison& comparison, Detail detail) {
  const Result& clean = comparison.environmental;
  const Result& cheap = comparison.economic;
  write_text(out, clean, detail);
  if (!has_schedule(cheap.status))
    return write_paragraph(out, "There is no economic schedule: " + cheap.reason + ".");
  if (!has_schedule(clean.status)) return write_text(out << "\nFor cost alone: ", cheap, Detail::brief);
  std::vector<std::string> names;
  std::vector<std::pair<double, double>> rows;
  const auto add = [&](std::string name, auto of) {
    if (of(clean) == 0 && of(cheap) == 0) return;
    names.push_back(std::move(name));
    rows.emplace_back(of(clean), of(cheap));
  };
  add("Cost", [](const Result& each) { return each.cost; });
  // A cap that is met by shedding load would otherwise seem to save money.
  add("Shortfalls",
      [](const Result& each) { return each.shortfall_cost < least_cost_reported ? 0 : each.shortfall_cost; });
  add("Penalties",
      [](const Result& each) { return each.system.penalty + (each.air ? each.air->penalty : 0); });
  for (const auto& entry : clean.emissions) {
    const std::string& name = entry.first;
    add(name, [&](const Result& each) { return each.emissions.at(name); });
    if (clean.system.start_emissions.empty()) continue;
    add("  running", [&](const Result& each) { return running_emissions(each.system, name); });
    add("  starts and stops",
        [&](const Result& each) { return amount_in(each.system.start_emissions, name); });
    add("  devices off",
        [&](const Result& each) { return amount_in(each.system.device_off_emissions, name); });
  }
  for (std::size_t k = 0; k < clean.areas.size(); ++k)
    add("MWh in " + clean.areas[k].name, [&](const Result& each) { return each.areas[k].energy; });
  for (std::size_t k = 0; clean.air && k < clean.air->regions.size(); ++k)
    add("Mean ug/m3 in " + clean.air->regions[k].name,
        [&](const Result& each) { return each.air->regions[k].mean; });
  add("Person-hours", [](const Result& each) { return each.air ? each.air->person_hours : 0; });
  using Row = std::pair<double, double>;
  Table table;
  table.add_text("", names);
  table.add_numbers("Environmental", numbers_of(rows, &Row::first), 2);
  table.add_numbers("Economic", numbers_of(rows, &Row::second), 2);
  table.add_formatted("Change", column_of<std::string>(rows, [](const Row& row) {
                        return row.second == 0 ? "-"
                                               : fmt::format("{:+.1f}%", 100 * (row.first - row.second) /
                                                                             std::abs(row.second));
                      }));
  table.write(out);
  write_paragraph(out, fmt::format("The economic schedule is {}{}, and breaks {}.", to_string(cheap.status),
                                   cheap.gap ? fmt::format(" (a gap of {:.3g}%)", 100 * *cheap.gap) : "",
                                   counted(comparison.caps_broken, "cap")));
}

}  // namespace ecodispatch
