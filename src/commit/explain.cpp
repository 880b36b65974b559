#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "commit/clock.hpp"
#include "commit/methods.hpp"
#include "lp/highs.hpp"
#include "milp/formulation.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

/// In unit-periods. Beyond that the elastic programs take too long.
constexpr std::size_t largest_explained = 5000;

/// Units by the rule that holds them back, as in "min_down holds G3, G4".
class Obstacles {
 public:
  void add(const char* rule, const Resource& unit) { units_[rule].push_back(unit.name); }

  [[nodiscard]] std::string text() const {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> parts;
    for (const auto& [rule, names] : units_) {
      parts.push_back(fmt::format(
          "{} holds {}", rule, fmt::join(std::span(names).first(std::min(names.size(), most_named)), ", ")));
      if (names.size() > most_named) parts.back() += fmt::format(" and {} more", names.size() - most_named);
    }
    return fmt::format("{}", fmt::join(parts, "; "));
  }

 private:
  std::map<std::string, std::vector<std::string>> units_;
};

constexpr const char* never_starts = "a start_limit below pmin, with which a unit can never start,";

const char* why_it_must_run(const Resource& unit) {
  return unit.role == Role::renewable ? "its least output" : "must_run";
}

bool can_never_start(const Resource& unit) {
  return std::max(unit.start_limit, unit.period_1_start_limit) + power_slack(0) < unit.pmin;
}

/// One unit of a schedule in the period that fails.
struct Standing {
  const Resource& unit;
  bool running;
  bool starts;
  bool held;  ///< By a minimum time.
  double power;
  std::optional<double> before;
};

constexpr double megawatt_slack = 1e-5;  // MW

Standing standing_of(const Problem& problem, const Commitment& on, std::size_t t, std::size_t i, double power,
                     double before) {
  const Resource& unit = problem.resources[i];
  const Switching& rules = problem.resources[i].switching;
  const bool running = on(t, i) != 0;
  std::size_t since = t;
  while (since > 0 && on(since - 1, i) == on(t, i)) --since;
  const bool as_it_began = since == 0 && running == unit.initially_on;
  const std::size_t least_time = running ? rules.min_up : rules.min_down;
  const bool held = as_it_began ? t < rules.held : t > since && t - since < least_time;
  return {unit, running, running && since == t && !as_it_began,
          held, power,   t == 0 ? unit.initial_power : before};
}

/// The rule that keeps a unit from giving more; null if none does.
const char* rule_against_more(const Standing& standing) {
  const auto& [unit, running, starts, held, power, before] = standing;
  if (!running && can_never_start(unit)) return never_starts;
  if (!running) return held ? "min_down" : "pmin";
  if (power > unit.pmax - megawatt_slack) return nullptr;
  if (starts) return power > unit.start_limit - megawatt_slack ? "start_limit" : nullptr;
  return before && power > *before + unit.ramp_up - megawatt_slack ? "ramp_up" : nullptr;
}

const char* rule_against_less(const Standing& standing, bool must_run) {
  const auto& [unit, running, starts, held, power, before] = standing;
  if (!running) return nullptr;
  if (!starts && before && power < *before - unit.ramp_down + megawatt_slack &&
      power > unit.pmin + megawatt_slack)
    return "ramp_down";
  if (must_run) return power > 0 ? why_it_must_run(unit) : nullptr;
  if (!starts && before.value_or(unit.pmin) > unit.stop_limit) return "stop_limit";
  return held ? "min_up" : nullptr;
}

std::string obstacles_in(const Problem& problem, const Commitment& on, const Grid<double>& power,
                         std::size_t t) {
  const bool needs_more = problem.delivered(power.row(t)) < problem.requirement(t) + megawatt_slack;
  Obstacles obstacles;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Standing standing = standing_of(problem, on, t, i, power(t, i), power(t == 0 ? 0 : t - 1, i));
    const Switching& rules = standing.unit.switching;
    if (needs_more && rules.is_out(t)) obstacles.add("an outage", standing.unit);
    if (standing.unit.role > Role::renewable || !allows(rules.forced, t, standing.running ? 0 : 1)) continue;
    if (const char* rule =
            needs_more ? rule_against_more(standing) : rule_against_less(standing, rules.must_run))
      obstacles.add(rule, standing.unit);
  }
  return obstacles.text();
}

