// One unit's output with modes, trajectories, cycling or storage.
#include <algorithm>

#include "milp/group_columns.hpp"

namespace ecodispatch {
namespace {

// Oh, eqs. 10.12 to 10.17, and a choice between charging and discharging: doing both would burn energy.
void add_storage(LinearProgram& program, GroupColumns& group, const Relaxation& relaxation) {
  const Storage& storage = *group.unit->storage;
  const double most_in = -group.unit->pmin;
  const double most_out = group.unit->pmax;
  Column before = 0;
  for (std::size_t t = 0; t < group.on.size(); ++t) {
    const Column power =
        group.power.emplace_back(program.add_column(group.label("p", t), -most_in, most_out));
    const Column in = program.add_column(group.label("charge", t), 0, most_in);
    const Column out = program.add_column(group.label("discharge", t), 0, most_out);
    const Column energy = program.add_column(group.label("energy", t), 0, storage.capacity);
    program.add_row(group.label("net", t), 0, {{power, 1}, {in, 1}, {out, -1}}, 0);
    Expression change = {
        {energy, 1}, {in, -storage.charge_efficiency}, {out, 1 / storage.discharge_efficiency}};
    if (t > 0) change.push_back({before, -1});
    program.add_row(group.label("stored", t), t == 0 ? storage.initial : 0, change,
                    t == 0 ? storage.initial : 0);
    before = energy;
    const Column charging = program.add_column(group.label("charging", t), 0, 1, 0, storage.has_losses());
    program.add_row(group.label("mostin", t), -unlimited, {{in, 1}, {charging, -most_in}}, 0);
    program.add_row(group.label("mostout", t), -unlimited,
                    {{out, 1}, {charging, most_out}, {group.on[t], -most_out}}, 0);
    program.add_row(group.label("inuse", t), -unlimited, {{charging, 1}, {group.on[t], -1}}, 0);
    group.deliverable.push_back({{power, 1}});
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

    for (const Mode& mode : group.unit->modes) {
      const Column on = program.add_column(group.label("mode", t), 0, 1, 0, true);
      const Column power = program.add_column(group.label("inmode", t), 0, mode.pmax);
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
    group.total[t] = program.add_column(group.label("p", t), 0, group.unit->pmax * group.count());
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
           add_staircase(program, label, change, level, sign > 0 ? cycling.rises : cycling.falls))
        program.cost[column] += probability * cost;
    }
    before = std::move(low);
  }
}

}  // namespace

void add_unit(LinearProgram& program, GroupColumns& group, std::span<const double> reserve,
              double probability, const Relaxation& relaxation) {
  if (group.unit->storage) return add_storage(program, group, relaxation);
  add_output(program, group, reserve);
  if (!group.unit->modes.empty()) add_modes(program, group);
  if (!group.unit->trajectories.empty()) add_trajectories(program, group);
  if (group.unit->cycling) add_cycling(program, group, probability);
}

}  // namespace ecodispatch
