// The limits follow Gentile, Morales-Espana and Ramos 2017, and the ramps Damci-Kurt et al. 2016.
#include <algorithm>

#include "milp/group_columns.hpp"

namespace ecodispatch {
namespace {

/// Expressions that the output, or what is deliverable, stays below. `before_stop` is its limit before a
/// stop.
std::vector<Expression> ceilings(const GroupColumns& group, std::size_t t, double before_stop) {
  const Resource& unit = *group.unit;
  double most = unit.range_in(t).high;
  if (t == 0 && unit.initial_power) most = std::min(most, *unit.initial_power + unit.ramp_up);
  const double start_loss = std::max(most - unit.start_limit_in(t), 0.0);
  const double stop_loss =
      t + 1 < group.on.size() ? std::max(most - unit.before_stop(t, before_stop), 0.0) : 0;
  const auto with_losses = [&](double at_start, double at_stop) {
    Expression ceiling = {{group.on[t], most}, {group.start[t], -at_start}};
    if (at_stop > 0) ceiling.push_back({group.stop[t + 1], -at_stop});
    return ceiling;
  };
  if (group.rules->min_up == 1 && start_loss > 0 && stop_loss > 0) {  // A run of one period obeys both.
    return {with_losses(start_loss, std::max(stop_loss - start_loss, 0.0)),
            with_losses(std::max(start_loss - stop_loss, 0.0), stop_loss)};
  }
  Expression ceiling = with_losses(start_loss, stop_loss);
  // A unit that started a little earlier is still on its way up, and cannot be about to stop.
  for (std::size_t back = 1;
       back <= t && back + 1 < group.rules->min_up && !group.rules->is_out(t - back + 1); ++back) {
    const double still_missing =
        most - unit.start_limit_in(t - back) - static_cast<double>(back) * unit.ramp_up;
    if (!(still_missing > 0)) break;
    ceiling.push_back({group.start[t - back], -still_missing});
  }
  return {ceiling};
}

void keep_below(LinearProgram& program, Label label, Column column, const std::vector<Expression>& limits) {
  for (Expression margin : limits) {
    margin.push_back({column, -1});
    program.add_row(label, 0, margin, unlimited);
  }
}

/// `top` is the output or what is deliverable.
void add_ramp_up(LinearProgram& program, const GroupColumns& group, std::size_t t, Column top) {
  const Resource& unit = *group.unit;
  program.add_row(group.label("rampup", t), -unlimited,
                  {{top, 1},
                   {group.power[t - 1], -1},
                   {group.on[t], -unit.ramp_up},
                   {group.start[t], unit.ramp_up - std::min(unit.start_limit, unit.pmax)},
                   {group.stop[t], unit.pmin}},
                  0);
}

void add_ramp_down(LinearProgram& program, const GroupColumns& group, std::size_t t) {
  const Resource& unit = *group.unit;
  program.add_row(group.label("rampdown", t), -unlimited,
                  {{group.power[t - 1], 1},
                   {group.power[t], -1},
                   {group.on[t], -unit.ramp_down},
                   {group.start[t], unit.ramp_down + unit.pmin},
                   {group.stop[t], -std::min(unit.before_stop(t - 1, unit.stop_limit), unit.pmax)}},
                  0);
}

}  // namespace

void add_output(LinearProgram& program, GroupColumns& group, std::span<const double> reserve) {
  const Resource& unit = *group.unit;
  const double span = unit.pmax - unit.pmin;
  group.deliverable.resize(reserve.size());
  for (std::size_t t = 0; t < reserve.size(); ++t) {
    const Column power = group.power.emplace_back(
        program.add_column(group.label("p", t), std::min(unit.pmin, 0.0) * group.count(),
                           std::max(unit.pmax, 0.0) * group.count()));
    double least = unit.range_in(t).low;
    if (t == 0 && unit.initial_power) least = std::max(least, *unit.initial_power - unit.ramp_down);
    if (least != 0 || unit.pmin < 0)
      program.add_row(group.label("pmin", t), 0, {{power, 1}, {group.on[t], -least}}, unlimited);
    if (t > 0 && unit.ramp_down < span) add_ramp_down(program, group, t);

    const bool ramps_up = t > 0 && unit.ramp_up < span;
    const bool holds_reserve = reserve[t] > 0 && unit.holds_reserve();
    const std::vector<Expression> tops = ceilings(group, t, unit.stop_reserve_limit);
    const bool needs_column = holds_reserve && (ramps_up || tops.size() > 1);
    const Column top = needs_column ? program.add_column(group.label("deliverable", t),
                                                         std::min(unit.pmin, 0.0), std::max(unit.pmax, 0.0))
                                    : power;
    if (needs_column) {
      program.add_row(group.label("headroom", t), 0, {{top, 1}, {power, -1}}, unlimited);
      keep_below(program, group.label("reach", t), top, tops);
    }
    if (!needs_column || unit.stop_limit < std::min(unit.stop_reserve_limit, unit.pmax))
      keep_below(program, group.label("pmax", t), power, ceilings(group, t, unit.stop_limit));
    if (ramps_up) add_ramp_up(program, group, t, top);
    if (reserve[t] > 0)
      group.deliverable[t] = holds_reserve && !needs_column ? tops.front() : Expression{{top, 1}};
  }
  group.total = group.power;
}

}  // namespace ecodispatch
