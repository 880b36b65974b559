#pragma once

#include <functional>
#include <optional>
#include <string>

#include "dispatch/solution.hpp"
#include "model/stopwatch.hpp"
#include "problem/commit_problem.hpp"

namespace ecodispatch {

/// When a search must end, and who hears how it is going.
class Deadline {
 public:
  /// Takes the best objective and the bound, either of which may be infinite. False asks the search to stop.
  using Listener = std::function<bool(double, double)>;

  explicit Deadline(double seconds = unlimited, Listener listener = {})
      : seconds_(seconds), listener_(std::move(listener)) {}

  /// Lets the search go on for so many seconds in all while it has no schedule.
  void allow_without_schedule(double seconds) { without_schedule_ = seconds; }

  [[nodiscard]] double left() const {
    const double allowed = has_schedule_ ? seconds_ : std::max(seconds_, without_schedule_);
    return interrupted_ ? 0 : std::max(allowed - stopwatch_.seconds(), 0.0);
  }
  [[nodiscard]] bool interrupted() const { return interrupted_; }
  /// Tells the listener, and says whether there is time to go on.
  bool report(double objective, double bound) {
    has_schedule_ = objective < unlimited;
    interrupted_ |= listener_ && !listener_(objective, bound);
    return left() > 0;
  }

 private:
  Stopwatch stopwatch_;
  double seconds_;
  Listener listener_;
  double without_schedule_ = 0;
  bool has_schedule_ = false;
  bool interrupted_ = false;
};

/// A commitment with its exact dispatch.
struct Candidate {
  Commitment on{};
  Solution dispatch{};
  double objective = unlimited;  ///< Infinite if there is no dispatch.
  double bound = -unlimited;  ///< On any dispatch of this commitment; infinite if there is proved to be none.
};

/// The best schedule and bound so far, which one method can hand to the next.
class Search {
 public:
  Search(const CommitProblem& open, Deadline& deadline, double gap, int threads)
      : open_(open), deadline_(deadline), gap_(gap), threads_(threads) {}

  [[nodiscard]] const CommitProblem& open() const { return open_; }
  [[nodiscard]] Deadline& deadline() { return deadline_; }
  [[nodiscard]] double gap() const { return gap_; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] const Candidate& best() const { return best_; }
  [[nodiscard]] Candidate take_best() { return std::move(best_); }
  [[nodiscard]] bool has_schedule() const { return best_.objective < unlimited; }
  /// Infinite once the problem is proved infeasible.
  [[nodiscard]] double bound() const { return bound_; }
  /// Whether a schedule with this objective would be within the gap of this bound.
  [[nodiscard]] bool closes(double objective, double bound) const;
  [[nodiscard]] bool is_settled() const { return bound_ == unlimited || closes(best_.objective, bound_); }

  /// Dispatches a commitment that obeys the switching rules, and keeps it if it is the best.
  Candidate consider(Commitment on);
  /// Keeps a candidate if it is the best.
  void offer(const Candidate& candidate) {
    if (candidate.objective < best_.objective) best_ = candidate;
  }
  /// Replaces the best schedule's dispatch by that of the exact method, if that finds one.
  void redispatch_best();
  void set_gap(double gap) { gap_ = gap; }
  void raise_bound(double bound) { bound_ = std::max(bound_, std::min(bound, best_.objective)); }
  /// False once the time is up.
  bool report() { return deadline_.report(best_.objective, bound_); }

 private:
  const CommitProblem& open_;
  Deadline& deadline_;
  double gap_;
  int threads_;
  Candidate best_;
  double bound_ = -unlimited;
};

}  // namespace ecodispatch
