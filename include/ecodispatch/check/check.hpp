#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/result.hpp"
#include "ecodispatch/model/schedule.hpp"

namespace ecodispatch {

struct Tolerances {
  double power = 1e-6;     ///< MW by which any rule on output may be missed.
  double relative = 1e-9;  ///< The further share of its size by which a balance or reserve may be missed.
  double cap = 1e-8;       ///< The share by which a cap may be exceeded.
};

struct Violation {
  std::string rule{};      ///< balance, pmin, pmax, min_up, ramp_down, reserve, cap, ...
  std::string subject{};   ///< The unit, cap or line; empty for a rule of the system.
  std::size_t period = 0;  ///< From 1; 0 for a cap.
  double amount = 0;       ///< By how much the limit is missed: MW, hours or emission.
  double limit = 0;
};

/// What a schedule really does, recomputed from the case.
struct Audit {
  std::vector<Violation> violations{};  ///< In order of period, caps last.
  std::vector<Totals> units{};
  std::vector<double> losses{};              ///< MW per period.
  std::vector<std::vector<double>> flows{};  ///< MW by line and period.
  std::vector<double> capped{};              ///< The emissions that count toward each cap.
};

/// Tests every rule of the case. It shares no code with a solver. `threads` 0 means one per core.
[[nodiscard]] Audit check(const Case& system, const Schedule& schedule, const Tolerances& tolerances = {},
                          int threads = 0);

/// The rules that the commitment alone can break: min_up, min_down and must_run.
[[nodiscard]] std::vector<Violation> check_commitment(const Case& system, const Commitment& on);

/// A violation as a sentence.
[[nodiscard]] std::string describe(const Violation& violation);

}  // namespace ecodispatch
