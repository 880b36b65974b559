#include "problem/problem.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace ecodispatch {

double Losses::at(std::span<const double> power) const {
  double sum = 0;
  for (std::size_t i = 0; i < b0.size(); ++i) sum += power[i] * (incremental(power, i) + b0[i]) / 2;
  return sum;
}

double Losses::incremental(std::span<const double> power, std::size_t unit) const {
  const double* row = &b[unit * b0.size()];
  return b0[unit] + 2 * std::transform_reduce(row, row + b0.size(), power.begin(), 0.0);
}

double Problem::demand_for(double required) const {
  double load = required;
  for (int step = 0; step < 30; ++step)
    load -= (requirement_for(load) - required) / (1 + fixed_losses.slope(load));
  return load;
}

bool Problem::delivery_rises() const {
  if (!losses) return true;
  std::vector<double> pmax(units());
  std::ranges::transform(resources, pmax.begin(), &Resource::pmax);
  const auto most_added = [](double power, double b) { return (b + std::abs(b)) * power; };
  for (std::size_t i = 0; i < units(); ++i) {
    const double* row = &losses->b[i * units()];
    if (std::transform_reduce(pmax.begin(), pmax.end(), row, losses->b0[i], std::plus{}, most_added) > 1)
      return false;
  }
  return true;
}

std::span<const CouplingRow> Problem::rows_of(RowKind kind) const {
  return {std::ranges::lower_bound(rows, kind, {}, &CouplingRow::kind),
          std::ranges::upper_bound(rows, kind, {}, &CouplingRow::kind)};
}

std::span<const CouplingRow> Problem::limits() const {
  return {std::ranges::partition_point(rows, std::not_fn(is_limit), &CouplingRow::kind), rows.end()};
}

const CouplingRow* Problem::row_in(RowKind kind, std::size_t t) const {
  if (t < rows.size() && rows[t].kind == kind && rows[t].period == t) return &rows[t];
  const auto found = std::ranges::lower_bound(
      rows, std::pair(kind, t), {}, [](const CouplingRow& row) { return std::pair(row.kind, row.period); });
  return found != rows.end() && found->kind == kind && found->period == t ? &*found : nullptr;
}

std::span<const CouplingRow> Problem::rows_in(RowKind kind, std::size_t t) const {
  const auto key = [](const CouplingRow& row) { return std::pair(row.kind, row.period); };
  return {std::ranges::lower_bound(rows, std::pair(kind, t), {}, key),
          std::ranges::upper_bound(rows, std::pair(kind, t), {}, key)};
}

void Problem::set_start_fuel(std::size_t t, std::size_t i, double fuel) {
  if (resources[i].start_emissions.empty()) return;
  if (start_fuel.empty()) start_fuel = Grid<double>(periods(), units(), 0);
  start_fuel(t, i) = fuel;
  for (ScenarioProblem& scenario : scenarios) scenario.problem.set_start_fuel(t, i, fuel);
}

double Problem::reserve(std::size_t t) const {
  const CouplingRow* row = row_in(RowKind::reserve, t);
  return row != nullptr && row->is_hard() ? row->bounds.low : 0;
}

bool Problem::has_line_limits() const {
  const auto is_finite = [](Interval limit) { return limit.low > -unlimited || limit.high < unlimited; };
  return network && (network->outages || !network->limit_series.empty() ||
                     std::ranges::any_of(network->limits, is_finite));
}

std::pair<double, double> Problem::at_full_output(const CouplingRow& limit) const {
  double emitted = 0;
  double capacity = 0;
  for (const Term& term : limit.terms) {
    const auto length = static_cast<double>(term.end - term.begin);
    term.for_each_member(units(), [&](std::size_t i, double weight) {
      const Mode& top = resources[i].all_modes().back();
      const double amount = std::abs(weight * top.emission_at(pollutant_of(term.quantity), top.pmax));
      emitted += length * amount;
      capacity += amount > 0 ? length * std::max(top.pmax, -top.pmin) : 0;
    });
  }
  return {emitted, capacity};
}

double Problem::rate_of(const CouplingRow& limit) const {
  const auto [emitted, capacity] = at_full_output(limit);
  const double size = std::max(emitted, -limit.bounds.high);
  return size > 0 && capacity > 0 ? size / capacity : 1;
}

double Problem::scale_of(const CouplingRow& limit) const {
  const double scale = std::max(std::abs(limit.bounds.high + limit.base), at_full_output(limit).first / 100);
  return scale > 0 ? scale : 1;
}

