#include "commit/search.hpp"

#include <cmath>
#include <utility>

#include "dispatch/infeasible/explain.hpp"
#include "model/columns.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {

Search::Search(const Problem& problem, Deadline& deadline, double gap, int threads,
               std::vector<TraceTable>* trace)
    : problem_(&problem), deadline_(&deadline), gap_(gap), threads_(threads), trace_(trace) {}

Search Search::under(Deadline& deadline) const {
  Search same = *this;
  same.deadline_ = &deadline;
  return same;
}

Search Search::aside(Deadline& deadline) const {
  Search same = under(deadline);
  same.threads_ = 1;
  same.trace_ = nullptr;
  return same;
}

Search Search::rough(Deadline& deadline) const {
  constexpr double rough_gap = 0.01;
  return {*problem_, deadline, std::max(gap_, rough_gap), threads_};
}

Settings Search::dispatch_settings() const {
  return {.threads = threads_, .goes_on = [deadline = deadline_] { return deadline->may_finish(); }};
}

// A solver's tolerances count against the size of the costs, even where they sum to nothing.
bool Search::is_contradicted() const {
  const double excess = bound_ - best_.objective;
  if (!(excess > 1e-6 * std::abs(best_.objective))) return false;
  const Interval range = problem_->objective_range();
  return excess > 1e-9 * (1 + range.high - range.low);
}

bool Search::closes(double objective, double bound) const {
  // The checker's objective differs from ours in the last digits, and must be within the gap too.
  return objective < unlimited && objective - bound <= 0.999 * gap_ * std::abs(objective) + 1e-12;
}

double Search::closing_bound() const {
  return has_schedule() ? best_.objective - 0.998 * gap_ * std::abs(best_.objective) : unlimited;
}

Candidate Search::consider(Commitment on) {
  if (has_schedule() && on == best_.on && best_.bound > -unlimited) return best_;
  Problem fixed = committed(*problem_, std::move(on));
  Candidate candidate{.dispatch = solve_or_refute(fixed, dispatch_settings())};
  if (candidate.dispatch.solved()) candidate.objective = fixed.objective_at(candidate.dispatch.power);
  candidate.bound = candidate.dispatch.outcome == Outcome::impossible
                        ? unlimited
                        : candidate.dispatch.bound.value_or(-unlimited);
  candidate.on = std::move(fixed.on);
  offer(candidate);
  return candidate;
}

void Search::redispatch_best() {
  if (!has_schedule()) return;
  Candidate before = std::exchange(best_, {});
  if (!(consider(before.on).objective <= before.objective + dispatch_gap * std::abs(before.objective)))
    best_ = std::move(before);
}

void Search::log(std::string_view title, std::initializer_list<Logged> cells) {
  if (trace_ == nullptr) return;
  if (trace_->empty() || trace_->back().title != title)
    trace_->push_back({std::string(title), column_of<std::string>(cells, &Logged::column)});
  trace_->back().rows.push_back(column_of<double>(cells, &Logged::value));
}

}  // namespace ecodispatch
