#include "dispatch/nonconvex/unit_order.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace ecodispatch {
namespace {

bool can_swap_outputs(const PeriodModel& model, std::size_t i, std::size_t j) {
  const PeriodUnit& one = model.units[i];
  const PeriodUnit& other = model.units[j];
  const auto emit_alike = [&](const Arc& a, const Arc& b) {
    return std::ranges::all_of(model.caps, [&](const PeriodCap& cap) {
      return cap.weights[i] == cap.weights[j] && (cap.weights[i] == 0 || cap.pollutant == PeriodCap::output ||
                                                  a.emissions[cap.pollutant] == b.emissions[cap.pollutant]);
    });
  };
  const auto difference = [](const Arc& a, const Arc& b) {
    return std::pair(a.smooth.c[0] - b.smooth.c[0], a.smooth.c[1] - b.smooth.c[1]);
  };
  const auto shape = [](const Arc& arc) {
    return std::tie(arc.range, arc.amplitude, arc.rate, arc.origin, arc.smooth.c[2], arc.smooth.c[3],
                    arc.smooth.exponentials);
  };
  return one.range == other.range &&
         std::ranges::equal(one.arcs, other.arcs, [&](const Arc& a, const Arc& b) {
           return shape(a) == shape(b) && difference(a, b) == difference(one.arcs[0], other.arcs[0]) &&
                  emit_alike(a, b);
         });
}

}  // namespace

UnitOrder::UnitOrder(const PeriodModel& model) : above(model.units.size(), none), below(above) {
  if (!model.b.empty()) return;
  const auto kind_of = [&](std::size_t i) {
    const PeriodUnit& unit = model.units[i];
    return std::tuple(unit.range.low, unit.range.high, unit.arcs[0].smooth.c[2], unit.arcs[0].amplitude);
  };
  std::vector<std::size_t> sorted(model.units.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::sort(sorted, {}, [&](std::size_t i) {
    return std::tuple(kind_of(i), model.units[i].arcs[0].smooth.c[1], i);
  });
  std::vector<std::size_t> tails;  // Of the chains of one kind.
  for (const std::size_t i : sorted) {
    if (!tails.empty() && kind_of(tails[0]) != kind_of(i)) tails.clear();
    const auto tail =
        std::ranges::find_if(tails, [&](std::size_t j) { return can_swap_outputs(model, i, j); });
    if (tail == tails.end()) {
      tails.push_back(i);
      continue;
    }
    above[i] = *tail;
    below[*tail] = i;
    *tail = i;
  }
}

}  // namespace ecodispatch
