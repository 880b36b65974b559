#pragma once

#include <optional>
#include <span>
#include <vector>

#include "milp/redispatch.hpp"

namespace ecodispatch {

/// The subproblems of Eco-SCUC's section 4.3 in one period: whether each security scenario can be reached
/// from a point of the master problem.
class SecurityCheck {
 public:
  /// "terms is at most limit" holds for every secure schedule, and not at the point.
  struct Cut {
    Expression terms;
    double limit;
  };
  struct Answer {
    std::vector<double> outputs;  ///< That miss the rules least.
    std::optional<Cut> cut{};
  };

  /// All must stay in place.
  SecurityCheck(const Problem& problem, const PlannedColumns& planned, std::size_t t,
                std::span<const double> x);

  /// Renewables can be spilled, so the outputs that served one scenario often serve the next, with no LP.
  [[nodiscard]] Answer solve(std::size_t scenario);

 private:
  struct Known {
    const Problem* problem;
    double periods_to_reach;
    std::vector<double> outputs;
  };

  [[nodiscard]] bool serves(const Known& known, const ScenarioProblem& scenario) const;
  [[nodiscard]] std::optional<Answer> solve_program(std::size_t scenario, bool elastic) const;

  const Problem& problem_;
  const PlannedColumns& planned_;
  std::size_t period_;
  std::span<const double> x_;
  std::vector<Known> known_;
};

/// The security scenarios, those with the least renewables for their demand first.
[[nodiscard]] std::vector<std::size_t> hardest_first(const Problem& problem, std::size_t t);

}  // namespace ecodispatch
