// Each table of a solution has had several names; the oldest comes first.
#include "io/ucjl/solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/text/words.hpp"
#include "io/ucjl/reading.hpp"
#include "model/columns.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch::ucjl {
namespace {

using Keys = std::initializer_list<std::string_view>;

std::string_view thermal_key(const JsonPlace& tables) {
  return key_among(tables, {"Production (MW)", "Thermal production (MW)", "Thermal: Production (MW)"});
}

std::string_view profiled_key(const JsonPlace& tables) {
  return key_among(tables, {"Profiled production (MW)", "Profiled: Production (MW)"});
}

bool has_outputs(const JsonPlace& tables) {
  return tables.is_object() && (tables.has(thermal_key(tables)) || tables.has(profiled_key(tables)));
}

class SolutionReader {
 public:
  SolutionReader(const JsonPlace& tables, const Case& system, Submission& submission)
      : tables_(tables), system_(system), names_(system), submission_(submission) {}

  void read_outputs();
  void read_storage();
  void read_curtailment();
  void read_awards();
  void read_claims();

 private:
  [[nodiscard]] std::vector<double> values(const JsonPlace& series) const;
  [[nodiscard]] std::size_t unit(const JsonPlace& series) const;
  void fill(Grid<double>& grid, Keys keys, double sign = 1) const;
  /// Of all units and periods. Empty if the file lacks the table.
  [[nodiscard]] std::optional<double> total(Keys keys) const;

