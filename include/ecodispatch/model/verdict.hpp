#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/schedule.hpp"

namespace ecodispatch {

/// The most that any output of a table shows. Both are 0 where the outputs are not rounded.
struct PrintedDigits {
  int decimals = 0;
  int significant = 0;
};

/// Whether a status says, in any solver's words, that there is no schedule.
[[nodiscard]] bool claims_infeasibility(std::string_view status);

/// Another tool's schedule, and what that tool says of it. The units are those of the case, in order.
struct Submission {
  Grid<double> power{};  ///< May be empty if the status claims infeasibility.
  /// As the tool gave it, which need not be whole. Where it is NaN, or the grid empty, the power decides.
  Grid<double> on{};
  std::string format{};  ///< json, csv, or the name of a solver.
  std::string status{};  ///< In the tool's own words.
  std::optional<double> objective{};
  std::optional<double> cost{};
  std::optional<double> bound{};
  std::map<std::string, double> emissions{};

  double rounding =
      0;  ///< The share by which its format may have moved a value, if that is beyond the tolerances.
  double cut_error = 0;          ///< Of an exported model: how far its objective may lie under the true one.
  bool has_raised_caps = false;  ///< Of an exported model: whether it is a little stricter than the case.
  /// The power in each scenario of the case. Where a security scenario has an empty grid, one is searched
  /// for.
  std::vector<Grid<double>> scenarios{};
  /// Where a kind that the case needs is empty, the values that miss the rules least are searched for.
  Actions actions{};
  std::vector<Actions> scenario_actions{};
  bool is_of_exported_model = false;
  PrintedDigits digits{};
  std::vector<std::string> warnings{};  ///< What was not read, or had to be guessed.
};

struct Tolerances {
  double power = 1e-6;     ///< MW by which any rule on output may be missed.
  double relative = 1e-9;  ///< The further share of its size by which a balance or reserve may be missed.
  double cap = 1e-8;       ///< The share by which a cap may be exceeded.
  /// MW under its threshold at which a device works, and beyond its border at which a cheaper cost segment
  /// applies; by default `power`.
  std::optional<double> threshold{};
};

/// Wide enough for the solvers' default tolerances, and for the 8 digits that CBC prints.
struct VerifyTolerances {
  Tolerances rules{.power = 1e-3, .relative = 1e-7, .cap = 1e-6};
  double integrality = 1e-5;  ///< How far a commitment may lie from 0 or 1.
  double claim = 1e-4;        ///< The share by which a claimed objective, cost or emission may be off.
  double gap = 1e-3;          ///< The share by which an optimal schedule may lie above the optimum.
};

struct Violation {
  std::string rule{};      ///< balance, pmin, pmax, min_up, ramp_down, reserve, cap, ...
  std::string subject{};   ///< The unit, cap or line; empty for a rule of the system.
  std::size_t period = 0;  ///< From 1; 0 for a cap.
  double amount = 0;       ///< By how much the limit is missed: MW, hours or emission.
  double limit = 0;
  std::string scenario{};        ///< Empty for the case's own series.
  int side = 0;                  ///< Of a balance or an island: 1 if the outputs are over it, -1 if under.
  bool within_rounding = false;  ///< Whether the digits given could cause it by themselves.
  std::string contingency{};     ///< The one that overloads the line, for the rule `contingency`.
};

/// A violation as a sentence.
[[nodiscard]] std::string describe(const Violation& violation);

enum class Optimality {
  optimal,      ///< Within the gap of a proved bound.
  not_optimal,  ///< It breaks a rule, or a checked schedule is cheaper by more than the gap.
  undecided,
};

enum class Truth { right, wrong, undecided };

[[nodiscard]] std::string_view to_string(Optimality optimality);
[[nodiscard]] std::string_view to_string(Truth truth);

/// A number that a submission states.
struct Claim {
  std::string name{};  ///< objective, cost, bound, or a pollutant.
  double claimed = 0;
  std::optional<double> actual{};  ///< For a bound, the least objective of any checked schedule.
  Truth truth = Truth::undecided;
  // Of an objective or a cost:
  bool within_rounding = false;  ///< Whether the digits given could cause the difference by themselves.
  bool impossible = false;       ///< Whether it lies under the proved bound, so that no schedule has it.
};

struct Verdict {
  std::vector<Violation> violations{};
  double objective = 0;  ///< This, the cost and the emissions are on the true curves.
  double cost = 0;
  std::map<std::string, double> emissions{};

  std::vector<Totals> units{};
  Totals system{};
  std::optional<AirQuality> air{};

  std::string format{};
  std::string claimed_status{};
  Truth status_truth = Truth::undecided;  ///< Of a claim to be optimal or infeasible.
  std::vector<Claim> claims{};

  std::optional<double> best_dispatch{};  ///< The objective of the best dispatch of the same commitment.
  Optimality optimality = Optimality::undecided;
  std::optional<double> bound{};    ///< No schedule has a lower objective.
  std::optional<double> gap{};      ///< (objective - bound) / |objective|
  std::string method{};             ///< That proved the bound.
  std::optional<Result> cheaper{};  ///< The best schedule found, if it is cheaper. It has passed the checker.

  VerifyTolerances tolerances{};
  std::string note{};
  std::vector<std::string> warnings{};
  double solve_seconds = 0;

  // The shortfalls that the case allows at a price, in MW by period. They break no rule.
  NamedSeries unserved{};          ///< By bus.
  NamedSeries overloads{};         ///< By line or interface.
  NamedSeries missing_reserves{};  ///< By reserve.
  double shortfall_cost = 0;       ///< In `objective`, not in `cost`.

  /// False for a bare claim of infeasibility. Its objective and cost are NaN, and `cheaper` refutes it.
  bool has_schedule = true;
  std::string reason{};  ///< Under such a claim, why there is no schedule, or why that is not known.
  bool held_commitment = false;
  Optimality dispatch_optimality = Optimality::undecided;  ///< Among the schedules of the same commitment.

  [[nodiscard]] bool feasible() const { return has_schedule && violations.empty(); }
  [[nodiscard]] bool has_wrong_claim() const;
};

}  // namespace ecodispatch
