#include "problem/formulate_arcs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "problem/on_arcs.hpp"

namespace ecodispatch {
namespace {

/// Of a lobe's width. A valve point so near the end of an arc is on it.
constexpr double sliver_of_lobe = 1e-12;

void append_lobes(const Mode& piece, Interval range, const ValvePoints& valves, std::vector<Arc>& arcs) {
  if (valves.scale == 0 || valves.rate == 0) {
    arcs.push_back({.range = range, .smooth = piece.objective, .emissions = piece.emissions});
    return;
  }
  const double rate = std::abs(valves.rate);
  const double width = std::numbers::pi / rate;
  const double first = std::floor((range.low - *valves.origin) / width + sliver_of_lobe);
  double low = range.low;
  for (int k = 0; k == 0 || low < range.high; ++k) {
    const double next = *valves.origin + (first + k + 1) * width;
    const double high = next < range.high - sliver_of_lobe * width ? next : range.high;
    const double origin = std::min(*valves.origin + (first + k) * width, low);
    arcs.push_back({{low, high}, piece.objective, std::abs(valves.scale), rate, origin, piece.emissions});
    low = high;
  }
}

/// What is left of a range without the insides of the zones, which may overlap and come in any order.
std::vector<Interval> outside_zones(Interval range, std::span<const OutputRange> zones) {
  std::vector<OutputRange> sorted(zones.begin(), zones.end());
  std::ranges::sort(sorted, {}, &OutputRange::min);
  std::vector<Interval> left;
  for (const auto& [from, to] : sorted) {
    if (to <= range.low || from >= range.high || from >= to) continue;
    if (from >= range.low) left.push_back({range.low, from});
    range.low = to;
  }
  if (range.low <= range.high) left.push_back(range);
  return left;
}

void bend_at(const Kink& kink, Mode& mode) {
  mode.objective.add({{-kink.at, 1}}, kink.rise);
  for (std::size_t p = 0; p < mode.emissions.size(); ++p)
    mode.emissions[p].add({{-kink.at, 1}}, kink.rise_of(p));
}

}  // namespace

void append_arcs(Mode mode, const ValvePoints& valves, std::span<const OutputRange> zones,
                 std::vector<Arc>& arcs) {
  auto kink = mode.kinks.begin();
  for (Interval allowed : outside_zones({mode.pmin, mode.pmax}, zones)) {
    for (; kink != mode.kinks.end() && kink->at < allowed.high; ++kink) {
      if (kink->at > allowed.low) append_lobes(mode, {allowed.low, kink->at}, valves, arcs);
      allowed.low = std::max(allowed.low, kink->at);
      bend_at(*kink, mode);
    }
    append_lobes(mode, allowed, valves, arcs);
  }
}

Mode lines_under(std::span<const Arc> arcs, Interval range) {
  const auto line = [&](std::optional<std::size_t> pollutant) {
    const double low = arcs.front().range.low;
    const double high = arcs.back().range.high;
    const double rise =
        ArcCurve(arcs.back(), pollutant).value(high) - ArcCurve(arcs[0], pollutant).value(low);
    Smooth under{{unlimited, high > low ? rise / (high - low) : 0}};
    for (const Arc& arc : arcs)
      under.c[0] = std::min(under.c[0], ArcCurve(arc, pollutant).reach(under.c[1]).low);
    return under;
  };
  Mode mode{range.low, range.high, line(std::nullopt)};
  for (std::size_t p = 0; p < arcs.front().emissions.size(); ++p) mode.emissions.push_back(line(p));
  return mode;
}

}  // namespace ecodispatch