Interval Problem::reach_of(const CouplingRow& limit) const {
  Interval reach;
  for (const Term& term : limit.terms) {
    term.for_each_member(units(), [&](std::size_t i, double weight) {
      const Interval own = resources[i].emission_range(pollutant_of(term.quantity));
      const double times = weight * static_cast<double>(term.end - term.begin);
      const auto [low, high] = std::minmax({times * own.low, times * own.high});
      reach = {reach.low + low, reach.high + high};
    });
  }
  return reach;
}

double Problem::typical_price(std::size_t pollutant) const {
  std::vector<double> spans(pollutants.size());
  double objective_span = 0;
  for (const Resource& unit : resources) {
    if (unit.role == Role::unserved) continue;
    objective_span += std::abs(unit.objective_at(unit.pmax) - unit.objective_at(unit.pmin));
    for (std::size_t p = 0; p < spans.size(); ++p)
      spans[p] += std::abs(unit.emission_at(p, unit.pmax) - unit.emission_at(p, unit.pmin));
  }
  double dearest_excess = 0;
  for (const CouplingRow& cap : rows_of(RowKind::cap)) {
    if (!cap.is_hard())
      dearest_excess =
          std::max(dearest_excess, cap.shortfall_price * spans[pollutant_of(cap.terms[0].quantity)]);
  }
  objective_span += dearest_excess;
  return objective_span > 0 && spans[pollutant] > 0 ? objective_span / spans[pollutant] : 1;
}

Interval Problem::objective_range() const {
  Interval range;
  for (const Resource& unit : resources) {
    const Interval own = unit.objective_range();
    range = {range.low + own.low * static_cast<double>(periods()),
             range.high + own.high * static_cast<double>(periods())};
  }
  for (const CouplingRow& row : rows) {
    if (row.is_hard()) continue;
    range.high += row.shortfall_price *
                  (is_limit(row.kind) ? std::max(reach_of(row).high - row.bounds.high, 0.0) : row.bounds.low);
  }
  return range;
}

// A resource has arcs in all periods or in none.
bool Problem::has_arcs() const {
  return std::ranges::any_of(resources, [](const Resource& unit) { return !unit.arcs.empty(); }) ||
         std::ranges::any_of(scenarios,
                             [](const ScenarioProblem& other) { return other.problem.has_arcs(); });
}

bool Problem::has_ramps() const {
  return periods() > 1 && std::ranges::any_of(resources, &Resource::has_ramps);
}

bool Problem::has_any(Role role) const { return std::ranges::count(resources, role, &Resource::role) > 0; }

bool Problem::has_trajectories() const {
  return std::ranges::any_of(resources, [](const Resource& unit) { return !unit.trajectories.empty(); });
}

bool Problem::has_choices() const {
  return std::ranges::any_of(resources,
                             [](const Resource& unit) { return unit.has_choices() || !unit.arcs.empty(); });
}

bool Problem::commitment_decides_all() const {
  return scenarios.empty() && std::ranges::none_of(resources, [](const Resource& unit) {
           return unit.has_choices() || !unit.arcs.empty() ||
                  (unit.storage && unit.storage->needs_direction());
         });
}

bool Problem::has_ranges_of_period_before(std::size_t t) const {
  if (has_profiles || t < 2 || t + 1 == periods()) return false;
  // Ranges depend on the commitment of a period and of its two neighbours, and rows are contiguous.
  return std::memcmp(&on(t - 2, 0), &on(t - 1, 0), 3 * units()) == 0;
}

double Problem::ceiling(std::size_t t, std::size_t i, double before_stop) const {
  if (on(t, i) == 0) return 0;
  const Resource& unit = resources[i];
  double most = unit.range_in(t).high;
  if (!was_on(t, i)) most = std::min(most, unit.start_limit_in(t));
  if (t == 0 && unit.initial_power) most = std::min(most, *unit.initial_power + unit.ramp_up);
  return stops_after(t, i) ? std::min(most, unit.before_stop(t, before_stop)) : most;
}

Interval Problem::range(std::size_t t, std::size_t i) const {
  if (on(t, i) == 0) return {};
  const Resource& unit = resources[i];
  Interval allowed{unit.range_in(t).low, ceiling(t, i, unit.stop_limit)};
  if (t == 0 && unit.initial_power) allowed.low = std::max(allowed.low, *unit.initial_power - unit.ramp_down);
  return modes.empty() || unit.modes.empty() ? allowed : allowed.within({mode(t, i).pmin, mode(t, i).pmax});
}

}  // namespace ecodispatch
