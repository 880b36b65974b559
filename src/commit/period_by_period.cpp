#include "commit/period_by_period.hpp"

#include <algorithm>

#include "commit/polish.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

/// No unit starts or stops in it.
Problem lone_period(const Problem& problem, const Commitment& on, std::size_t t) {
  Problem part = periods_of(problem, t, t + 1);
  for (std::size_t i = 0; i < part.units(); ++i) {
    Resource& unit = part.resources[i];
    unit.initially_on = on(t, i) != 0;
    unit.initial_power.reset();
    Switching& rules = unit.switching;
    rules.forced = {on(t, i)};
    rules.held = 0;
    rules.first_start_costs = {0};
    rules.fuel_prices.clear();
  }
  return part;
}

struct LonePeriod {
  Candidate best{};
  double bound = -unlimited;
  bool ran_out_of_time = true;
};

void search_lone_period(Search& search, const Problem& part, double seconds, const CommitOptions& options,
                        LonePeriod& period, MethodRun& run) {
  Deadline deadline(seconds, [&](double /*objective*/, double /*bound*/) { return search.report(); });
  deadline.allow_without_schedule(search.deadline().left());
  Search own(part, deadline, search.gap(), search.threads());
  own.offer(period.best);
  own.raise_bound(period.bound);
  std::ranges::copy(run_methods(own, options).methods, std::back_inserter(run.methods));
  period = {own.best(), own.bound(), !own.is_settled() && deadline.left() == 0};
}

void append_period(const Problem& problem, std::size_t t, const Solution& part, Solution& whole) {
  std::ranges::copy(part.power.row(0), whole.power.row(t).begin());
  if (!part.congestion.empty()) std::ranges::copy(part.congestion.row(0), whole.congestion.row(t).begin());
  whole.lambda.push_back(part.lambda.front());
  for (const auto& [row, prices] : part.row_prices) {
    whole.row_prices[row].resize(problem.periods());
    whole.row_prices[row][t] = prices.front();
  }
  auto price = part.limit_prices.begin();
  for (std::size_t k = 0; k < whole.limit_prices.size() && price != part.limit_prices.end(); ++k) {
    if (problem.limits()[k].periods().first == t) whole.limit_prices[k] = *price++;
  }
}

}  // namespace

bool falls_into_periods(const Problem& problem) {
  const auto ties = [](const Resource& unit) {
    return unit.limits_tie_periods() || unit.storage || unit.cycling || !unit.tiers.empty() ||
           !unit.trajectories.empty() || !unit.start_emissions.empty() || unit.quick_start.power > 0;
  };
  const auto is_short_cap = [](const CouplingRow& limit) {
    return limit.kind == RowKind::cap && limit.periods().second == limit.periods().first + 1;
  };
  return problem.periods() > 1 && problem.scenarios.empty() &&
         std::ranges::none_of(problem.resources, ties) && std::ranges::all_of(problem.limits(), is_short_cap);
}

MethodRun search_period_by_period(Search& search, const Commitment& on, const CommitOptions& options) {
  const Problem& problem = search.problem();
  const std::size_t periods = problem.periods();
  std::vector<LonePeriod> found(periods);
  MethodRun run;
  // The time that the easy periods leave goes to the others.
  for (auto open = std::ssize(found); open > 0;
       open = std::ranges::count(found, true, &LonePeriod::ran_out_of_time)) {
    for (std::size_t t = 0; t < periods && search.deadline().may_finish(); ++t) {
      if (!found[t].ran_out_of_time) continue;
      const double seconds = search.deadline().left() / static_cast<double>(open--);
      search_lone_period(search, lone_period(problem, on, t), seconds, options, found[t], run);
      if (found[t].bound == unlimited) search.raise_bound(unlimited);
      if (!found[t].best.dispatch.solved()) return run;
    }
    if (!search.report()) break;
  }

  const std::size_t places = problem.network ? problem.network->place_count() : 0;
  Candidate whole{on,
                  {.outcome = Outcome::solved,
                   .power = Grid<double>(periods, problem.columns(), 0),
                   .limit_prices = std::vector<double>(problem.limits().size()),
                   .congestion = Grid<double>(periods, places, 0)}};
  double bound = committed(problem, on).switching_cost;
  for (std::size_t t = 0; t < periods; ++t) {
    if (!found[t].best.dispatch.solved()) return run;
    bound += found[t].bound;
    append_period(problem, t, found[t].best.dispatch, whole.dispatch);
  }
  whole.objective = true_worth(problem, whole, false);
  search.offer(whole);
  search.raise_bound(bound);
  return run;
}

}  // namespace ecodispatch
