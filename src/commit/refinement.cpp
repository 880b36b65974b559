#include "commit/refinement.hpp"

#include <algorithm>
#include <cmath>

#include "commit/polish.hpp"
#include "problem/cells.hpp"

namespace ecodispatch {
namespace {

// Of the gap that is asked for:
constexpr double first_round_share = 0.9;
constexpr double last_round_share = 0.5;
constexpr double share_for_floors = 0.1;
/// Of the gap that is still open. To search a coarse relaxation more finely would be wasted.
constexpr double later_round_share = 0.25;

constexpr int most_polishing_steps = 12;
constexpr double polishing_noise = 1e-10;  // Of the objective.
/// In unit-periods. A small case is polished for its prices, even if it is settled.
constexpr std::size_t largest_always_polished = 1000;

/// The commitment, if it is given.
std::optional<Commitment> forced_commitment_of(const Problem& problem) {
  Commitment on = problem.on;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const std::vector<Choice>& forced = problem.resources[i].switching.forced;
    if (forced.empty() || std::ranges::count(forced, unfixed) > 0) return std::nullopt;
    set_series(on, i, forced);
  }
  return on;
}

class Refinement {
 public:
  Refinement(Search& search, const CommitOptions& options)
      : search_(search),
        options_(options),
        problem_(search.problem()),
        cells_(problem_, share_for_floors * search.gap()) {}

  MethodRun run();

 private:
  /// Raises the bound, and returns the relaxation's best schedule and whether it is within `gap`.
  std::pair<Candidate, bool> search_relaxed(const Problem& relaxed, double gap);
  void consider(Candidate found, bool checks_limits);

  Search& search_;
  const CommitOptions& options_;
  const Problem& problem_;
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
  std::optional<Commitment> on = forced_commitment_of(relaxed);
  if (on && relaxed.commitment_decides_all() && screen_commitment(relaxed).empty())
    own.raise_bound(own.consider(std::move(*on)).bound);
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

MethodRun Refinement::run() {
  const double finest = last_round_share * search_.gap();
  double gap = first_round_share * search_.gap();
  for (int round = 1; round == 1 || (!search_.is_settled() && search_.report()); ++round) {
    const Problem relaxed = cells_.relaxed();
    const auto [found, is_settled] = search_relaxed(relaxed, gap);
    if (!found.dispatch.solved()) break;
    const std::vector<Cells::Miss> misses =
        cells_.misses(relaxed, found.on, found.dispatch.power, found.dispatch.scenarios);
    consider(found, std::ranges::any_of(misses, &Cells::Miss::is_in_emissions));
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
  return run_;
}

}  // namespace

MethodRun search_by_refinement(Search& search, const CommitOptions& options) {
  return Refinement(search, options).run();
}

}  // namespace ecodispatch
