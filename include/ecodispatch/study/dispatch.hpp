#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/commit_options.hpp"
#include "ecodispatch/model/result.hpp"

namespace ecodispatch {

enum class DispatchMethod {
  exact,    ///< The optimum, proved by a dual bound.
  curtail,  ///< The heuristic of Obessis 1992. Its bound is the exact method's.
  newton,   ///< Newton-Raphson on the optimality conditions.
};

[[nodiscard]] std::string_view to_string(DispatchMethod method);

struct DispatchOptions {
  DispatchMethod method = DispatchMethod::exact;
  std::string minimize{};                  ///< "cost", "fuel" or a pollutant; by default Case::minimize.
  std::map<std::string, double> prices{};  ///< Added to the objective per unit of each pollutant.
  std::vector<Cap> caps{};                 ///< Beside the case's own.
  /// Each company dispatches its units and shares against its own demand, and the shares are summed.
  bool by_company = false;
  /// Minimum-emission dispatches use the thesis's reciprocal penalty factors, which do not minimise
  /// emissions.
  bool reciprocal_factors = false;
  bool trace = false;  ///< Keep the iterations in Result::trace.
  int threads = 0;     ///< 0: one per core. The result does not depend on it.
  /// Seconds, for a case whose dispatch has choices to search: non-convex curves, thresholds, tiers, steps or
  /// storage.
  double time_limit = 30;
  std::function<bool(const Progress&)> progress{};  ///< As in CommitOptions.
  /// At which such a search ends. By default dispatch_gap, or 0.001 where ramps or other rules tie non-convex
  /// periods together.
  std::optional<double> gap{};
};

/// Sets the output of every unit in every period, with the commitment as the case gives it.
/// Throws Error for bad input, or for a case that the method cannot model.
[[nodiscard]] Result dispatch(const Case& system, const DispatchOptions& options = {});

/// One company's units and shares against its own demand. A share s of a unit has the curves s * F(P / s).
[[nodiscard]] Case company_case(const Case& system, const std::string& company);

}  // namespace ecodispatch
