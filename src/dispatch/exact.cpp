#include "dispatch/coupling.hpp"
#include "dispatch/methods.hpp"
#include "dispatch/prices/price_search.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/simplex.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

Solution solve_periods_apart(const Problem& problem, const Settings& settings) {
  PriceSearch search(problem, settings);
  if (problem.limits.empty()) {
    const DualPoint point = search.dispatch.at({}, settings.trace);
    return point.solved ? search.finish(point) : Solution{};
  }
  Solution solution = newton_on_prices(search);
  if (solution.outcome == Outcome::failed && !problem.losses &&
      problem.limits.size() <= most_limits_for_cuts) {
    solution = cuts_on_prices(search);
  }
  if (search.trace) settings.trace->push_back(std::move(*search.trace));
  return solution;
}

Solution solve_together(const Problem& problem, const Settings& settings, Scope& scope) {
  return solve_with_lines(problem, scope, [&](const Transcription& stated) {
    ProgramPoint point = solve_interior(stated.program(), settings.trace);
    if (point.outcome != Outcome::solved || point.gap <= 1e-9 || !is_linear(stated.program())) return point;
    // It stalls where ramps leave a linear program no interior.
    ProgramPoint vertex = solve_simplex(stated.program());
    return vertex.outcome == Outcome::solved ? vertex : point;
  });
}

}  // namespace

Solution solve_exact(const Problem& problem, const Settings& settings) {
  Solution solution = solve_periods_apart(problem, settings);
  if (solution.outcome == Outcome::impossible) return solution;
  if (solution.solved() && obeys_coupling(problem, solution.power)) return solution;
  if (!fits_one_program(problem)) return too_large_for_one_program();

  // Where losses are not convex, the relaxation's bound can be the better one.
  const double relaxed_bound = solution.bound.value_or(-unlimited);
  const auto with_best_bound = [&](Solution together) {
    if (together.solved()) together.bound = std::max(*together.bound, relaxed_bound);
    return together;
  };
  Scope scope;
  if (solution.solved()) state_overloaded_lines(problem, solution.power, scope);

  // In a large problem few ramps bind, and each one stated makes the factorisation denser.
  constexpr std::size_t small_problem = 5000;
  if (problem.periods() * problem.units() > small_problem) {
    Commitment watched(problem.periods(), problem.units(), 0);
    scope.ramps = &watched;
    for (int round = 0; round < 3 && solution.solved(); ++round) {
      watch_ramps(problem, solution.power, watched);
      solution = with_best_bound(solve_together(problem, settings, scope));
      if (solution.outcome == Outcome::impossible) return solution;
      if (solution.solved() && obeys_coupling(problem, solution.power)) return solution;
    }
    scope.ramps = nullptr;
  }
  return with_best_bound(solve_together(problem, settings, scope));
}

}  // namespace ecodispatch