  const JsonPlace& tables_;
  const Case& system_;
  Names names_;
  Submission& submission_;
};

std::vector<double> SolutionReader::values(const JsonPlace& series) const {
  const std::vector<JsonPlace> steps = series.elements();
  if (steps.size() != system_.periods())
    series.fail(fmt::format("has {} time steps, but the case has {}", steps.size(), system_.periods()));
  return column_of<double>(steps, &JsonPlace::truth);
}

std::size_t SolutionReader::unit(const JsonPlace& series) const {
  const auto index = names_.unit(series.key());
  if (!index) series.fail("the case has no unit of this name");
  return *index;
}

void SolutionReader::fill(Grid<double>& grid, Keys keys, double sign) const {
  for_each_in(tables_, key_among(tables_, keys), [&](const JsonPlace& series) {
    const std::size_t i = unit(series);
    const std::vector<double> given = values(series);
    for (std::size_t t = 0; t < given.size(); ++t) grid(t, i) = sign * given[t];
  });
}

std::optional<double> SolutionReader::total(Keys keys) const {
  if (!tables_.has(key_among(tables_, keys))) return std::nullopt;
  double sum = 0;
  for_each_in(tables_, key_among(tables_, keys), [&](const JsonPlace& series) {
    const std::vector<double> given = values(series);
    sum = std::accumulate(given.begin(), given.end(), sum);
  });
  return sum;
}

void SolutionReader::read_outputs() {
  fill(submission_.power, {thermal_key(tables_)});
  fill(submission_.power, {profiled_key(tables_)});
  fill(submission_.power, {"Price-sensitive loads (MW)", "Price-sensitive load: Demand served (MW)"}, -1);
  fill(submission_.on, {"Is on", "Thermal: Is on"});
}

void SolutionReader::read_storage() {
  constexpr double rounding = 1e-5;  // The file has five decimals.
  fill(submission_.power, {"Storage discharging rates (MW)", "Storage: Discharging rate (MW)"});
  const std::string_view key =
      key_among(tables_, {"Storage charging rates (MW)", "Storage: Charging rate (MW)"});
  for_each_in(tables_, key, [&](const JsonPlace& series) {
    const std::size_t i = unit(series);
    const std::vector<double> charging = values(series);
    bool does_both = false;  // The checker must see it where that is forbidden.
    for (std::size_t t = 0; t < charging.size(); ++t) {
      does_both |= std::min(charging[t], submission_.power(t, i)) > rounding;
      submission_.power(t, i) -= charging[t];
    }
    if (system_.units[i].simultaneous || does_both)
      submission_.actions.charging[system_.units[i].name] = charging;
  });
}

void SolutionReader::read_curtailment() {
  const std::string_view key = key_among(tables_, {"Load curtail (MW)", "Bus: Load curtail (MW)"});
  for_each_in(tables_, key, [&](const JsonPlace& series) {
    const std::string bus(series.key());
    const std::vector<double> curtailed = values(series);
    const bool has_any = std::ranges::any_of(curtailed, [](double power) { return power != 0; });
    if (has_any || (system_.shortfall_prices.unserved && system_.bus_loads.contains(bus)))
      submission_.actions.unserved[bus] = curtailed;
  });
}

// Up to version 0.2 the table is by unit, and since then by reserve and unit.
void SolutionReader::read_awards() {
  const std::vector<ReserveProduct>& products = system_.reserve_products;
  const auto award = [&](const std::string& product, const JsonPlace& series) {
    submission_.actions.awards[product][system_.units[unit(series)].name] = values(series);
  };
  const std::string_view key =
      key_among(tables_, {"Reserve (MW)", "Spinning reserve (MW)", "Reserve: Provided (MW)"});
  for_each_in(tables_, key, [&](const JsonPlace& entry) {
    if (entry.is_list()) {
      if (products.size() == 1) award(products[0].name, entry);
    } else if (std::ranges::count(products, entry.key(), &ReserveProduct::name) > 0) {
      for (const JsonPlace& series : entry.members()) award(std::string(entry.key()), series);
    }
  });
}

void SolutionReader::read_claims() {
  for_each_in(tables_, "Summary", [&](const JsonPlace& entry) {
    if (entry.is_null()) return;
    if (entry.key() == "Solver: Objective value ($)") submission_.objective = entry.number();
    if (entry.key() == "Solver: Termination status") submission_.status = lower_case(entry.text());
  });
  // The tables of costs make a claim only where they cover every unit. None has the revenue of loads.
  const auto production =
      total({"Production cost ($)", "Thermal production cost ($)", "Thermal: Production cost ($)"});
  const auto starts = total({"Startup cost ($)", "Thermal: Startup cost ($)"});
  const auto stops = total({"Thermal: Shutdown cost ($)"});
  const auto profiled = total({"Profiled production cost ($)", "Profiled: Production cost ($)"});
  const auto charging = total({"Storage charging cost ($)", "Storage: Charging cost ($)"});
  const auto discharging = total({"Storage discharging cost ($)", "Storage: Discharging cost ($)"});
  const auto is_covered = [&](const Unit& one) {
    if (one.is_thermal()) return production && starts && (stops || one.stop_cost == 0);
    return one.storage_energy ? charging && discharging : profiled && one.pmin >= 0;
  };
  if (!std::ranges::all_of(system_.units, is_covered)) return;
  double cost = 0;
  for (const auto& part : {production, starts, stops, profiled, charging, discharging})
    cost += part.value_or(0);
  submission_.cost = cost;
}

}  // namespace

bool is_solution(const JsonPlace& top) {
  return has_outputs(top) || (top.is_object() && std::ranges::any_of(top.members(), has_outputs));
}

void read_solution(const JsonPlace& top, const Case& system, Submission& submission) {
  std::vector<JsonPlace> scenarios = has_outputs(top) ? std::vector{top} : top.members();
  std::erase_if(scenarios, [](const JsonPlace& tables) { return !has_outputs(tables); });
  if (scenarios.size() != 1)
    top.fail(fmt::format("the solution has {} scenarios, but an instance is one; keep that one",
                         scenarios.size()));
  submission.format = "unitcommitment.jl";
  SolutionReader reader(scenarios.front(), system, submission);
  reader.read_outputs();
  reader.read_storage();
  reader.read_curtailment();
  reader.read_awards();
  reader.read_claims();
}

}  // namespace ecodispatch::ucjl
