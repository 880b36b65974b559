// Storage and the awards of reserve products as a Program.
#include <algorithm>
#include <utility>

#include "dispatch/program/transcription.hpp"

namespace ecodispatch {

void Transcription::add_storage(std::size_t i) {
  const Resource& unit = problem_.resources[i];
  const Storage& storage = *unit.storage;
  const std::size_t last = problem_.periods() - 1;
  const bool states_final = scope_.states(RowKind::final_energy, last);
  const bool holds_final = states_final && !scope_.may_miss(RowKind::final_energy, last) &&
                           storage.final <= unit.level_in(last).high;
  const auto add_column = [&](std::size_t t, Storage::Column column, Interval range, double cost) {
    return output_(t, unit.column_of(column)) = program_.add_variable(range, cost);
  };
  Sum before{{}, storage.retention * storage.initial};
  if (storage.is_cyclic)
    before = {{{add_column(0, Storage::opening, storage.opening_range(), 0), storage.retention}}};
  for (std::size_t t = 0; t <= last; ++t) {
    Interval allowed = problem_.range(t, i);
    if (!scope_.charging.empty() && storage.needs_direction())
      (scope_.charging(t, i) != 0 ? allowed.high : allowed.low) = 0;
    const std::size_t in = add_column(t, Storage::charging, {0, -allowed.low}, storage.charge_cost);
    const std::size_t out = program_.add_variable({0, allowed.high}, storage.discharge_cost);
    Interval level = unit.level_in(t);
    if (t == last && holds_final) level.low = std::max(level.low, storage.final);
    const std::size_t stored = add_column(t, Storage::stored, level, storage.holding_cost);
    Sum net{{{in, 1}, {out, -1}}};
    add_output(net, t, i, 1);
    add_row(std::move(net), {0, 0});
    before.terms.insert(
        before.terms.end(),
        {{in, storage.charge_efficiency}, {out, -1 / storage.discharge_efficiency}, {stored, -1}});
    if (const double inflow = in_period(unit.inflow, t, 0); inflow > 0) {
      before.constant += inflow;
      before.terms.push_back({add_column(t, Storage::spilled, {0, inflow}, storage.spill_cost), -1});
    }
    add_row(std::exchange(before, {{{stored, storage.retention}}}), {0, 0}, scope_.level_price);
  }
  if (states_final && !holds_final) {
    add_row({{{output_(last, unit.column_of(Storage::stored)), 1}}}, {storage.final, unlimited},
            scope_.may_miss(RowKind::final_energy, last) ? scope_.miss_price : unlimited);
  }
}

/// Only the limits that the ranges let bind are stated.
void Transcription::add_awards(std::size_t t, std::size_t i, bool is_up) {
  const Resource& unit = problem_.resources[i];
  const double sign = is_up ? 1 : -1;
  const double end = is_up ? unit.range_in(t).high : -unit.range_in(t).low;
  const Interval margin = is_up ? Interval{end - range(t, i).high, end - range(t, i).low}
                                : Interval{end + range(t, i).low, end + range(t, i).high};
  Sum all;
  Sum following;
  double reach = 0;  // Of the sum of the awards so far.
  for (std::size_t k = 0; k < unit.products.size(); ++k) {
    const Eligibility& held = unit.products[k];
    const double most = std::min(held.most, margin.high);
    if (held.is_up != is_up || most <= power_slack(0) / 100 ||
        std::ranges::count(problem_.rows_in(RowKind::product, t), held.product, &CouplingRow::item) == 0)
      continue;
    all.terms.push_back({output_(t, unit.first_column + k) = program_.add_variable({0, most}), 1});
    if (held.follows_ramp) following.terms.push_back(all.terms.back());
    if ((reach += most) > held.most && held.most < margin.high) add_row(all, {-unlimited, reach = held.most});
  }
  const bool is_held_back =
      !following.terms.empty() &&
      (problem_.deliverable(t, i) < end || (is_ramped(t, i) && range(t - 1, i).low + unit.ramp_up < end));
  const bool all_follow = following.terms.size() == all.terms.size();
  if (is_held_back) {
    add_spinning(following, t, i, -1);
    add_row(std::move(following), {-unlimited, 0}, scope_.level_price);
  }
  if (all.terms.empty() || reach <= margin.low || (is_held_back && all_follow)) return;
  add_output(all, t, i, sign);
  add_row(std::move(all), {-unlimited, end});
}

void settle_storage(const Problem& problem, Grid<double>& power) {
  for (const Resource& unit : problem.resources) {
    if (!unit.storage || unit.storage->is_simultaneous) continue;
    const std::size_t i = &unit - problem.resources.data();
    const Storage& storage = *unit.storage;
    double level = storage.is_cyclic ? power(0, unit.column_of(Storage::opening)) : storage.initial;
    for (std::size_t t = 0; t < problem.periods(); ++t) {
      level = storage.retention * level + storage.gain(power(t, i)) + in_period(unit.inflow, t, 0) -
              power(t, unit.column_of(Storage::spilled));
      power(t, unit.column_of(Storage::charging)) = std::max(-power(t, i), 0.0);
      power(t, unit.column_of(Storage::stored)) = level;
    }
  }
}

}  // namespace ecodispatch
