#include "commit/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "commit/period_by_period.hpp"
#include "commit/polish.hpp"
#include "dispatch/nonconvex/periods_apart.hpp"
#include "problem/cells.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

// Of the gap that is asked for:
constexpr double first_round_share = 0.9;
constexpr double last_round_share = 0.5;
constexpr double share_for_floors = 0.1;
/// Of the gap that is still open. To search a coarse relaxation more finely would be wasted.
constexpr double later_round_share = 0.25;

constexpr int most_polishing_steps = 12;
constexpr double polishing_noise = 1e-10;          // Of the objective.
constexpr double time_share_to_redispatch = 0.25;  // Of what is left.
/// In unit-periods. A small case is polished for its prices, even if it is settled.
constexpr std::size_t largest_always_polished = 1000;

/// The commitment, if there is only one, and it passes the screen.
std::optional<Commitment> forced_commitment_of(const Problem& problem) {
  Commitment on(problem.periods(), problem.units(), 1);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Switching& rules = problem.resources[i].switching;
    if (rules.forced.empty() ? !rules.must_run : std::ranges::count(rules.forced, unfixed) > 0)
      return std::nullopt;
    set_series(on, i, rules.forced);
  }
  return screen_commitment(problem).empty() ? std::optional(on) : std::nullopt;
}

class Refinement {
 public:
  Refinement(Search& search, const CommitOptions& options)
      : search_(search),
        options_(options),
        problem_(search.problem()),
        forced_(forced_commitment_of(problem_)),
        cells_(problem_, share_for_floors * search.gap()) {}

  MethodRun run();

 private:
  /// Raises the bound, and returns the relaxation's best schedule and whether it is within `gap`.
  std::pair<Candidate, bool> search_relaxed(const Problem& relaxed, double gap);
  void consider(Candidate found, bool checks_limits);
  /// By the search for independent periods, where that can take the commitment.
  void redispatch(const Commitment& on);
  void refine();

  Search& search_;
  const CommitOptions& options_;
  const Problem& problem_;
  std::optional<Commitment> forced_;
  Commitment redispatched_;  ///< The last one.
  Cells cells_;
  MethodRun run_;
};

std::pair<Candidate, bool> Refinement::search_relaxed(const Problem& relaxed, double gap) {
  Deadline& whole = search_.deadline();
  Deadline deadline(whole.left(), [&](double objective, double bound) {
    const double best = search_.best().objective;
    bound = std::max(bound, search_.bound());
    return (whole.report(search_.has_schedule() ? best : objective, std::min(bound, best)) ||
            (!whole.interrupted() && objective == unlimited)) &&
           !search_.closes(best, bound);
  });
  Search own(relaxed, deadline, gap, search_.threads());
  if (search_.has_schedule())
    own.offer({search_.best().on, search_.best().dispatch, search_.best().objective});
  if (forced_ && relaxed.commitment_decides_all()) own.raise_bound(own.consider(*forced_).bound);
  if (!own.is_settled() || run_.methods.empty())
    std::ranges::copy(run_methods(own, options_).methods, std::back_inserter(run_.methods));
  search_.raise_bound(own.bound());
  const bool is_settled = own.is_settled();
  return {own.take_best(), is_settled};
}

void Refinement::consider(Candidate found, bool checks_limits) {
  found.objective = true_worth(problem_, found, checks_limits);
  found.bound = -unlimited;
  const bool is_settled =
      search_.closes(std::min(found.objective, search_.best().objective), search_.bound());
  const bool polishes = problem_.scenarios.empty() &&
                        (!is_settled || problem_.units() * problem_.periods() <= largest_always_polished);
  for (int step = 0; polishes && step < most_polishing_steps && search_.deadline().may_finish(); ++step) {
    Candidate next = polished(problem_, found, search_.dispatch_settings());
    if (next.objective == unlimited) break;
    const double gain = found.objective - next.objective;
    const double noise = polishing_noise * std::abs(next.objective);
    if (gain >= -noise) found = std::move(next);
    if (gain <= std::max(noise, share_for_floors * search_.gap() * std::abs(found.objective))) break;
  }
  search_.offer(found);
}

void Refinement::redispatch(const Commitment& on) {
  if (std::exchange(redispatched_, on) == on) return;
  const Problem fixed = committed(problem_, on);
  if (!passes_screen(fixed)) return;
  Deadline deadline = search_.deadline().aside(time_share_to_redispatch * search_.deadline().left());
  const double gap = std::max(share_for_floors * search_.gap(), dispatch_gap);
  Candidate found{on, solve_nonconvex_periods(fixed, gap, deadline, search_.threads())};
  if (forced_)
    search_.raise_bound(found.dispatch.outcome == Outcome::impossible
                            ? unlimited
                            : found.dispatch.bound.value_or(-unlimited));
  if (!found.dispatch.solved()) return;
  found.objective = fixed.objective_at(found.dispatch.power);
  search_.offer(found);
}

MethodRun Refinement::run() {
  // A dispatch that comes with a bound has been through that search already.
  if (forced_ && search_.bound() > -unlimited) redispatched_ = *forced_;
  if (forced_ && options_.method == CommitMethod::automatic) redispatch(*forced_);
  if (forced_ && !search_.is_settled() && falls_into_periods(problem_))
    run_ = search_period_by_period(search_, *forced_, options_);
  if (!search_.is_settled() && (!search_.has_schedule() || search_.report())) refine();
  if (run_.methods.empty()) run_.methods = {CommitMethod::lagrange};  // The redispatch searches prices too.
  return run_;
}

void Refinement::refine() {
  const double finest = last_round_share * search_.gap();
  double gap = first_round_share * search_.gap();
  for (int round = 1; round == 1 || (!search_.is_settled() && search_.report()); ++round) {
    const Problem relaxed = cells_.relaxed();
    const auto [found, is_settled] = search_relaxed(relaxed, gap);
    if (!found.dispatch.solved()) break;
    const std::vector<Cells::Miss> misses =
        cells_.misses(relaxed, found.on, found.dispatch.power, found.dispatch.scenarios);
    consider(found, std::ranges::any_of(misses, &Cells::Miss::is_in_emissions));
    if (!search_.is_settled() && search_.report()) redispatch(found.on);
    search_.log("Refinement", {{"round", round},
                               {"relaxed", found.objective},
                               {"best", search_.best().objective},
                               {"bound", search_.bound()}});

    // Where the method itself stopped short, finer cells would only make it slower.
    double missed = 0;
    for (const Cells::Miss& miss : misses) missed += miss.amount;
    if (!is_settled && search_.has_schedule() && missed < found.objective - search_.bound()) break;
    const bool has_split = cells_.split_at(misses);
    if (!has_split && gap <= finest) break;
    const double open = (search_.best().objective - search_.bound()) / std::abs(search_.best().objective);
    gap = has_split && open < 1 ? std::max(later_round_share * open, finest) : finest;
  }
}

}  // namespace

MethodRun search_by_refinement(Search& search, const CommitOptions& options) {
  return Refinement(search, options).run();
}

}  // namespace ecodispatch