/// Later periods have no rows left, and a unit that stays as it is gets through them. A start among them
/// matters only while its trajectory reaches back.
Problem first_periods(const Problem& problem, std::size_t periods) {
  std::size_t end = periods;
  for (const Resource& unit : problem.resources)
    end = std::max(end, periods + unit.trajectories.before_start.size());
  return periods_of(problem, 0, std::min(end, problem.periods()));
}

std::optional<Miss> least_commitment_miss(const Problem& bare, Relaxation relaxation, Deadline& deadline) {
  constexpr int most_rounds = 40;
  const Problem problem = first_periods(bare, relaxation.horizon());
  if (problem.periods() < bare.periods())
    relaxation.by_kind.at(static_cast<std::size_t>(RowKind::final_energy)) = {0, 0};
  Formulation model(problem,
                    problem.commitment_decides_all() ? countable_groups(problem) : single_units(problem),
                    {relaxation});
  LpAnswer answer;
  for (int round = 1; round == 1 || (round <= most_rounds && model.refine(answer.x, 1e-10)); ++round) {
    answer = solve_mip(model.program(), {.deadline = &deadline});
    if (answer.status == LpAnswer::Status::infeasible && !relaxation.lets_miss())
      return Miss{unlimited, true};
    if (answer.status != LpAnswer::Status::optimal) return std::nullopt;
  }
  if (!relaxation.lets_miss()) return Miss{};
  answer.x.resize(model.program().columns());
  const std::vector<double> missed = model.missed(answer.x);
  const auto worst = static_cast<std::size_t>(std::ranges::max_element(missed) - missed.begin());
  Schedule schedule = model.schedule(answer.x);
  if (worst > 0) return Miss{missed[worst], true, std::move(schedule.scenarios[worst - 1]), "", worst - 1};
  const std::size_t t = relaxation.horizon() - 1;
  const bool is_of_capacity = relaxation.may_miss(RowKind::reserve, t);
  return Miss{missed[0], true, schedule.power,
              is_of_capacity ? obstacles_in(problem, schedule.on, schedule.power, t) : ""};
}

/// The first period from the second on whose forced status a unit's minimum times rule out.
std::optional<Finding> status_out_of_reach(const Problem& problem, std::size_t i) {
  const Resource& unit = problem.resources[i];
  if (unit.switching.forced.empty() || problem.periods() > Clock::most_periods) return std::nullopt;
  const Clock clock(unit.switching, unit.initially_on);
  std::set<Clock::State> states = {clock.initial()};
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    std::set<Clock::State> next;
    for (const Clock::State state : states) {
      for (const bool on : {false, true}) {
        if (const Clock::Step step = clock.step(state, t, on); step.cost < unlimited) next.insert(step.next);
      }
    }
    const bool must_be_on = !allows(unit.switching.forced, t, 0);
    if ((states = std::move(next)).empty() && (t > 0 || !must_be_on)) {
      return Finding{{"forced_status", unit.name, t + problem.first_period, 1},
                     fmt::format("{} must be {} in period {}, but its {} does not let it", unit.name,
                                 must_be_on ? "on" : "off", t + problem.first_period,
                                 must_be_on ? "min_down" : "min_up or stop_limit")};
    }
    if (states.empty()) break;
  }
  return std::nullopt;
}

