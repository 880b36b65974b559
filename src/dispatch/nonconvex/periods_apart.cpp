#include "dispatch/nonconvex/periods_apart.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/coupling.hpp"
#include "dispatch/nonconvex/period_sweep.hpp"

namespace ecodispatch {
namespace {

// Of the gap, for each period's search. Under long limits most is left for the way from prices to a schedule.
constexpr double periods_share_of_gap = 0.4;
constexpr double priced_share_of_gap = 0.04;

bool all_have_outputs(const PeriodAnswers& answers) {
  return !answers.empty() &&
         std::ranges::none_of(answers, [](const PeriodAnswer& answer) { return answer.power.empty(); });
}

LongLimitsAnswer search_each_period(const PeriodSweep& sweep) {
  PeriodAnswers answers(sweep.problem.periods());
  const auto is_done = [&](const PeriodAnswer& answer) {
    return answer.is_finished || (!answer.power.empty() &&
                                  answer.objective - answer.bound <= sweep.gap * std::abs(answer.objective));
  };
  const auto search = [&](std::size_t t, const PeriodGoal& goal) {
    if (is_done(answers[t])) return;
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
  // Most periods close at once, so a wide gap is used only where it is needed.
  PeriodSweep first = sweep;
  first.gap = std::min(sweep.gap, periods_share_of_gap * dispatch_gap);
  if (!is_alone) first.for_each(sweep.first_nodes(), search);
  const bool is_in_vain =
      total_bound() == unlimited ||
      (all_have_outputs(answers) && !obeys_system_rules(sweep.problem, sweep.power_of(answers)));
  if (!is_in_vain && !std::ranges::all_of(answers, is_done)) sweep.for_each(SIZE_MAX, search);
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

  const PeriodSweep sweep{problem, models,
                          has_long_limits ? priced_share_of_gap * gap : periods_share_of_gap * gap, deadline,
                          threads};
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
