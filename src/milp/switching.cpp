#include <algorithm>
#include <cmath>

#include "milp/group_columns.hpp"

namespace ecodispatch {
namespace {

void add_states(LinearProgram& program, GroupColumns& group, std::size_t periods) {
  const Resource& unit = *group.unit;
  const Switching& rules = *group.rules;
  const double all = group.count();
  const double initial = unit.initially_on ? all : 0;
  const auto most_if_allowed = [&](double limit) { return limit + power_slack(0) >= unit.pmin ? all : 0; };
  for (std::size_t t = 0; t < periods; ++t) {
    const bool held = t < rules.held;
    group.on.push_back(program.add_column(group.label("on", t),
                                          rules.must_run || !allows(rules.forced, t, 0) ? all : 0,
                                          allows(rules.forced, t, 1) ? all : 0, 0, true));
    group.start.push_back(program.add_column(
        group.label("start", t), 0, held || rules.is_out(t) ? 0 : most_if_allowed(unit.start_limit_in(t)),
        rules.restart_costs.back(), true));
    group.stop.push_back(program.add_column(
        group.label("stop", t), 0,
        held ? 0 : most_if_allowed(t == 0 || rules.is_out(t) ? unlimited : unit.stop_limit), rules.stop_cost,
        true));

    Expression change = {{group.on[t], 1}, {group.start[t], -1}, {group.stop[t], 1}};
    if (t > 0) change.push_back({group.on[t - 1], -1});
    program.add_row(group.label("switch", t), t == 0 ? initial : 0, change, t == 0 ? initial : 0);

    Expression started = {{group.on[t], -1}};
    for (std::size_t back = 0; back < std::min(rules.min_up, t + 1) && !rules.is_out(t - back); ++back)
      started.push_back({group.start[t - back], 1});
    program.add_row(group.label("minup", t), -unlimited, started, 0);
    Expression stopped = {{group.on[t], 1}};
    for (std::size_t back = 0; back < std::min(rules.min_down, t + 1); ++back)
      stopped.push_back({group.stop[t - back], 1});
    program.add_row(group.label("mindown", t), -unlimited, stopped, all);
  }
}

// A start pays the cost of a long time off, unless a spell matches it to an earlier stop (Knueven, Ostrowski
// and Watson 2020). For one unit whose cost only rises with the time off, nothing more is needed. Otherwise
// the unmatched starts must draw on units that really have been off that long.
void add_start_costs(LinearProgram& program, GroupColumns& group) {
  const Switching& rules = *group.rules;
  const std::size_t periods = group.on.size();
  const std::size_t long_off = rules.restart_costs.size() - 1;
  const double long_cost = rules.restart_costs.back();
  std::vector<Expression> unmatched_starts(periods);
  std::vector<Expression> joining_pool(periods);
  bool needs_pool =
      group.units.size() > 1 || !rules.restart_fuel.empty() || !std::ranges::is_sorted(rules.restart_costs);
  const auto add_spell = [&](std::optional<std::size_t> stop, std::size_t start, double cost,
                             Expression& unmatched_stops) {
    const Column count = program.add_column(group.label("warmstart", start), 0, group.count(),
                                            cost - long_cost, group.units.size() > 1);
    group.spells.push_back({stop, start, count});
    unmatched_starts[start].push_back({count, -1});
    unmatched_stops.push_back({count, -1});
  };

  std::size_t first_long = 0;  // From this period on, the units that were off at first are like any long off.
  if (!group.unit->initially_on) {
    first_long =
        rules.first_start_costs.back() == long_cost &&
                (rules.restart_fuel.empty() || rules.first_start_fuel.back() == rules.restart_fuel.back())
            ? std::min(rules.first_start_costs.size() - 1, periods)
            : periods;
    Expression unmatched;
    for (std::size_t t = rules.held; t < first_long; ++t) {
      add_spell(std::nullopt, t, rules.first_start_cost(t), unmatched);
      needs_pool |=
          rules.first_start_cost(t) < rules.restart_cost(t) || rules.first_start_cost(t) > long_cost;
    }
    if (!unmatched.empty())
      program.add_row(group.label("firststart", 0), -group.count(), unmatched, unlimited);
    if (first_long < periods) joining_pool[first_long] = unmatched;
  }
  for (std::size_t stop = 0; stop < periods; ++stop) {
    Expression unmatched = {{group.stop[stop], 1}};
    for (std::size_t off = rules.min_down; off < long_off && stop + off < periods; ++off)
      add_spell(stop, stop + off, rules.restart_cost(off), unmatched);
    if (unmatched.size() > 1) program.add_row(group.label("afterstop", stop), 0, unmatched, unlimited);
    if (stop + long_off < periods) add_to(joining_pool[stop + long_off], unmatched);
  }
  if (group.spells.empty()) return;

  Expression pool;
  for (std::size_t t = 0; t < periods; ++t) {
    unmatched_starts[t].push_back({group.start[t], 1});
    if (unmatched_starts[t].size() > 1)
      program.add_row(group.label("beforestart", t), 0, unmatched_starts[t], unlimited);
    if (!needs_pool) continue;
    const Column left = program.add_column(group.label("cold", t), 0, group.count());
    add_to(pool, joining_pool[t]);
    add_to(pool, unmatched_starts[t], -1);
    pool.push_back({left, -1});
    const double from_before = t == first_long && !group.unit->initially_on ? -group.count() : 0;
    program.add_row(group.label("cooling", t), from_before, pool, from_before);
    pool = {{left, 1}};
  }
}

struct Member {
  std::size_t unit;
  bool running;
  std::optional<std::size_t> since{};       ///< Its last switch.
  std::optional<std::size_t> next_start{};  ///< Promised by a spell.
};

/// Assigns the spells that begin with a stop in period `stop` to the members that stopped then.
void promise_starts(const GroupColumns& group, std::span<const double> x, std::optional<std::size_t> stop,
                    std::vector<Member>& members) {
  for (const GroupColumns::Spell& spell : group.spells) {
    long left = spell.stop == stop ? std::lround(x[spell.count]) : 0;
    for (Member& member : members) {
      if (left == 0 || member.running || member.since != stop || member.next_start) continue;
      member.next_start = spell.start;
      --left;
    }
  }
}

}  // namespace

void add_switching(LinearProgram& program, GroupColumns& group, std::size_t periods) {
  add_states(program, group, periods);
  if (!group.rules->must_run || !group.unit->initially_on) add_start_costs(program, group);
  for (std::size_t t = 0; t < group.rules->fuel_prices.size(); ++t) {
    for (const auto& [column, fuel] : start_fuel_of(group, t))
      program.cost[column] += group.rules->fuel_prices[t] * fuel;
  }
}

Expression start_fuel_of(const GroupColumns& group, std::size_t t) {
  const Switching& rules = *group.rules;
  if (rules.restart_fuel.empty()) return {};
  Expression sum = {{group.start[t], rules.restart_fuel.back()}};
  for (const auto& [stop, start, count] : group.spells) {
    if (start == t) sum.push_back({count, rules.fuel_of(stop, t) - rules.restart_fuel.back()});
  }
  return sum;
}

Expression quick_start_of(const GroupColumns& group, std::size_t t) {
  const auto& [power, periods_off, first_period] = group.unit->quick_start;
  if (power == 0 || t < first_period || group.rules->is_out(t)) return {};
  Expression sum = {{group.one, power * group.count()}, {group.on[t], -power}};
  for (std::size_t back = 0; back + 1 < periods_off && back <= t; ++back)
    sum.push_back({group.stop[t - back], -power});
  return sum;
}

void name_units(const GroupColumns& group, std::span<const double> x, Commitment& on) {
  const auto count_of = [&](Column column) { return static_cast<std::size_t>(std::lround(x[column])); };
  if (group.units.size() == 1) {
    for (std::size_t t = 0; t < on.periods(); ++t) on(t, group.units[0]) = count_of(group.on[t]) > 0 ? 1 : 0;
    return;
  }
  std::vector<Member> members;
  for (const std::size_t unit : group.units) members.push_back({unit, group.unit->initially_on});
  promise_starts(group, x, std::nullopt, members);
  for (std::size_t t = 0; t < on.periods(); ++t) {
    // Those that have waited longest switch first, which the minimum times then allow.
    std::ranges::stable_sort(members, {}, &Member::since);
    std::size_t stops = count_of(group.stop[t]);
    std::size_t unpromised = count_of(group.start[t]) - static_cast<std::size_t>(std::ranges::count(
                                                            members, std::optional(t), &Member::next_start));
    for (Member& member : members) {
      std::size_t& left = member.running ? stops : unpromised;
      const bool promised = member.next_start == t;
      if (promised || (left > 0 && !member.next_start)) {
        left -= promised ? 0 : 1;
        member = {member.unit, !member.running, t};
      }
      on(t, member.unit) = member.running ? 1 : 0;
    }
    promise_starts(group, x, t, members);
  }
}

}  // namespace ecodispatch