/// The units that have no way through the first periods.
Findings units_without_a_way(const Problem& problem) {
  Findings findings;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    const Switching& rules = problem.resources[i].switching;
    const auto add = [&](const char* rule, double amount, const std::string& text) {
      const std::size_t period = problem.first_period;
      findings.push_back({{rule, unit.name, period, amount},
                          fmt::format("{} must run in period {}, but {}", unit.name, period, text)});
    };
    const Interval first = problem.range(0, i);
    if (auto finding = unit.storage ? level_out_of_reach(problem, i) : std::nullopt)
      findings.push_back(std::move(*finding));
    if (auto finding = status_out_of_reach(problem, i)) findings.push_back(std::move(*finding));
    if (!rules.must_run && allows(rules.forced, 0, 0) && !(unit.initially_on && rules.held > 0)) continue;
    if (!unit.initially_on && rules.held > 0) {
      add("must_run", static_cast<double>(rules.held),
          fmt::format("its min_down{} keeps it off until period {} has passed",
                      unit.trajectories.empty() ? "" : " or its start's trajectory", rules.held));
    } else if (!unit.initially_on && can_never_start(unit)) {
      add("start_limit", unit.pmin - unit.start_limit, "can never start: its start_limit is below its pmin");
    } else if (first.low > first.high + power_slack(0)) {
      add(first.high < unit.pmin ? "ramp_up" : "ramp_down", first.low - first.high,
          fmt::format("its ramps leave it {:.7g} MW short of its range", first.low - first.high));
    }
  }
  return findings;
}

/// Minus infinity for a unit without one.
double most_on_trajectory(const Resource& unit) {
  double most = -unlimited;
  for (const auto* points :
       {&unit.trajectories.before_start, &unit.trajectories.after_stop, &unit.trajectories.left_over}) {
    for (const TrajectoryPoint& point : *points) most = std::max(most, point.power);
  }
  return most;
}

/// What the units that must be on in period `t` give at least, and those that may be at most.
Interval reach_in(const Problem& problem, std::size_t t, Obstacles& kept_on, Obstacles& kept_off) {
  Interval reach;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Resource& unit = problem.resources[i];
    const Switching& rules = unit.switching;
    const bool is_held_off = !unit.initially_on && (t < rules.held || can_never_start(unit));
    if (is_held_off) kept_off.add(can_never_start(unit) ? never_starts : "min_down", unit);
    if (rules.is_out(t)) kept_off.add("an outage", unit);
    const Interval own = is_held_off || !allows(rules.forced, t, 1) ? Interval{} : problem.range(t, i);
    const Interval range = unit.yield < 0 ? Interval{unit.yield * own.high, unit.yield * own.low}
                                          : Interval{unit.yield * own.low, unit.yield * own.high};
    const bool is_forced = !allows(rules.forced, t, 0);
    const bool is_free = !rules.must_run && t >= rules.held && !is_forced;
    reach.high += std::max({range.high, is_free ? 0 : -unlimited, most_on_trajectory(unit)});
    reach.low += is_free ? std::min(range.low, 0.0) : range.low;
    if (is_free) continue;
    if (range.low > 0 && !is_forced)
      kept_on.add(rules.must_run ? why_it_must_run(unit) : "the state before period 1", unit);
  }
  return reach;
}

std::optional<Finding> period_out_of_reach(const Problem& problem, std::size_t t) {
  Obstacles kept_on;
  Obstacles kept_off;
  const Interval reach = reach_in(problem, t, kept_on, kept_off);
  const double requirement = problem.requirement(t);
  const double slack = power_slack(requirement);
  const double uncovered = requirement + problem.reserve(t) - reach.high;
  if (requirement >= reach.low - slack && uncovered <= slack) return std::nullopt;
  const bool too_low = requirement < reach.low - slack;
  Finding finding = too_low || requirement > reach.high + slack
                        ? demand_finding(problem, t, too_low ? reach.low : reach.high, "")
                        : reserve_finding(problem, *problem.row_in(RowKind::reserve, t), uncovered);
  if (const std::string text = (too_low ? kept_on : kept_off).text(); !text.empty())
    finding.text += " (" + text + ")";
  return finding;
}

bool has_schedule_without_limits(Problem problem, Deadline& deadline, int threads) {
  problem.rows.resize(problem.rows.size() - problem.limits().size(), {});
  Search search(problem, deadline, 0.5, threads);
  commit_by_lagrange(search);
  return search.has_schedule();
}

