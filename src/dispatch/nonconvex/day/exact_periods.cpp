#include "dispatch/nonconvex/day/exact_periods.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dispatch/nonconvex/period_search.hpp"

namespace ecodispatch {
namespace {

/// The listener is heard after so many periods.
constexpr std::size_t periods_between_reports = 8;

/// Appends the parts of an arc within `range`, each less the straight piece of the curve there. No path
/// enters a cell with an infinite end, but one may touch its other end.
void append_credited(const Arc& arc, Interval range, const std::vector<double>& curve, double lowest,
                     double step, std::vector<Arc>& parts) {
  const auto node = [&](std::size_t k) { return lowest + static_cast<double>(k) * step; };
  const auto append = [&](Interval part, std::size_t k, double slope) {
    parts.push_back({part, arc.smooth, arc.amplitude, arc.rate, arc.origin});
    parts.back().smooth.add({{curve[k] - slope * node(k), slope}}, -1);
  };
  const auto is_open = [&](std::size_t k) { return k < curve.size() && curve[k] < unlimited; };
  const double slack = on_node * step * 2;
  const auto first = static_cast<std::size_t>(std::max((range.low - slack - lowest) / step, 0.0));
  for (std::size_t k = first; k < curve.size() && node(k) <= range.high + slack; ++k) {
    if (!is_open(k)) continue;
    const double low = std::clamp(node(k), range.low, range.high);
    const double high = std::clamp(node(k + 1), range.low, range.high);
    if (is_open(k + 1) && low < high) {
      append({low, high}, k, (curve[k + 1] - curve[k]) / step);
    } else if (is_open(k + 1) && range.low == range.high) {
      append(range, k, (curve[k + 1] - curve[k]) / step);
      return;
    } else if (std::abs(node(k) - low) <= slack && !(k > first && is_open(k - 1))) {
      append({low, low}, k, 0);
    }
  }
}

std::vector<Arc> credited_arcs(const UnitPeriod& slot, const PriceCurves& curves, std::size_t t,
                               std::size_t i) {
  std::vector<Arc> parts;
  for (const Arc& arc : slot.arcs) {
    const Interval range = arc.range.within(slot.range);
    if (range.low > range.high) continue;
    append_credited(arc, range, curves.curve(t, i), curves.lattice().nodes(t, i).lowest,
                    curves.lattice().step, parts);
  }
  return parts;
}

double bound_of_credited_period(const RampedDay& day, const PriceCurves& curves, std::size_t t,
                                const PeriodEffort& effort, const Deadline& deadline) {
  PeriodModel model{.requirement = day.requirement[t]};
  if (day.has_losses()) {
    model.b = (*day.losses)->b;
    model.b0 = (*day.losses)->b0;
  }
  std::vector<std::vector<Arc>> credited(day.units());
  double arcs = 0;
  for (std::size_t i = 0; i < day.units(); ++i) {
    const UnitPeriod& slot = day.slots(t, i);
    credited[i] = credited_arcs(slot, curves, t, i);
    if (credited[i].empty()) return -unlimited;
    model.units.push_back({credited[i], slot.range});
    arcs += static_cast<double>(credited[i].size());
  }
  return search_period(model, {.absolute_gap = effort.gap / static_cast<double>(day.periods()),
                               .most_nodes = 1 + static_cast<std::size_t>(effort.arcs / arcs),
                               .goes_on = [&] { return deadline.left() > 0; }})
      .bound;
}

}  // namespace

double bound_by_exact_periods(const RampedDay& day, const PriceCurves& curves, const PeriodEffort& effort,
                              Deadline& deadline) {
  std::vector<double> bounds(day.periods(), -unlimited);
  for (std::size_t begin = 0; begin < day.periods() && deadline.may_finish();
       begin += periods_between_reports) {
    const std::size_t end = std::min(begin + periods_between_reports, day.periods());
#pragma omp parallel for schedule(dynamic) num_threads(effort.threads)
    for (std::size_t t = begin; t < end; ++t)
      bounds[t] = bound_of_credited_period(day, curves, t, effort, deadline);
  }
  return std::accumulate(bounds.begin(), bounds.end(), curves.cost_of_paths());
}

}  // namespace ecodispatch
