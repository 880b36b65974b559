// One unit's output with modes, trajectories, cycling or storage.
#include <algorithm>

#include "milp/group_columns.hpp"

namespace ecodispatch {
namespace {

// Oh, eqs. 10.12 to 10.17, and a choice between charging and discharging: doing both would burn energy.
void add_storage(LinearProgram& program, GroupColumns& group, double probability,
                 const Relaxation& relaxation) {
  const Resource& unit = *group.unit;
  const Storage& storage = *unit.storage;
  const auto add = [&](std::size_t t, Storage::Column column, const char* kind, Interval range, double cost) {
    return group.further(t, unit.products.size() + column) =
               program.add_column(group.label(kind, t), range.low, range.high, probability * cost);
  };
  Column before = storage.is_cyclic ? add(0, Storage::opening, "opening", storage.opening_range(), 0) : -1;
  for (std::size_t t = 0; t < group.on.size(); ++t) {
    const double most_in = -unit.range_in(t).low;
    const double most_out = unit.range_in(t).high;
    const Column power =
        group.power.emplace_back(program.add_column(group.label("p", t), -most_in, most_out));
    const Column in = add(t, Storage::charging, "charge", {0, most_in}, storage.charge_cost);
    const Column out =
        program.add_column(group.label("discharge", t), 0, most_out, probability * storage.discharge_cost);
    const Column energy = add(t, Storage::stored, "energy", unit.level_in(t), storage.holding_cost);
    program.add_row(group.label("net", t), 0, {{power, 1}, {in, 1}, {out, -1}}, 0);

    Expression change = {
        {energy, 1}, {in, -storage.charge_efficiency}, {out, 1 / storage.discharge_efficiency}};
    double gained = in_period(unit.inflow, t, 0);
    if (gained > 0) change.push_back({add(t, Storage::spilled, "spill", {0, gained}, storage.spill_cost), 1});
    if (before >= 0) change.push_back({before, -storage.retention});
    if (before < 0) gained += storage.retention * storage.initial;
    program.add_row(group.label("stored", t), gained, change, gained);
    before = energy;
    group.deliverable.push_back({{power, 1}});

    if (storage.is_simultaneous) {
      program.add_row(group.label("mostin", t), -unlimited, {{in, 1}, {group.on[t], -most_in}}, 0);
      program.add_row(group.label("mostout", t), -unlimited, {{out, 1}, {group.on[t], -most_out}}, 0);
      continue;
    }
    const Column charging =
        program.add_column(group.label("charging", t), 0, 1, 0, storage.needs_direction());
    program.add_row(group.label("mostin", t), -unlimited, {{in, 1}, {charging, -most_in}}, 0);
    program.add_row(group.label("mostout", t), -unlimited,
                    {{out, 1}, {charging, most_out}, {group.on[t], -most_out}}, 0);
    program.add_row(group.label("inuse", t), -unlimited, {{charging, 1}, {group.on[t], -1}}, 0);
  }
  group.total = group.power;
  const std::size_t last = group.on.size() - 1;
  if (!relaxation.states(RowKind::final_energy, last)) return;
  Expression left = {{before, 1}};
  if (relaxation.may_miss(RowKind::final_energy, last)) {
    group.missed = program.add_column(group.label("missed", last), 0, unlimited, relaxation.miss_price);
    left.push_back({*group.missed, 1});
  }
  program.add_row(group.label(names_of(RowKind::final_energy).exported, last), storage.final, left,
                  unlimited);
}

// A unit that is on is in one mode, whose range holds its output. This replaces Geng's eq. 20 and Oh's eq. 7.
void add_modes(LinearProgram& program, GroupColumns& group) {
  for (std::size_t t = 0; t < group.on.size(); ++t) {
    Expression ons = {{group.on[t], -1}};
    Expression powers = {{group.power[t], -1}};
    std::vector<GroupColumns::InMode>& modes = group.modes.emplace_back();

    for (const Mode& mode : group.unit->curves_in(t).modes) {
      const Column on = program.add_column(group.label("mode", t), 0, 1, 0, true);
      const Column power =
          program.add_column(group.label("inmode", t), std::min(mode.pmin, 0.0), std::max(mode.pmax, 0.0));
      program.add_row(group.label("modelow", t), 0, {{power, 1}, {on, -mode.pmin}}, unlimited);
      program.add_row(group.label("modehigh", t), -unlimited, {{power, 1}, {on, -mode.pmax}}, 0);
      modes.push_back({&mode, on, power});

      ons.push_back({on, 1});
      powers.push_back({power, 1});
    }
    program.add_row(group.label("onemode", t), 0, ons, 0);
    program.add_row(group.label("modes", t), 0, powers, 0);
  }
}

// Geng et al. 2017, eq. 22.
void add_trajectories(LinearProgram& program, GroupColumns& group) {
  for (std::size_t t = 0; t < group.on.size(); ++t) {
    program.column_labels[group.power[t]].kind = "running";
    group.total[t] = program.add_column(group.label("p", t), std::min(group.unit->pmin, 0.0) * group.count(),
                                        std::max(group.unit->pmax, 0.0) * group.count());
    Expression parts = in_trajectories(group, t, &TrajectoryPoint::power);
    add_to(group.deliverable[t], parts);
    add_to(parts, {{group.power[t], 1}, {group.total[t], -1}});
    program.add_row(group.label("total", t), 0, parts, 0);
  }
}

// Oh, eq. 10.10, on the lesser of the output and the economic level, which is a border between modes.
void add_cycling(LinearProgram& program, const GroupColumns& group, double probability) {
  const Cycling& cycling = *group.unit->cycling;
  const double level =
      std::min(cycling.economic_level, std::max(group.unit->pmax, cycling.level_before.value_or(0)));
  std::optional<Expression> before;
  if (cycling.level_before) before = {{group.one, *cycling.level_before}};
  for (std::size_t t = 0; t < group.on.size(); ++t) {
    Expression low = in_trajectories(
        group, t, [&](const TrajectoryPoint& point) { return cycling.level_of(point.power); });
    for (const auto& [mode, on, power] : group.modes_in(t))
      low.push_back(mode->pmax <= level ? LinearTerm{power, 1} : LinearTerm{on, level});
    for (const double sign : {1, -1}) {
      if (!before) break;
      Expression change;
      add_to(change, low, sign);
      add_to(change, *before, -sign);
      const Label label = group.label(sign > 0 ? "rise" : "fall", t);

      for (const auto& [column, cost] :
           add_staircase(program, label, change, std::max(level, 0.0) - std::min(group.unit->pmin, 0.0),
                         sign > 0 ? cycling.rises : cycling.falls))
        program.cost[column] += probability * cost;
    }
    before = std::move(low);
  }
}

}  // namespace

void add_awards(LinearProgram& program, GroupColumns& group, std::span<const CouplingRow> products,
                std::size_t t) {
  const Resource& unit = *group.unit;
  const Interval range = unit.range_in(t);
  for (const bool is_up : {true, false}) {
    Expression all;
    Expression following;
    for (std::size_t k = 0; k < unit.products.size(); ++k) {
      const Eligibility& held = unit.products[k];
      if (held.is_up != is_up || std::ranges::count(products, held.product, &CouplingRow::item) == 0)
        continue;
      all.push_back(
          {group.further(t, k) = program.add_column(group.label("award", t), 0, held.most * group.count()),
           -1});
      if (held.follows_ramp) following.push_back(all.back());
      if (held.most >= range.high - range.low) continue;
      Expression in_time = all;
      in_time.push_back({group.on[t], held.most});
      program.add_row(group.label("response", t), 0, in_time, unlimited);
    }
    if (all.size() > following.size()) {
      add_to(all, {{group.on[t], is_up ? range.high : -range.low}, {group.power[t], is_up ? -1.0 : 1.0}});
      program.add_row(group.label(is_up ? "roomup" : "roomdown", t), 0, all, unlimited);
    }
    if (following.empty()) continue;
    add_to(following, group.deliverable[t]);
    following.push_back({group.total[t], -1});
    program.add_row(group.label("ramproom", t), 0, following, unlimited);
  }
}

void add_unit(LinearProgram& program, GroupColumns& group, std::span<const double> reserve,
              double probability, const Relaxation& relaxation) {
  group.further = Grid<Column>(
      reserve.size(), group.unit->products.size() + (group.unit->storage ? Storage::columns : 0), -1);
  if (group.unit->storage) return add_storage(program, group, probability, relaxation);
  add_output(program, group, reserve);
  if (!group.unit->modes.empty()) add_modes(program, group);
  if (!group.unit->trajectories.empty()) add_trajectories(program, group);
  if (group.unit->cycling) add_cycling(program, group, probability);
}

}  // namespace ecodispatch
