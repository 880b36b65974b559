#include "dispatch/coupling.hpp"
#include "dispatch/methods.hpp"
#include "dispatch/period/period_solver.hpp"

namespace ecodispatch {

Solution solve_reciprocal(const Problem& problem) {
  const Pieces pieces(problem);
  const CurveTable curves = pieces.objective();
  PeriodSolver solver(pieces, problem.losses);
  solver.load(curves);
  std::vector<double> factors;
  for (const Resource& unit : problem.resources) factors.push_back(unit.penalty_factor);

  // No lambda is given: the multiplier of eq. 4.48 is not what one more MW emits.
  Solution solution{.outcome = Outcome::solved,
                    .power = Grid<double>(problem.periods(), problem.units(), 0),
                    .lambda = std::vector<std::optional<double>>(problem.periods())};
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    pieces.fill(t, solver.box());
    if (!solver.solve_reciprocal(problem.requirement(t), factors)) {
      return {.failure = "the reciprocal penalty factors do not settle in period " + std::to_string(t + 1)};
    }
    pieces.join(solver.x(), solution.power.row(t));
  }
  if (obeys_coupling(problem, solution.power)) return solution;
  return {.failure = "with reciprocal penalty factors, the losses eat into the reserve"};
}

}  // namespace ecodispatch
