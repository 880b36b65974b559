#include "dispatch/coupling.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// Whether the change into period `t` is more than `share` of the ramp.
bool exceeds_ramp(const Problem& problem, const Grid<double>& power, std::size_t t, std::size_t i,
                  double share) {
  if (!problem.is_ramped(t, i)) return false;
  const Resource& unit = problem.resources[i];
  const double change = power(t, i) - power(t - 1, i);
  return std::max(change - share * unit.ramp_up, -change - share * unit.ramp_down) > 5 * power_slack(0);
}

double system_slack(const Problem& problem, std::size_t t) {
  return 5 * power_slack(100 * problem.demand[t]);
}

bool misses_reserve(const Problem& problem, const Grid<double>& power, std::size_t t) {
  return !problem.rows_in(RowKind::product, t).empty() ||
         std::ranges::any_of(std::array{RowKind::reserve, RowKind::operating_reserve}, [&](RowKind kind) {
           const CouplingRow* row = problem.row_in(kind, t);
           return row != nullptr && !obeys(problem, *row, power);
         });
}

bool obeys_ramps_and_lines(const Problem& problem, const Grid<double>& power, bool may_pay) {
  const bool has_ramps = problem.has_ramps();
  const bool has_lines = problem.has_line_limits();
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (has_lines && (may_pay ? problem.network->breaks_limit(t, power.row(t))
                              : problem.network->is_overloaded(t, power.row(t))))
      return false;
    for (std::size_t i = 0; has_ramps && i < problem.units(); ++i) {
      if (exceeds_ramp(problem, power, t, i, 1)) return false;
    }
  }
  return true;
}

}  // namespace

bool has_separate_periods(const Problem& problem) {
  if (problem.further_columns > 0 || (!problem.start_fuel.empty() && !problem.limits().empty())) return false;
  return std::ranges::none_of(problem.resources, [](const Resource& unit) {
    const auto moves_kinks = [&](const std::shared_ptr<const Curves>& curves) {
      return curves && !std::ranges::equal(curves->kinks, unit.kinks, {}, &Kink::at, &Kink::at);
    };
    return unit.role == Role::link || unit.cycling || unit.has_choices() || !unit.trajectories.empty() ||
           std::ranges::any_of(unit.curves, moves_kinks);
  });
}

double shortfall_in(const Problem& problem, const Grid<double>& power, std::size_t t) {
  double worst = 0;
  for (auto kind = RowKind::reserve; kind < RowKind::island; kind = next(kind)) {
    double sum = 0;
    for (const CouplingRow& row : problem.rows_in(kind, t))
      sum += std::max(row.bounds.low - problem.activity(row, power), 0.0);
    worst = std::max(worst, sum);
  }
  for (std::size_t i = 0; i < problem.units(); ++i)
    worst += problem.resources[i].role == Role::unserved ? power(t, i) : 0;
  return problem.requirement(t) - problem.delivered(power.row(t)) + worst;
}

bool obeys(const Problem& problem, const CouplingRow& row, const Grid<double>& power) {
  const double excess = std::abs(row.bounds.excess(problem.activity(row, power)));
  return excess == 0 ||
         excess <= (is_limit(row.kind) ? 2e-9 * problem.scale_of(row) : system_slack(problem, row.period));
}

bool obeys_system_rules(const Problem& problem, const Grid<double>& power) {
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (std::abs(problem.requirement(t) - problem.delivered(power.row(t))) > system_slack(problem, t))
      return false;
  }
  const auto holds = [&](const CouplingRow& row) { return !row.is_hard() || obeys(problem, row, power); };
  return std::ranges::all_of(problem.rows, holds) && obeys_ramps_and_lines(problem, power, true);
}

bool obeys_coupling(const Problem& problem, const Grid<double>& power) {
  const auto holds = [&](const CouplingRow& row) {
    return row.kind == RowKind::cap || obeys(problem, row, power);
  };
  return std::ranges::all_of(problem.rows, holds) && obeys_ramps_and_lines(problem, power, false);
}

void watch_ramps(const Problem& problem, const Grid<double>& power, Commitment& watched) {
  constexpr std::size_t neighbours = 3;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (misses_reserve(problem, power, t)) std::ranges::fill(watched.row(t), 1);
    for (std::size_t i = 0; i < problem.units(); ++i) {
      if (!exceeds_ramp(problem, power, t, i, 0.6)) continue;
      for (std::size_t near = t - std::min(t, neighbours);
           near < std::min(t + neighbours + 1, problem.periods()); ++near) {
        watched(near, i) = 1;
      }
    }
  }
}

}  // namespace ecodispatch