/// If the only objective is the excess over a cap of the whole horizon, which is never 0, then states it in
/// the units' own curves, where prices find it at once. Returns what that takes off the objective.
double fold_priced_cap(Problem& problem) {
  const auto is_priced = std::not_fn(&CouplingRow::is_hard);
  const auto priced = std::ranges::find_if(problem.rows, is_priced);
  if (std::ranges::count_if(problem.rows, is_priced) != 1 || priced->kind != RowKind::cap ||
      priced->periods() != std::pair<std::size_t, std::size_t>(0, problem.periods()) ||
      priced->bounds.high > problem.reach_of(*priced).low || priced->shortfall_price != 1 ||
      problem.has_trajectories() || std::ranges::any_of(problem.resources, [](const Resource& unit) {
        return !unit.start_emissions.empty();
      }))
    return 0;
  const std::size_t pollutant = pollutant_of(priced->terms[0].quantity);
  for (const std::size_t i : priced->terms[0].members->units) {
    problem.resources[i].change_modes([&](Mode& mode) { mode.charge(pollutant, 1); });
  }
  const double constant = -priced->bounds.high;
  problem.rows.erase(priced);
  return constant;
}

Findings limits_at_fault(const Problem& problem, bool by_lagrange, Deadline& deadline, int threads) {
  return limits_out_of_reach(problem, [&](Problem least) -> std::optional<std::pair<Schedule, double>> {
    const double constant = by_lagrange ? fold_priced_cap(least) : 0;
    Search search(least, deadline, by_lagrange ? 1e-3 : 1e-6, threads);
    by_lagrange ? void(commit_by_lagrange(search)) : commit_by_milp(search);
    if (!search.has_schedule()) return std::nullopt;
    const Candidate& best = search.best();
    return std::pair(Schedule{best.dispatch.power, best.on, best.dispatch.scenarios},
                     search.bound() + constant);
  });
}

/// The first period that fails is from `first` to `last`, and missing its demand or reserve was no way out.
std::string cause_not_found(std::size_t first, std::size_t last, Deadline& deadline) {
  if (first == last && deadline.left() > 0) {
    return fmt::format(
        "no schedule gets through period {}, whatever its demand: the ramps, stop_limit or minimum times of "
        "a unit keep it from its range or its forced status there",
        last);
  }
  return fmt::format(
      "the demand and reserve cannot be met through period {}; the first that fails is {} or later, "
      "and the search for it ran out of time",
      last, first);
}

}  // namespace

Findings screen_commitment(const Problem& problem) {
  Findings findings = units_without_a_way(problem);
  if (!findings.empty() || problem.losses) return findings;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (auto finding = period_out_of_reach(problem, t)) findings.push_back(std::move(*finding));
  }
  return findings;
}

Findings explain_commitment(const Problem& problem, Deadline& deadline, int threads) {
  if (Findings units = units_without_a_way(problem); !units.empty()) return units;
  Findings screened = screen_commitment(problem);
  const bool is_large = problem.units() * problem.periods() > largest_explained;
  if (!screened.empty() && is_large) return screened;
  const bool prices = is_large && !lagrange_refusal(problem);
  if (prices && !problem.limits().empty() && has_schedule_without_limits(problem, deadline, threads))
    return limits_at_fault(problem, true, deadline, threads);

  const Problem bare = rules_only(problem);
  const auto least_miss = [&](const Relaxation& relaxation) {
    return least_commitment_miss(bare, relaxation, deadline);
  };
  std::size_t met = 0;
  std::size_t unmet = problem.limits().empty() ? problem.periods() : 0;
  const auto prefix_miss = [&](std::size_t periods) {
    std::optional<Miss> miss = least_miss(Relaxation::of_all({periods}));
    if (miss) (miss->proved ? unmet : met) = periods;
    return miss;
  };
  Findings first = first_failing_period(problem, prefix_miss, least_miss);
  if (first.empty() && screened.empty() && unmet > met) {
    const std::size_t offset = problem.first_period - 1;
    Finding& finding = first.emplace_back();
    finding.shortfall = {.rule = "balance", .period = offset + unmet, .amount = NAN};
    finding.text = cause_not_found(offset + met + 1, offset + unmet, deadline);
  }
  if (!first.empty() || !screened.empty()) return followed_by_later(std::move(first), std::move(screened));
  return limits_at_fault(problem, prices, deadline, threads);
}

}  // namespace ecodispatch
