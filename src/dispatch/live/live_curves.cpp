#include "dispatch/live/live_curves.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "ecodispatch/model/error.hpp"
#include "problem/convex_floor.hpp"
#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

constexpr double live_floor_tolerance = 1e-5;

}  // namespace

LiveCurves::LiveCurves(Problem& problem) : problem_(problem), first_nonconvex_(problem.pollutants.size()) {
  for (std::size_t i = 0; i < problem.units(); ++i) {
    Resource& unit = problem.resources[i];
    had_arcs_.push_back(!unit.arcs.empty());
    if (!unit.arcs.empty()) replace_arcs(i, unit);
    for (std::size_t p = 0; p < first_nonconvex_.size(); ++p) {
      if (first_nonconvex_[p] == nullptr && !has_convex_emission(unit, p)) first_nonconvex_[p] = &unit;
    }
  }
}

void LiveCurves::replace_arcs(std::size_t i, Resource& unit) {
  std::vector<Arc> arcs = std::exchange(unit.arcs, {});
  double allowed_to = -unlimited;
  for (const Arc& arc : arcs) {
    if (arc.range.low > std::max(allowed_to, unit.pmin)) zones_.push_back({i, {allowed_to, arc.range.low}});
    allowed_to = arc.range.high;
  }
  if (allowed_to < unit.pmax) zones_.push_back({i, {allowed_to, unlimited}});

  Mode floor = mode_under(arcs, {-unlimited, unlimited}, std::vector<bool>(first_nonconvex_.size(), true),
                          live_floor_tolerance);
  for (std::size_t p = 0; p < first_nonconvex_.size(); ++p) {
    if (first_nonconvex_[p] == nullptr && error_of(floor, arcs, p).amount > 0) first_nonconvex_[p] = &unit;
  }
  if (error_of(floor, arcs, std::nullopt).amount > 0) above_floor_.emplace_back(i, std::move(arcs));
  floor.pmin = unit.pmin;
  floor.pmax = unit.pmax;
  static_cast<Mode&>(unit) = std::move(floor);
}

void LiveCurves::require_convex(std::size_t pollutant) const {
  if (const Resource* unit = first_nonconvex_[pollutant])
    throw Error(fmt::format(
        "real-time dispatch cannot price or cap {}, since the curve of {} has a falling slope; dispatch can",
        problem_.pollutants[pollutant], unit->name));
}

bool LiveCurves::meet_floors(std::span<const double> power, std::span<const double> on) const {
  return std::ranges::all_of(above_floor_, [&](const auto& entry) {
    const std::size_t i = entry.first;
    const double truth = arc_at(entry.second, power[i]).objective_at(power[i]);
    return on[i] == 0 || truth - problem_.resources[i].objective_at(power[i]) <= 1e-9 * std::abs(truth);
  });
}

}  // namespace ecodispatch
