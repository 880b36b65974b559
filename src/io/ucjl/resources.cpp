// The units that are not committed: profiled generators, price-sensitive loads and storage.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/ucjl/reading.hpp"

namespace ecodispatch::ucjl {
namespace {

Series negated(Series series) {
  for (double& value : series.values) value = 0 - value;  // Unlike -value, this never gives -0.
  return series;
}

/// A renewable is what has a range and a price in each period, and holds no reserve.
Unit priced_range(const Series& least, const Series& most, const Series& price, const JsonPlace& record,
                  Reading& reading) {
  reading.spend(3, record);
  Unit unit{.pmin = std::ranges::min(least.values), .pmax = std::ranges::max(most.values)};
  unit.cost.polynomial[1] = reading.per_hour(price[0]);
  for (std::size_t t = 0; t < reading.periods(); ++t) {
    if (least[t] > most[t])
      record.fail(fmt::format("in time step {}, the least power is above the most", t + 1));
    unit.availability.push_back({least[t], most[t]});
    if (price.varies()) unit.series.cost_1.push_back(reading.per_hour(price[t]));
  }
  return unit;
}

void set_rates(const JsonPlace& record, Reading& reading, Unit& unit) {
  for (const char* key : {"Minimum charge rate (MW)", "Minimum discharge rate (MW)"}) {
    if (std::ranges::max(reading.series(record, key, 0).values) > 0)
      refuse(record[key], "a least rate of charging or discharging");
  }
  const Series least = negated(reading.series(record, "Maximum charge rate (MW)"));
  const Series most = reading.series(record, "Maximum discharge rate (MW)");
  unit.pmin = std::ranges::min(least.values);
  unit.pmax = std::ranges::max(most.values);
  if (least.varies()) unit.series.pmin = least.values;
  if (most.varies()) unit.series.pmax = most.values;
}

void set_levels(const JsonPlace& record, Reading& reading, Unit& unit) {
  const Series least = reading.series(record, "Minimum level (MWh)", 0);
  const Series most = reading.series(record, "Maximum level (MWh)");
  const std::size_t last = reading.periods() - 1;
  const auto at_end = [&](std::string_view key, double usual) {
    return reading.is_cut_short() ? usual : number_or(record, key, usual);
  };
  unit.initial_energy = number_or(record, "Initial level (MWh)", 0);
  unit.storage_energy = std::max(std::ranges::max(most.values), unit.initial_energy);
  unit.min_energy = std::ranges::min(least.values);
  if (least.varies()) unit.series.min_energy = least.values;
  unit.final_energy = std::max(least[last], at_end("Last period minimum level (MWh)", 0));
  const double most_at_end = std::min(most[last], at_end("Last period maximum level (MWh)", unlimited));
  if (most.varies() || most_at_end < *unit.storage_energy) {
    unit.series.max_energy = reading.spelled_out(most, record);
    unit.series.max_energy.back() = most_at_end;
  }
}

}  // namespace

Unit profiled_unit(const JsonPlace& record, Reading& reading) {
  reading.warn_of_other_keys(record, {"Bus", "Type", "Cost ($/MW)", "Minimum power (MW)",
                                      "Maximum power (MW)", "Investment cost ($)"});
  const Series least = reading.series(record, "Minimum power (MW)", 0);
  const Series most = reading.series(record, "Maximum power (MW)");
  return priced_range(least, most, reading.series(record, "Cost ($/MW)"), record, reading);
}

Unit price_sensitive_load(const JsonPlace& record, Reading& reading) {
  reading.warn_of_other_keys(record, {"Bus", "Revenue ($/MW)", "Demand (MW)"});
  const Series least = negated(reading.series(record, "Demand (MW)"));
  return priced_range(least, {{0}}, reading.series(record, "Revenue ($/MW)"), record, reading);
}

Unit storage_unit(const JsonPlace& record, Reading& reading) {
  constexpr std::string_view simultaneous = "Allow simultaneous charging and discharging";
  reading.warn_of_other_keys(
      record, {"Bus", simultaneous, "Minimum level (MWh)", "Maximum level (MWh)", "Initial level (MWh)",
               "Last period minimum level (MWh)", "Last period maximum level (MWh)", "Charge cost ($/MW)",
               "Discharge cost ($/MW)", "Charge efficiency", "Discharge efficiency", "Loss factor",
               "Minimum charge rate (MW)", "Maximum charge rate (MW)", "Minimum discharge rate (MW)",
               "Maximum discharge rate (MW)", "Investment cost ($)"});
  Unit unit;
  set_rates(record, reading, unit);
  set_levels(record, reading, unit);
  unit.simultaneous = reading.constant(record, simultaneous, 1) != 0;
  unit.charge_cost = reading.per_hour(reading.constant(record, "Charge cost ($/MW)"));
  unit.discharge_cost = reading.per_hour(reading.constant(record, "Discharge cost ($/MW)"));
  unit.charge_efficiency = reading.constant(record, "Charge efficiency", 1);
  unit.discharge_efficiency = reading.constant(record, "Discharge efficiency", 1);
  const double loss = reading.constant(record, "Loss factor", 0);
  if (!(loss >= 0 && loss < 1)) record["Loss factor"].fail("must be 0 or more, and below 1");
  unit.self_discharge = 1 - std::pow(1 - loss, reading.per_hour(1));
  return unit;
}

}  // namespace ecodispatch::ucjl
