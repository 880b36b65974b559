#include "dispatch/congested/congested.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

namespace ecodispatch {
namespace {

/// Each block begins without an active set.
constexpr std::size_t periods_per_network_block = 12;

TraceTable trace_of(std::span<const CongestedAnswer> periods, std::size_t first_period) {
  TraceTable table{"Dual active set", {"period", "steps", "active flowgates", "bound"}};
  for (const CongestedAnswer& own : periods) {
    table.rows.push_back(
        {static_cast<double>(first_period + table.rows.size()), static_cast<double>(own.steps),
         static_cast<double>(std::ranges::count(own.prices, RowKind::line, &PeriodPrice::kind)), own.bound});
  }
  return table;
}

void join_periods(const Problem& problem, std::span<const CongestedAnswer> periods, Solution& solution) {
  for (const Outcome outcome : {Outcome::impossible, Outcome::failed, Outcome::solved}) {
    solution.outcome = outcome;
    if (std::ranges::count(periods, outcome, &CongestedAnswer::outcome) > 0) break;
  }
  if (!solution.solved()) return;
  double bound = problem.switching_cost;
  for (std::size_t i = 0; i < problem.units(); ++i) bound += problem.trajectory_objective(i);
  for (std::size_t t = 0; t < periods.size(); ++t) {
    bound += periods[t].bound;
    solution.lambda.push_back(periods[t].lambda);
    for (const PeriodPrice& price : periods[t].prices)
      add_price(solution.row_prices, {.kind = price.kind, .period = t, .item = price.item}, periods.size(),
                price.multiplier);
  }
  solution.bound = bound;
  solution.limit_prices.resize(problem.rows_of(RowKind::cap).size());
}

}  // namespace

void NetworkDispatch::state_lines(const Problem& problem, StatedLines& lines) const {
  for (std::size_t t = 0; t < periods.size(); ++t) {
    for (const PeriodPrice& price : periods[t].prices) {
      if (price.kind == RowKind::line) lines.add(problem, t, price.item, price.is_above);
    }
  }
}

NetworkDispatch dispatch_on_network(const Problem& problem, const Settings& settings,
                                    const Grid<double>* held) {
  const std::size_t periods = problem.periods();
  NetworkDispatch all{{.power = held != nullptr ? *held : Grid<double>(periods, problem.columns(), 0),
                       .congestion = Grid<double>(periods, problem.network->place_count(), 0)},
                      std::vector<CongestedAnswer>(periods)};
  // Only the caller's thread may ask the settings.
  std::atomic<bool> is_stopped = false;
  const auto goes_on = [&, caller = std::this_thread::get_id()] {
    if (std::this_thread::get_id() == caller && settings.is_stopped()) is_stopped = true;
    return !is_stopped;
  };
  const std::size_t work =
      periods > periods_per_network_block ? periods * (problem.units() + problem.network->limits.size()) : 0;
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(work, settings.threads))
  for (std::size_t first = 0; first < periods; first += periods_per_network_block) {
    NetworkPeriod solver(problem, goes_on);
    for (std::size_t t = first; t < std::min(first + periods_per_network_block, periods) && !is_stopped; ++t)
      all.periods[t] =
          solver.solve(t, held != nullptr, all.solution.power.row(t), all.solution.congestion.row(t));
  }
  join_periods(problem, all.periods, all.solution);
  if (settings.trace != nullptr) settings.trace->push_back(trace_of(all.periods, problem.first_period));
  return all;
}

bool is_relaxed_by_network_periods(const Problem& problem) {
  return !problem.losses && std::ranges::none_of(problem.resources, [](const Resource& unit) {
    return unit.storage || unit.cycling || unit.has_choices();
  });
}

}  // namespace ecodispatch
