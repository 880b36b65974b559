// Table 5.5. The thesis does not say when units started, but every printed start fuel is Cc * (1 - 1/e), or
// twice that. So each start is taken to follow as many hours off as the unit's cooling constant.
#include <fmt/format.h>

#include <utility>

#include "ecodispatch/check/check.hpp"
#include "obessis-1992/thesis.hpp"

namespace ecodispatch::validation {
namespace {

int starts_in_week(const std::string& unit) {
  const std::map<std::string, int> starts = {{"SPA2", 1}, {"SPA3", 2}, {"VER1", 1},
                                             {"VER3", 1}, {"LAS2", 1}, {"TOR3", 2}};
  return starts.contains(unit) ? starts.at(unit) : 0;
}

Totals one_start(Unit unit, const PrintedRow& data) {
  unit.cold_start_fuel = std::stod(data.at("cold_start_fuel"));
  unit.banking_fuel = std::stod(data.at("banking_fuel"));
  unit.cooling_hours = std::stod(data.at("cooling_hours"));
  unit.start_cost = std::stod(data.at("start_cost"));
  unit.initial_hours = -unit.cooling_hours;
  return check({.units = {unit}, .load = {{unit.pmin}}}, {Grid<double>(1, 1, unit.pmin), Commitment(1, 1, 1)})
      .units.front();
}

}  // namespace

void validate_starts(const Thesis& thesis, Report& report) {
  const Case week = thesis.system("pool-week");
  std::map<std::string, std::pair<Totals, double>> per_start;  // With the fuel price.
  const std::vector<PrintedRow> data = thesis.printed("table-5.3");
  for (std::size_t i = 0; i < data.size(); ++i)
    per_start[data[i].at("unit")] = {one_start(week.units.at(i), data[i]), week.units[i].fuel_price};

  Totals company;
  for (const PrintedRow& row : thesis.printed("table-5.5")) {
    const std::string& unit = row.at("unit");
    Totals totals;
    std::string cause = "the sum of rows whose costs imply other fuel prices than Table 5.1's";
    if (unit == "TOTAL") {
      totals = std::exchange(company, {});
    } else {
      const auto& [start, fuel_price] = per_start.at(unit);
      totals.add(start, starts_in_week(unit));
      company.add(totals);
      const double implied =
          fuel_price + (std::stod(row.at("startup_cost")) - totals.start_cost) / totals.start_fuel;
      cause = fmt::format("the printed cost implies fuel at {:.3f}, where Table 5.1 has {:.2f}", implied,
                          fuel_price);
    }
    const auto figure = [&](const std::string& column) {
      return Figure{Thesis::paper, "5.5", fmt::format("{} {} {}", row.at("company"), unit, column),
                    row.at(column), "starts and hours off fitted to this table"};
    };
    report.compare(figure("startup_fuel"), totals.start_fuel,
                   {0.1, "within one more of the last printed digit"});
    report.compare(figure("startup_cost"), totals.start_cost, {}, cause);
  }
}

}  // namespace ecodispatch::validation
