#pragma once

#include <string_view>
#include <vector>

#include "dispatch/solution.hpp"
#include "model/deadline.hpp"

namespace ecodispatch {

/// A commitment with its exact dispatch.
struct Candidate {
  Commitment on{};
  Solution dispatch{};
  double objective = unlimited;  ///< Infinite if there is no dispatch.
  double bound = -unlimited;  ///< On any dispatch of these decisions; infinite if there is proved to be none.
};

/// One cell of a row of the trace.
struct Logged {
  template <typename Number>
  Logged(std::string_view name, Number number) : column(name), value(static_cast<double>(number)) {}

  std::string_view column;
  double value;
};

/// The best schedule and bound so far, which one method can hand to the next.
class Search {
 public:
  /// The problem, the deadline and the trace, which may be null, must stay in place.
  Search(const Problem& problem, Deadline& deadline, double gap, int threads,
         std::vector<TraceTable>* trace = nullptr);

  /// The same search so far, to go on under another deadline.
  [[nodiscard]] Search under(Deadline& deadline) const;
  /// The same for a task on one thread, without the trace.
  [[nodiscard]] Search aside(Deadline& deadline) const;
  /// A new search of the same problem, which is content with almost any schedule.
  [[nodiscard]] Search rough(Deadline& deadline) const;

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] Deadline& deadline() { return *deadline_; }
  [[nodiscard]] double gap() const { return gap_; }
  [[nodiscard]] int threads() const { return threads_; }
  /// For a dispatch within the search.
  [[nodiscard]] Settings dispatch_settings() const;
  [[nodiscard]] const Candidate& best() const { return best_; }
  [[nodiscard]] Candidate take_best() { return std::move(best_); }
  [[nodiscard]] bool has_schedule() const { return best_.objective < unlimited; }
  /// Infinite once the problem is proved infeasible. Only rounding is taken off a bound above the best
  /// schedule.
  [[nodiscard]] double bound() const {
    return is_contradicted() ? bound_ : std::min(bound_, best_.objective);
  }
  /// Whether the bound lies above a schedule, which can only be a fault of ours.
  [[nodiscard]] bool is_contradicted() const;
  /// Whether a schedule with this objective would be within the gap of this bound.
  [[nodiscard]] bool closes(double objective, double bound) const;
  /// A bound that would settle the search, with its best schedule.
  [[nodiscard]] double closing_bound() const;
  [[nodiscard]] bool is_settled() const { return bound_ == unlimited || closes(best_.objective, bound_); }

  /// Dispatches a commitment that obeys the switching rules, and keeps it if it is the best. Not for a
  /// problem with choices or scenarios.
  Candidate consider(Commitment on);
  /// Keeps a candidate if it is the best.
  void offer(const Candidate& candidate) {
    if (candidate.objective < best_.objective) best_ = candidate;
  }
  /// Replaces the best schedule's dispatch by that of the exact method, if that finds one as good.
  void redispatch_best();
  void set_gap(double gap) { gap_ = gap; }
  /// It must hold for every schedule of the problem, the best so far included.
  void raise_bound(double bound) { bound_ = std::max(bound_, bound); }
  /// False once the time is up.
  bool report() { return deadline_->report(best_.objective, bound()); }
  /// Adds a row to the trace's last table, or to a new one if that has another title.
  void log(std::string_view title, std::initializer_list<Logged> cells);

 private:
  const Problem* problem_;
  Deadline* deadline_;
  double gap_;
  int threads_;
  std::vector<TraceTable>* trace_;
  Candidate best_;
  double bound_ = -unlimited;
};

}  // namespace ecodispatch
