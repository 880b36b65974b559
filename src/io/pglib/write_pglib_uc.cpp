#include <algorithm>
#include <cmath>
#include <ostream>

#include "ecodispatch/model/error.hpp"
#include "io/json/json_writer.hpp"
#include "io/pglib/pglib_uc.hpp"
#include "io/text/text_file.hpp"
#include "model/columns.hpp"
#include "model/faults/nonconvex.hpp"

namespace ecodispatch {
namespace {

bool is_whole(double hours) { return std::isfinite(hours) && hours == std::floor(hours); }

bool has_plain_costs(const Unit& unit) {
  const auto& cost = unit.cost.polynomial;
  return cost[2] == 0 && cost[3] == 0 && unit.cost.exp_scale == 0 && unit.fuel_price == 0 &&
         unit.penalty_factor == 1 && unit.stop_cost == 0 && !unit.cold_start_cost;
}

/// pglib-uc's model mixes the points of an offer freely, which prices any other at its convex hull.
bool has_rising_slopes(const std::vector<OfferPoint>& offer) {
  for (std::size_t k = 2; k < offer.size(); ++k) {
    const double share = (offer[k - 1].power - offer[k - 2].power) / (offer[k].power - offer[k - 2].power);
    const double chord = std::lerp(offer[k - 2].cost, offer[k].cost, share);
    if (offer[k - 1].cost > chord + 1e-12 * std::abs(chord)) return false;
  }
  return true;
}

bool fits_as_thermal(const Unit& unit) {
  const double first_output = std::min(unit.start_limit, unit.pmax);
  const double last_output = std::min(unit.stop_limit, unit.pmax);
  const double last_reserve = std::min(unit.stop_reserve_limit.value_or(unit.stop_limit), unit.pmax);
  const auto is_later_tier = [&](const StartTier& tier) {
    return is_whole(tier.hours_off) && tier.hours_off > unit.min_down && tier.cost >= unit.start_cost;
  };
  return first_output <= unit.pmin + unit.ramp_up &&
         last_output == std::min(last_reserve, unit.pmin + unit.ramp_down) && is_whole(unit.min_up) &&
         is_whole(unit.min_down) && std::min(unit.min_up, unit.min_down) >= 1 &&
         is_whole(unit.initial_hours) && (unit.initial_hours < 0 || unit.initial_power) &&
         std::ranges::all_of(unit.start_tiers, is_later_tier) &&
         std::ranges::is_sorted(unit.start_tiers, {}, &StartTier::cost) && has_rising_slopes(unit.offer) &&
         (unit.offer.empty() ||
          (unit.offer.front().power == unit.pmin && unit.offer.back().power == unit.pmax));
}

bool fits_as_unit(const Unit& unit) {
  if (!has_plain_costs(unit)) return false;
  if (unit.availability.empty()) return fits_as_thermal(unit);
  return unit.offer.empty() && unit.cost.polynomial == std::array<double, 4>{};
}

void write_thermal(JsonWriter& json, const Unit& unit) {
  const auto count = [&](const char* key, double whole) {
    json.key(key).value(static_cast<std::size_t>(std::max(whole, 0.0)));
  };
  const auto limit = [&](const char* key, double power) { json.key(key).value(std::min(power, unit.pmax)); };
  count("must_run", unit.must_run ? 1 : 0);
  limit("power_output_minimum", unit.pmin);
  limit("power_output_maximum", unit.pmax);
  limit("ramp_up_limit", unit.ramp_up);
  limit("ramp_down_limit", unit.ramp_down);
  limit("ramp_startup_limit", unit.start_limit);
  limit("ramp_shutdown_limit", unit.stop_reserve_limit.value_or(unit.stop_limit));
  count("time_up_minimum", unit.min_up);
  count("time_down_minimum", unit.min_down);
  json.key("power_output_t0").value(unit.initial_power.value_or(0));
  count("unit_on_t0", unit.initial_hours > 0 ? 1 : 0);
  count("time_up_t0", unit.initial_hours);
  count("time_down_t0", -unit.initial_hours);

  std::vector<StartTier> tiers = unit.start_tiers;
  tiers.insert(tiers.begin(), {unit.min_down, unit.start_cost});
  json.objects("startup", tiers, [&](const StartTier& tier) {
    count("lag", tier.hours_off);
    json.key("cost").value(tier.cost);
  });
  std::vector<OfferPoint> points = unit.offer;
  if (points.empty()) points.push_back({unit.pmin});
  if (points.back().power < unit.pmax) points.push_back({unit.pmax});
  json.objects("piecewise_production", points, [&](const OfferPoint& point) {
    json.key("mw").value(point.power);
    json.key("cost").value(point.cost + unit.cost.polynomial[0] + unit.cost.polynomial[1] * point.power);
  });
}

void write_renewable(JsonWriter& json, const Unit& unit) {
  json.key("power_output_minimum").value(numbers_of(unit.availability, &OutputRange::min));
  json.key("power_output_maximum").value(numbers_of(unit.availability, &OutputRange::max));
}

}  // namespace

bool fits_pglib_uc(const Case& system) {
  return !first_detailed_table(system) && !first_nonconvex_table(system) && system.caps.empty() &&
         system.lines.empty() && !system.loss_matrix && !system.reserve_rule &&
         system.demand_losses == std::array<double, 4>{} && system.period_hours == 1 &&
         std::ranges::all_of(system.units, fits_as_unit);
}

void write_pglib_uc(const std::filesystem::path& path, const Case& system) {
  if (const auto table = first_nonconvex_table(system))
    throw Error({path.string()}, "pglib-uc has no place for " + *table);
  write_whole(path, [&](std::ostream& out) {
    JsonWriter json(out);
    const auto write_units = [&](const char* key, bool renewable) {
      json.key(key).object([&] {
        for (const Unit& unit : system.units) {
          if (unit.availability.empty() == renewable) continue;
          json.key(unit.name).object([&] {
            json.key("name").value(unit.name);
            renewable ? write_renewable(json, unit) : write_thermal(json, unit);
          });
        }
      });
    };
    std::vector<double> reserve = system.load.reserve;
    reserve.resize(system.periods());
    json.object([&] {
      if (!system.note.empty()) json.key("note").value(system.note);
      json.key("time_periods").value(system.periods());
      json.key("demand").value(system.load.demand);
      json.key("reserves").value(reserve);
      write_units("thermal_generators", false);
      write_units("renewable_generators", true);
    });
    json.finish();
  });
}

}  // namespace ecodispatch
