#include "io/pglib/pglib_uc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/columns.hpp"
#include "model/faults/faults.hpp"

namespace ecodispatch {
namespace {

bool flag_of(const JsonPlace& place) {
  if (place.truth() != 0 && place.truth() != 1) place.fail("must be 0 or 1");
  return place.truth() == 1;
}

std::vector<double> series_in(const JsonPlace& place, double periods) {
  const std::vector<JsonPlace> values = place.elements();
  if (static_cast<double>(values.size()) != periods)
    place.fail(fmt::format("must be a list of {} numbers", periods));
  return column_of<double>(values, &JsonPlace::number);
}

/// A list of objects, each with `argument` and a cost.
template <typename Point>
std::vector<Point> points_in(const JsonPlace& place, std::string_view argument) {
  return column_of<Point>(place.elements(), [&](const JsonPlace& point) {
    point.allow_only({argument, "cost"});
    return Point{point[argument].number(), point["cost"].number()};
  });
}

Unit thermal_unit(const JsonPlace& data) {
  data.allow_only({"name", "must_run", "power_output_minimum", "power_output_maximum", "ramp_up_limit",
                   "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit", "time_up_minimum",
                   "time_down_minimum", "power_output_t0", "unit_on_t0", "time_up_t0", "time_down_t0",
                   "startup", "piecewise_production"});
  Unit unit{.name = std::string(data.key()),
            .pmin = data["power_output_minimum"].number(),
            .pmax = data["power_output_maximum"].number()};
  unit.must_run = flag_of(data["must_run"]);
  unit.min_up = data["time_up_minimum"].number();
  unit.min_down = data["time_down_minimum"].number();
  // pglib-uc's ramps act on the output above the minimum, also in the hour of a start and before a stop.
  // Reserve counts against the shut-down limit, but not against the ramp down.
  unit.ramp_up = data["ramp_up_limit"].number();
  unit.ramp_down = data["ramp_down_limit"].number();
  unit.start_limit = std::min(data["ramp_startup_limit"].number(), unit.pmin + unit.ramp_up);
  unit.stop_reserve_limit = data["ramp_shutdown_limit"].number();
  unit.stop_limit = std::min(*unit.stop_reserve_limit, unit.pmin + unit.ramp_down);

  const bool was_on = flag_of(data["unit_on_t0"]);
  const double hours_on = data["time_up_t0"].number();
  const double hours_off = data["time_down_t0"].number();
  constexpr double moment = 1e-9;  // initial_hours needs a sign, where the file may say 0 hours.
  unit.initial_hours = was_on ? std::max(hours_on, moment) : -std::max(hours_off, moment);
  if (const double power = data["power_output_t0"].number(); was_on) unit.initial_power = power;

  unit.start_tiers = points_in<StartTier>(data["startup"], "lag");
  if (!unit.start_tiers.empty()) unit.start_cost = unit.start_tiers.front().cost;
  unit.offer = points_in<OfferPoint>(data["piecewise_production"], "mw");
  if (unit.offer.empty()) data["piecewise_production"].fail("needs at least one point");
  // Some files' end points miss the limits in the last digit.
  for (const auto& [point, limit] :
       {std::pair(&unit.offer.front(), unit.pmin), std::pair(&unit.offer.back(), unit.pmax)}) {
    if (std::abs(point->power - limit) <= 1e-12 * limit) point->power = limit;
  }
  return unit;
}

Unit renewable_unit(const JsonPlace& data, double periods) {
  data.allow_only({"name", "power_output_minimum", "power_output_maximum"});
  const std::vector<double> least = series_in(data["power_output_minimum"], periods);
  const std::vector<double> most = series_in(data["power_output_maximum"], periods);
  Unit unit{.name = std::string(data.key()), .pmin = std::ranges::min(least), .pmax = std::ranges::max(most)};
  for (std::size_t t = 0; t < least.size(); ++t) unit.availability.push_back({least[t], most[t]});
  return unit;
}

}  // namespace

Case read_pglib_uc(const JsonPlace& top, std::optional<double> demand) {
  const double periods = top["time_periods"].number();
  if (periods < 1) top["time_periods"].fail("must be 1 or more");
  top.allow_only(
      {"name", "note", "time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"});
  Case system;
  system.load.demand = series_in(top["demand"], periods);
  if (top.has("reserves")) system.load.reserve = series_in(top["reserves"], periods);
  if (top.has("note")) system.note = top["note"].text();
  const auto add_units = [&](const JsonPlace& fleet, auto unit_of) {
    for (const JsonPlace& data : fleet.members()) {
      Unit& unit = system.units.emplace_back(unit_of(data));
      for (const auto find_fault : {unit_fault, offer_fault, tiers_fault, renewable_fault}) {
        if (const auto fault = find_fault(unit))
          data.fail(fmt::format("{}: {}", fault->column, fault->cause));
      }
      if (demand && !unit.availability.empty()) unit.availability.resize(1);
    }
  };
  add_units(top["thermal_generators"], thermal_unit);
  if (top.has("renewable_generators"))
    add_units(top["renewable_generators"],
              [&](const JsonPlace& data) { return renewable_unit(data, periods); });
  if (demand) system.load = {{*demand}};
  return system;
}

}  // namespace ecodispatch
