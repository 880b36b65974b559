// The faults of what a unit has by period, and of its piecewise curves, which must cover every period.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ecodispatch/model/error.hpp"
#include "model/faults/nonconvex.hpp"
#include "model/limits.hpp"

namespace ecodispatch {
namespace {

template <typename Point>
std::optional<Fault> corners_fault(const std::vector<Point>& points, const std::string& what,
                                   OutputRange range) {
  if (points.empty()) return std::nullopt;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto& [power, amount] = points[k];
    if (!std::isfinite(power) || !std::isfinite(amount)) return Fault{"power", what + " is not finite"};
    if (k > 0 && power <= points[k - 1].power) {
      return Fault{"power",
                   fmt::format("{} must rise in power, but {} follows {}", what, power, points[k - 1].power)};
    }
  }
  if (points.front().power <= range.min && points.back().power >= range.max) return std::nullopt;
  return Fault{"power", fmt::format("{} covers {} to {} MW, but the unit runs from {} to {}", what,
                                    points.front().power, points.back().power, range.min, range.max)};
}

std::optional<Fault> storage_series_fault(const Unit& unit, std::size_t t) {
  const UnitSeries& series = unit.series;
  if (!unit.storage_energy) {
    if (series.inflow.empty() && series.min_energy.empty() && series.max_energy.empty()) return std::nullopt;
    return Fault{unit.name, "only a storage unit can have an inflow, or a least or most energy"};
  }
  if (!series.fuel_price.empty() || !series.cost_1.empty() || !series.offer.empty())
    return Fault{unit.name, "a storage unit has no cost curve, but charge_cost and discharge_cost"};
  if (unit.range_in(t).min > 0 || unit.range_in(t).max < 0)
    return Fault{unit.name, "the range of a storage unit must hold 0 MW"};
  if (const double inflow = in_period(series.inflow, t, 0); !(inflow >= 0 && inflow <= most::megawatts))
    return Fault{unit.name, fmt::format("an inflow of {} MW is negative or out of range", inflow)};
  const double least = in_period(series.min_energy, t, unit.min_energy);
  const double most = in_period(series.max_energy, t, *unit.storage_energy);
  if (0 <= least && least <= most && most <= *unit.storage_energy) return std::nullopt;
  return Fault{unit.name, fmt::format("{} to {} MWh is not a range from 0 to storage_energy", least, most)};
}

}  // namespace

std::optional<Fault> offer_fault(const Unit& unit) {
  return unit.offer.empty() ? std::nullopt
                            : corners_fault(unit.offer, "the offer of " + unit.name, {unit.pmin, unit.pmax});
}

std::optional<Fault> points_fault(const Unit& unit) {
  if (!unit.cost.points.empty()) return Fault{"cost", "a piecewise cost is an offer"};
  const auto fault_of = [&](const Curve& curve, const std::string& name) -> std::optional<Fault> {
    if (curve.points.empty()) return std::nullopt;
    return corners_fault(curve.points, fmt::format("the {} curve of {}", name, unit.name),
                         widest_range(unit));
  };
  for (const auto& [pollutant, emission] : unit.emissions) {
    if (auto fault = fault_of(emission.curve, pollutant)) return fault;
  }
  return fault_of(unit.fuel, "fuel");
}

std::optional<Fault> series_fault(const Unit& unit, std::size_t t) {
  const UnitSeries& series = unit.series;
  if (!unit.availability.empty() && !(series.pmin.empty() && series.pmax.empty()))
    return Fault{unit.name, "a renewable has its range in renewables.csv and renewable_minimums.csv"};
  const OutputRange range = unit.range_in(t);
  if (!(std::abs(range.min) <= most::megawatts && std::abs(range.max) <= most::megawatts))
    return Fault{unit.name, "is out of range; power is in MW"};
  if (range.min > range.max && !unit.is_out(t))
    return Fault{unit.name, fmt::format("{} is above pmax, {}", range.min, range.max)};
  if (!std::isfinite(in_period(series.fuel_price, t, 0) + in_period(series.cost_1, t, 0)))
    return Fault{unit.name, "a price must be a finite number"};
  if (auto fault = storage_series_fault(unit, t)) return fault;
  const std::vector<OfferPoint>& offer =
      series.offer.empty() || series.offer[t].empty() ? unit.offer : series.offer[t];
  if (offer.empty() || unit.is_out(t)) return std::nullopt;
  auto fault = corners_fault(offer, "the offer of " + unit.name, range);
  if (fault) fault->column = unit.name;
  return fault;
}

void validate_series(const Case& system) {
  for (const Unit& unit : system.units) {
    const UnitSeries& series = unit.series;
    bool has_any = false;
    for (const std::size_t size :
         {series.pmin.size(), series.pmax.size(), series.status.size(), series.fuel_price.size(),
          series.cost_1.size(), series.offer.size(), series.inflow.size(), series.min_energy.size(),
          series.max_energy.size()}) {
      if (size != 0 && size != system.periods())
        throw Error(fmt::format("each series of {} must have {} periods", unit.name, system.periods()));
      has_any |= size != 0;
    }
    for (std::size_t t = 0; has_any && t < system.periods(); ++t) {
      if (const auto fault = series_fault(unit, t))
        throw Error(fmt::format("unit '{}' in period {}: {}", unit.name, t + 1, fault->cause));
    }
  }
}

}  // namespace ecodispatch
