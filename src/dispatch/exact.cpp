#include <cmath>

#include "dispatch/congested/sifting.hpp"
#include "dispatch/coupling.hpp"
#include "dispatch/methods.hpp"
#include "dispatch/prices/by_prices.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/simplex.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

/// Of the lines' rows. With fewer, a whole program is quick.
constexpr std::size_t least_weights_for_sifting = 5000;

Solution solve_together(const Problem& problem, const Settings& settings, Scope& scope) {
  return solve_with_lines(problem, scope, [&](const Transcription& stated) {
    // Storage leaves many ties, among which a vertex is the plainest to read.
    constexpr std::size_t most_variables_for_a_vertex = 20'000;
    if (problem.has_storage() && stated.program().variables.size() <= most_variables_for_a_vertex &&
        is_linear(stated.program())) {
      ProgramPoint vertex = solve_simplex(stated.program(), settings);
      if (vertex.outcome == Outcome::solved) return vertex;
    }
    ProgramPoint point = solve_interior(stated.program(), settings);
    if (point.outcome != Outcome::solved || point.gap <= 1e-9 || !is_linear(stated.program())) return point;
    // It stalls where ramps leave a linear program no interior.
    ProgramPoint vertex = solve_simplex(stated.program(), settings);
    return vertex.outcome == Outcome::solved ? vertex : point;
  });
}

/// Whether the answer to a relaxation obeys all the rules, and costs no more than its bound.
bool settles(const Problem& problem, const Solution& relaxed) {
  constexpr double closed_gap = 1e-9;
  if (!relaxed.solved() || !obeys_system_rules(problem, relaxed.power)) return false;
  const double objective = problem.objective_at(relaxed.power);
  return objective - *relaxed.bound <= closed_gap * std::abs(objective);
}

/// Dispatches each period alone on the network. Where that is not the answer, it shows which lines bind, and
/// becomes the `guess` if there is no better one.
Solution solve_congested(const Problem& problem, const Settings& settings, Scope& scope, Solution& guess) {
  const bool is_relaxation = is_relaxed_by_network_periods(problem);
  const Grid<double> idle(problem.has_storage() ? problem.periods() : 0, problem.columns(), 0);
  NetworkDispatch apart = dispatch_on_network(problem, settings, idle.empty() ? nullptr : &idle);
  if (is_relaxation && (apart.solution.outcome == Outcome::impossible || settles(problem, apart.solution)))
    return std::move(apart.solution);
  if (!fits_one_program(problem)) return {};
  apart.state_lines(problem, scope.lines);
  if (!apart.solution.solved()) return {};
  if (scope.lines.size() * problem.units() >= least_weights_for_sifting) {
    Solution sifted = solve_by_sifting(problem, settings, apart.solution, scope);
    if (sifted.solved()) return sifted;
  }
  if (is_relaxation && problem.limits().empty()) guess = std::move(apart.solution);
  return {};
}

/// Lets storage charge and discharge at once.
Solution solve_relaxed(const Problem& problem, const Settings& settings, Scope& scope) {
  Solution solution = has_separate_periods(problem) ? solve_periods_apart(problem, settings) : Solution{};
  if (solution.outcome == Outcome::impossible) return solution;
  if (solution.solved() && obeys_coupling(problem, solution.power)) return solution;
  if (problem.has_line_limits()) {
    Solution congested = solve_congested(problem, settings, scope, solution);
    if (congested.outcome != Outcome::failed) return congested;
  }
  if (!fits_one_program(problem)) return too_large_for_one_program();

  // Where losses are not convex, the relaxation's bound can be the better one.
  const double relaxed_bound = solution.bound.value_or(-unlimited);
  const auto with_best_bound = [&](Solution together) {
    if (together.solved()) together.bound = std::max(*together.bound, relaxed_bound);
    return together;
  };
  if (solution.solved() && scope.lines.size() == 0) state_overloaded_lines(problem, solution.power, scope);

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

}  // namespace

Solution solve_exact(const Problem& problem, const Settings& settings) {
  Scope scope;
  Solution relaxed = solve_relaxed(problem, settings, scope);
  if (!relaxed.solved() || !hold_storage_directions(problem, relaxed.power, scope)) return relaxed;
  Solution held = solve_together(problem, settings, scope);
  if (!held.solved()) return {.bound = relaxed.bound};
  // Where holding costs nothing, the relaxation's prices are the optimum's, and those held need not be.
  if (*held.bound - *relaxed.bound > 1e-9 * std::abs(*held.bound)) {
    held.bound = relaxed.bound;
    return held;
  }
  relaxed.power = std::move(held.power);
  return relaxed;
}

}  // namespace ecodispatch
