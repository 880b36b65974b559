#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ecodispatch/model/case.hpp"

namespace ecodispatch {

enum class CommitMethod {
  automatic,  ///< dp where it is exact and quick, otherwise lagrange, or milp. Result::method says which.
  dp,         ///< Exact dynamic programming, where only minimum times and start costs tie the periods.
  lagrange,   ///< Lagrangian relaxation with a dive, for fleets of any size. milp closes what gap is left.
  milp,       ///< A mixed-integer program on HiGHS, with cuts for the curves.
  priority,   ///< The textbook's dynamic program on a priority list. It proves nothing.
  paths,      ///< The same over all combinations, keeping a few paths per period.
  benders,    ///< milp as a master problem, with cuts from the lines and the security scenarios.
};

[[nodiscard]] std::string_view to_string(CommitMethod method);

struct Progress {
  double seconds = 0;
  std::optional<double> objective{};  ///< Of the best schedule so far, before its exact dispatch.
  std::optional<double> bound{};
  std::size_t window = 1;  ///< Of a rolling horizon, from 1.
  std::size_t windows = 1;
};

struct CommitOptions {
  CommitMethod method = CommitMethod::automatic;
  std::string minimize{};                  ///< "cost", "fuel" or a pollutant; by default Case::minimize.
  std::map<std::string, double> prices{};  ///< Added to the objective per unit of each pollutant.
  std::vector<Cap> caps{};                 ///< Beside the case's own.
  double gap = 1e-3;              ///< At or within it the status is optimal. Below 1e-8 it counts as 1e-8.
  double time_limit = unlimited;  ///< Seconds. The best schedule's last dispatch may take one more.
  std::size_t paths = 50;         ///< Kept per period by `priority` and `paths`.
  std::size_t window = 0;         ///< The periods fixed per step of a rolling horizon; 0 for one step.
  std::size_t lookahead = 24;     ///< The further periods that each step sees.
  int threads = 0;                ///< 0: one per core.
  /// Called often, on the calling thread; it must not throw. Returning false ends the search as the time
  /// limit does.
  std::function<bool(const Progress&)> progress{};
  bool trace = false;  ///< Keep the iterations in Result::trace.
};

}  // namespace ecodispatch
