#include "dispatch/nonconvex/periods_apart.hpp"

#include <algorithm>

#include "dispatch/coupling.hpp"
#include "dispatch/nonconvex/period_sweep.hpp"

namespace ecodispatch {
namespace {

bool all_have_outputs(const PeriodAnswers& answers) {
  return !answers.empty() &&
         std::ranges::none_of(answers, [](const PeriodAnswer& answer) { return answer.power.empty(); });
}

LongLimitsAnswer search_each_period(const PeriodSweep& sweep) {
  PeriodAnswers answers(sweep.problem.periods());
  const auto search = [&](std::size_t t, const PeriodGoal& goal) {
    if (answers[t].is_finished) return;
    PeriodAnswer again = search_period(sweep.models.model(t), goal);
    const double bound = std::max(answers[t].bound, again.bound);
    if (again.objective <= answers[t].objective) answers[t] = std::move(again);
    answers[t].bound = bound;
  };
  const auto total_bound = [&] {
    double sum = 0;
    for (const PeriodAnswer& answer : answers) sum += answer.bound;
    return sum;
  };
  const bool is_alone = answers.size() == 1 && !sweep.problem.network;
  if (!is_alone) sweep.for_each(PeriodSweep::first_nodes, search);
  const bool is_in_vain =
      total_bound() == unlimited ||
      (all_have_outputs(answers) && !obeys_system_rules(sweep.problem, sweep.power_of(answers)));
  if (!is_in_vain && !std::ranges::all_of(answers, &PeriodAnswer::is_finished))
    sweep.for_each(SIZE_MAX, search);
  const double bound = total_bound();
  return {std::move(answers), bound};
}

void add_searched_prices(const Problem& problem, std::span<const CouplingRow* const> rows,
                         std::span<const double> prices, Solution& solution) {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k]->kind == RowKind::cap)
      solution.limit_prices[rows[k] - problem.rows_of(RowKind::cap).data()] = prices[k];
    add_price(solution.row_prices, *rows[k], problem.periods(),
              is_limit(rows[k]->kind) ? -prices[k] : prices[k]);
  }
}

}  // namespace

Solution solve_nonconvex_periods(const Problem& problem, double gap, Deadline& deadline, int threads) {
  if (!PeriodModels::can_state(problem)) return {};
  const PeriodModels models(problem);
  const bool has_long_limits = !models.long_limits().empty();
  // The prices of long limits take a part of the gap, and the way from them to a schedule the most.
  const PeriodSweep sweep{problem, models, has_long_limits ? gap / 25 : 0.4 * gap, deadline, threads};
  const LongLimitsAnswer found = has_long_limits ? price_long_limits(sweep) : search_each_period(sweep);
  if (found.bound == unlimited) return {Outcome::impossible};
  Solution solution{.bound = found.bound + problem.switching_cost};
  if (!all_have_outputs(found.periods)) return solution;
  solution.power = sweep.power_of(found.periods);
  if (!obeys_system_rules(problem, solution.power)) return solution;

  solution.outcome = Outcome::solved;
  solution.limit_prices.resize(problem.rows_of(RowKind::cap).size());
  add_searched_prices(problem, models.long_limits(), found.prices, solution);
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    solution.lambda.emplace_back(found.periods[t].lambda);
    add_searched_prices(problem, models.rows(t), found.periods[t].cap_prices, solution);
  }
  return solution;
}

}  // namespace ecodispatch
