#pragma once

#include "commit/methods.hpp"
#include "ecodispatch/model/commit_options.hpp"

// Which commitment methods run, and in what order.
namespace ecodispatch {

/// What a run of the commitment methods came to, beside the schedule and the bound.
struct MethodRun {
  std::vector<CommitMethod> methods{};  ///< The one that was chosen, then any that it went on to.
  std::optional<HullPrices> hull{};
};

/// As in "lagrange+milp", or "dispatch" if none was needed.
[[nodiscard]] std::string joined_names(std::vector<CommitMethod> methods);

/// Improves a search with the method asked for, or with those that suit it. Throws Error if the method
/// refuses the problem.
MethodRun run_methods(Search& search, const CommitOptions& options);

struct CommitStep {
  MethodRun run;
  Candidate best;
  double bound;  ///< Infinite if there is proved to be no schedule.

  [[nodiscard]] bool has_schedule() const { return best.dispatch.solved(); }
};

/// A whole search. `trace` may be null.
[[nodiscard]] CommitStep commit_step(const Problem& problem, const CommitOptions& options, Deadline& deadline,
                                     std::vector<TraceTable>* trace = nullptr);

/// Why a step has no schedule.
struct Failure {
  bool is_proved;
  Findings findings{};
  std::string remark{};  ///< The reason if nothing is proved; otherwise what follows the findings.
};

[[nodiscard]] Failure failure_of(const Problem& problem, const CommitStep& step, Deadline& deadline,
                                 int threads);

/// The gap that counts, which no solver here can prove below that of a dispatch.
[[nodiscard]] inline double gap_of(const CommitOptions& options) {
  return std::max(options.gap, dispatch_gap);
}

/// Passes a search's reports on to the user. Both must stay in place.
[[nodiscard]] Deadline::Listener listener_for(const std::function<bool(const Progress&)>& progress,
                                              const Stopwatch& stopwatch, std::size_t window = 1,
                                              std::size_t windows = 1);

}  // namespace ecodispatch
