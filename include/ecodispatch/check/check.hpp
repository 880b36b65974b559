#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/schedule.hpp"
#include "ecodispatch/model/verdict.hpp"

namespace ecodispatch {

/// What a schedule really does, recomputed from the case.
struct Audit {
  std::vector<Violation> violations{};  ///< In order of period, caps last.
  std::vector<Totals> units{};
  std::vector<double> losses{};  ///< MW per period.
  std::vector<double> spare{};   ///< MW of reserve per period, in a case with a reserve rule.
  std::map<std::size_t, double> allowed_shortfalls{};  ///< MW of reserve, by period from 1.
  std::vector<std::vector<double>> flows{};            ///< MW by line and period.
  std::vector<double> capped{};  ///< The emissions that count toward each of all_caps().
  std::map<std::string, std::vector<double>> stored{};  ///< MWh by storage unit, at the end of each period.
  std::vector<ScenarioResult> scenarios{};
  std::optional<AirQuality> air{};  ///< With stochastic scenarios, its penalty is the expected one.
  std::vector<std::vector<double>> overloads{};  ///< Priced ones, in MW by line and period; empty for none.
  std::vector<FlowResult> interfaces{};          ///< Without their prices, as `reserves` are.
  std::vector<ReserveResult> reserves{};
  double link_cost = 0;  ///< This and the next are expected ones too.
  double shortfall_cost = 0;
  std::vector<ContingencyResult> contingencies{};  ///< Without their prices.
};

/// Tests every rule of the case. It reads the Case, and uses nothing of a solver or of the Problem that they
/// solve. `threads` 0 means one per core.
[[nodiscard]] Audit check(const Case& system, const Schedule& schedule, const Tolerances& tolerances = {},
                          int threads = 0);

/// The rules that the commitment alone can break: min_up, min_down, must_run, outage, forced_status and
/// start_time.
[[nodiscard]] std::vector<Violation> check_commitment(const Case& system, const Commitment& on);

}  // namespace ecodispatch
