// Tables 5.6 to 5.9, by curtailment, and section 5.4's comparison with Newton-Raphson.
#include <fmt/format.h>

#include <algorithm>

#include "ecodispatch/study/dispatch.hpp"
#include "obessis-1992/thesis.hpp"

namespace ecodispatch::validation {
namespace {

struct CappedTable {
  const char* name;
  const char* system;
  const char* basis;
  double cost_percent;    ///< The tolerance on the total cost.
  double energy_percent;  ///< On a unit's energy.
  double tons;            ///< On a total emission.
};

constexpr const char* fitted = "load fitted to this table";
constexpr const char* predicted = "prediction, on the load fitted to Table 5.6a";
constexpr std::array<CappedTable, 6> capped_tables = {{{"5.6a", "apl-day", fitted, 0.01, 0.1, 0.06},
                                                       {"5.6b", "apl-day", predicted, 0.01, 0.5, 0.06},
                                                       {"5.7a", "apl-day", predicted, 0.01, 0.5, 0.06},
                                                       {"5.7b", "apl-day", predicted, 0.01, 0.8, 0.06},
                                                       {"5.8", "neu-day", fitted, 0.03, 1.2, 0.06},
                                                       {"5.9", "pool-week", fitted, 0.01, 0.5, 0.13}}};
constexpr const char* why = "the load is reconstructed, and the printed run stops up to 0.12 t from its caps";

/// The most that one more MWh from the unit can add to a quantity: its slope at pmax.
double steepest(const Unit& unit, const std::string& quantity) {
  const auto slope = [&](const Curve& curve) {
    return curve.polynomial[1] + 3 * curve.polynomial[3] * unit.pmax * unit.pmax;
  };
  if (quantity == "fuel" || quantity == "cost")
    return slope(unit.fuel) * (quantity == "cost" ? unit.fuel_price : 1);
  const Emission& emission = unit.emissions.at(quantity);
  return slope(emission.curve) + emission.per_fuel * slope(unit.fuel);
}

Allowance allowance_for(const CappedTable& table, const Case& system, const PrintedRow& row,
                        const std::string& quantity) {
  const auto within_percent = [&](double percent) {
    return Allowance{percent / 100 * std::stod(row.at(quantity)),
                     fmt::format("within {}%: {}", percent, why)};
  };
  if (row.at("unit") != "TOTAL") {
    if (quantity == "energy") return within_percent(table.energy_percent);
    const Unit& unit = *std::ranges::find(system.units, row.at("unit"), &Unit::name);
    return {table.energy_percent / 100 * std::stod(row.at("energy")) * steepest(unit, quantity),
            fmt::format("within what {}% of the unit's energy can change: {}", table.energy_percent, why)};
  }
  if (quantity == "so2" || quantity == "nox")
    return {table.tons, fmt::format("within {} t: {}", table.tons, why)};
  if (quantity != "fuel") return within_percent(table.cost_percent);
  constexpr double least_so2_per_fuel = 0.0005;
  return {table.tons / least_so2_per_fuel,
          fmt::format("within the fuel that emits {} t of SO2: {}", table.tons, why)};
}

void compare_cells(const Thesis& thesis, const CappedTable& table, const Case& system, const Result& result,
                   Report& report) {
  const Result economic = dispatch(thesis.system(table.system));
  const std::vector<PrintedRow> rows = thesis.printed(std::string("table-") + table.name);
  for (const PrintedRow& row : rows) {
    for (const std::string quantity : {"energy", "fuel", "cost", "so2", "nox"}) {
      report.compare(
          {Thesis::paper, table.name, row.at("unit") + " " + quantity, row.at(quantity), table.basis},
          amount_of(totals_of(result, row.at("unit")), quantity),
          allowance_for(table, system, row, quantity));
    }
  }
  const std::map<std::string, std::string> misprints = {
      {"5.7b so2",
       "the printed run stops at 184.95 t, short of its cap of 185, and even that is 99.22% of the quoted "
       "186.4 t"},
      {"5.9 fuel", "the printed ratio looks inverted: 100 / 99.93 is 100.07"}};
  for (const PrintedRow& row : thesis.printed("percent-of-economic")) {
    if (row.at("table") != table.name) continue;
    for (const std::string quantity : {"fuel", "cost", "so2", "nox"}) {
      const double base = amount_of(economic.system, quantity);
      Allowance allowance = allowance_for(table, system, rows.back(), quantity);
      allowance.amount *= 100 / base;
      const auto misprint = misprints.find(row.at("table") + " " + quantity);
      report.compare(
          {Thesis::paper, table.name, quantity + " as a percent of economic", row.at(quantity), table.basis},
          100 * amount_of(result.system, quantity) / base, allowance,
          misprint == misprints.end() ? "" : misprint->second);
    }
  }
}

}  // namespace

void validate_capped(const Thesis& thesis, Report& report) {
  std::vector<double> excesses;
  for (const CappedTable& table : capped_tables) {
    const Case system = thesis.system(table.system, table.name);
    const Result curtailed = dispatch(system, {.method = DispatchMethod::curtail});
    compare_cells(thesis, table, system, curtailed, report);
    const double exact = totals_of(dispatch(system), "TOTAL").cost;
    const double newton = dispatch(system, {.method = DispatchMethod::newton}).cost;
    report.cross_check(fmt::format("Table {}: our Newton-Raphson against exact", table.name), newton, exact,
                       1e-7);
    report.cross_check(fmt::format("Table {}: GSL's Newton-Raphson against exact", table.name),
                       gsl_least_cost(system), exact, 1e-7);
    excesses.push_back(100 * (curtailed.cost / newton - 1));
  }
  for (std::size_t k = 0; k < capped_tables.size(); ++k) {
    const CappedTable& table = capped_tables.at(k);
    report.compare_with_limit(
        {Thesis::paper, "section 5.4",
         fmt::format("Table {}: curtailment above Newton-Raphson, percent", table.name), "0.04",
         "prediction, on a fitted load"},
        excesses[k],
        "curtailment only holds back the units above a threshold, while the optimum prices every unit's "
        "emissions; that optimum equals its dual bound and GSL's answer");
  }
}

}  // namespace ecodispatch::validation
