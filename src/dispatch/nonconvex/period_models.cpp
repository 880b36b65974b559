#include "dispatch/nonconvex/period_models.hpp"

#include <algorithm>

namespace ecodispatch {
namespace {

/// Cutting planes converge slowly on more prices than this.
constexpr std::size_t most_caps_in_a_search = 8;
constexpr double searched_limit_slack = 1e-9;  // As a share of its scale.

std::vector<Arc> arcs_between_kinks(const Mode& mode) {
  std::vector<Arc> arcs{
      {.range = {mode.pmin, mode.pmax}, .smooth = mode.objective, .emissions = mode.emissions}};
  for (const Kink& kink : mode.kinks) {
    const Smooth beyond_kink{{-kink.at, 1, 0, 0}};
    Arc next = arcs.back();
    arcs.back().range.high = next.range.low = kink.at;
    next.smooth.add(beyond_kink, kink.rise);
    for (std::size_t p = 0; p < next.emissions.size(); ++p)
      next.emissions[p].add(beyond_kink, kink.rise_of(p));
    arcs.push_back(std::move(next));
  }
  return arcs;
}

bool has_no_negative_exponential(const Curves& curves) {
  const auto suits = [](const Smooth& curve) {
    return std::ranges::none_of(curve.exponentials, [](const auto& term) { return term.scale < 0; });
  };
  if (curves.arcs.empty()) return suits(curves.objective) && std::ranges::all_of(curves.emissions, suits);
  return std::ranges::all_of(curves.arcs, [&](const Arc& arc) {
    return suits(arc.smooth) && std::ranges::all_of(arc.emissions, suits);
  });
}

}  // namespace

bool PeriodModels::can_state(const Problem& problem) {
  if (problem.further_columns > 0 || !problem.scenarios.empty()) return false;
  if (!problem.start_fuel.empty() && !problem.limits().empty()) return false;
  return std::ranges::all_of(problem.resources, [](const Resource& unit) {
    return unit.role != Role::link && !unit.cycling && unit.tiers.empty() && unit.trajectories.empty() &&
           unit.modes.empty() && has_no_negative_exponential(unit) &&
           std::ranges::all_of(unit.curves,
                               [](const auto& own) { return !own || has_no_negative_exponential(*own); });
  });
}

bool PeriodModels::is_plain_limit(const CouplingRow& row) {
  if (!is_limit(row.kind) || row.terms.size() != 1 || !is_emission(row.terms[0].quantity)) return false;
  const auto& members = row.terms[0].members;
  return !members || std::ranges::none_of(members->weights, [](double weight) { return weight < 0; });
}

PeriodModels::PeriodModels(const Problem& problem) : problem_(problem), rows_(problem.periods()) {
  for (const Resource& unit : problem.resources) {
    for (std::size_t t = 0; t < std::max<std::size_t>(unit.curves.size(), 1); ++t) {
      const Curves& curves = unit.curves_in(t);
      if (curves.arcs.empty() && !convex_arcs_.contains(&curves))
        convex_arcs_[&curves] = arcs_between_kinks(curves);
    }
  }
  for (const CouplingRow& row : problem.rows) {
    const bool is_spinning = row.kind == RowKind::reserve && row.bounds.low > 0 && row.terms.size() == 1 &&
                             row.terms[0].quantity == Quantity::spinning;
    if (!is_spinning && !is_plain_limit(row)) continue;
    const Term& term = row.terms[0];
    auto& stated = term.end == term.begin + 1 ? rows_[term.begin] : long_limits_;
    if (stated.size() < most_caps_in_a_search) stated.push_back(&row);
  }
}

PeriodCap PeriodModels::cap_of(const CouplingRow& row, std::size_t t) const {
  const Term& term = row.terms[0];
  PeriodCap cap{.weights = std::vector<double>(problem_.units()), .price = row.shortfall_price};
  term.for_each_member(problem_.units(), [&](std::size_t i, double weight) {
    cap.weights[i] += problem_.on(t, i) != 0 ? weight : 0;
  });
  if (is_limit(row.kind)) {
    cap.pollutant = pollutant_of(term.quantity);
    cap.amount = row.bounds.high;
    cap.slack = searched_limit_slack * problem_.scale_of(row);
    return cap;
  }
  cap.amount = -row.bounds.low;
  cap.slack = power_slack(problem_.demand[t]);
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    if (!problem_.resources[i].holds_reserve()) cap.weights[i] = 0;
    cap.amount += cap.weights[i] * problem_.deliverable(t, i);
  }
  return cap;
}

PeriodModel PeriodModels::model(std::size_t t) const {
  PeriodModel model{.requirement = problem_.requirement(t)};
  for (std::size_t i = 0; i < problem_.units(); ++i) {
    PeriodUnit& unit = model.units.emplace_back();
    if (problem_.on(t, i) == 0) continue;
    const Curves& curves = problem_.resources[i].curves_in(t);
    unit.arcs = curves.arcs.empty() ? convex_arcs_.at(&curves) : curves.arcs;
    unit.range = problem_.range(t, i);
    // The screen lets ramps and limits cross by rounding.
    unit.range.low = std::min(unit.range.low, unit.range.high);
  }
  if (problem_.losses) {
    model.b = problem_.losses->b;
    model.b0 = problem_.losses->b0;
  }
  for (const CouplingRow* row : rows_[t]) model.caps.push_back(cap_of(*row, t));
  return model;
}

}  // namespace ecodispatch
