#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "ecodispatch/model/case.hpp"
#include "ecodispatch/model/verdict.hpp"
#include "ecodispatch/study/commit.hpp"

namespace ecodispatch {

struct VerifyOptions {
  std::string
      minimize{};  ///< What the tool minimised: "cost", "fuel" or a pollutant; by default Case::minimize.
  std::map<std::string, double> prices{};  ///< Added to the objective per unit of each pollutant.
  std::vector<Cap> caps{};                 ///< Beside the case's own.
  VerifyTolerances tolerances{};
  double time_limit = 10;  ///< Seconds of search for a bound and a cheaper schedule; 0 for no search.
  int threads = 0;         ///< 0: one per core.
  std::function<bool(const Progress&)> progress{};  ///< As in CommitOptions.
  bool hold_commitment = false;  ///< Judges the dispatch alone, with the commitment that dispatch() keeps.
};

/// As read_solution(), but also takes a file that only claims infeasibility, and GLPK's file without names,
/// for a model exported with the same goal and caps.
[[nodiscard]] Submission read_submission(const std::filesystem::path& path, const Case& system,
                                         const VerifyOptions& options = {});

/// Whether a schedule is feasible, what it really costs, and whether it is optimal. Throws Error for bad
/// input.
[[nodiscard]] Verdict verify(const Case& system, const Submission& submission,
                             const VerifyOptions& options = {});

}  // namespace ecodispatch
