// Lagrangian relaxation (Muckstadt and Koenig 1977). Prices take the place of the coupling rows, so that each
// resource is solved alone. The best prices give a bound, and dives round their mixed plans to schedules.
// A tree closes the gap that is left.
#include <algorithm>
#include <cmath>

#include "commit/lagrange/cover.hpp"
#include "commit/lagrange/dive.hpp"
#include "commit/lagrange/hull_prices.hpp"
#include "commit/lagrange/tight_limits.hpp"
#include "commit/lagrange/tree/tree.hpp"
#include "problem/features.hpp"

namespace ecodispatch {
namespace {

constexpr int most_dual_iterations = 500;
/// A dual that is still rising after so many iterations pauses for a first schedule.
constexpr int iterations_before_a_schedule = 80;
constexpr double fine_gap = 5e-4;

// In unit-periods:
constexpr std::size_t largest_to_redispatch = 1000;

std::size_t size_of(const Problem& problem) { return problem.units() * problem.periods(); }

/// The share by which the dual and the curves may be off. A small case is cheap to price finely.
double tolerance_for(const Search& search) {
  const Problem& problem = search.problem();
  const double tolerance = std::min(search.gap() / 30, 1e-8 * static_cast<double>(size_of(problem)));
  return problem.has_choices() ? std::max(tolerance, std::clamp(search.gap(), 1e-4, 5e-3) / 30) : tolerance;
}

class LagrangeMethod {
 public:
  LagrangeMethod(Search& search, const LagrangeOptions& options)
      : search_(search),
        options_(options),
        problem_(search.problem()),
        tolerance_(tolerance_for(search)),
        fleet_(problem_, tolerance_, search.threads(), &search.deadline()),
        root_(fleet_) {}

  LagrangeRun run();
  /// Rough prices and a short dive, for a search that must have some schedule soon.
  void find_any_schedule(Search& search);

 private:
  [[nodiscard]] bool goes_on() { return !search_.is_settled() && search_.report(); }
  /// Until the iteration `until`. False unless it converges.
  bool raise_dual(Search& search, int until, double tolerance);
  void try_dive(Search& search, const DiveSettings& settings);
  void find_schedules();
  void search_tree();
  [[nodiscard]] Restriction reduced_cost_fixing();

  Search& search_;
  LagrangeOptions options_;
  const Problem& problem_;
  double tolerance_;
  Fleet fleet_;
  Bundle root_;
  int iterations_ = 0;
  int dives_ = 0;
};

bool LagrangeMethod::raise_dual(Search& search, int until, double tolerance) {
  for (; iterations_ < until; ++iterations_) {
    const double bound = root_.bound().value();
    search.raise_bound(bound);
    search.log("Lagrangian dual", {{"iteration", iterations_},
                                   {"bound", bound},
                                   {"predicted increase", root_.predicted_increase()},
                                   {"step", root_.step()},
                                   {"lines", root_.rows().lines().size()}});
    if (search.bound() == unlimited || !search.report()) break;
    if (!root_.iterate(tolerance)) return true;
  }
  return false;
}

void LagrangeMethod::try_dive(Search& search, const DiveSettings& settings) {
  if (search.is_settled() || !search.report()) return;
  dive(root_, fleet_, search, settings);
  search.log("Dives", {{"dive", ++dives_}, {"best", search.best().objective}, {"bound", search.bound()}});
}

void LagrangeMethod::find_any_schedule(Search& search) {
  raise_dual(search, iterations_before_a_schedule, 1e-4);
  for (const int rounds : {0, 5}) {
    if (!search.has_schedule()) try_dive(search, {.bias = 0.3, .rounds = rounds});
  }
}

void LagrangeMethod::find_schedules() {
  // In a large fleet, rounding at once is often enough.
  if (!problem_.has_choices() && (root_.is_large() || Cover::sees_all_rows(problem_)))
    try_dive(search_, {.share = 0.5, .rounds = problem_.has_ramps() ? 1 : 0});
  // Where lines bind, a long dive is better made after their cuts.
  if (!root_.is_large() || root_.rows().lines().size() == 0 || !search_.has_schedule()) try_dive(search_, {});
  for (std::uint64_t seed = 1; seed <= 3 && !search_.has_schedule(); ++seed)
    try_dive(search_, {.seed = seed, .bias = 0.15 * static_cast<double>(seed)});
  if (!search_.has_schedule() && goes_on()) find_schedule_within_limits(search_, root_.prices(), options_);
  if (!search_.has_schedule() && goes_on()) dive_with_backtracking(root_, fleet_, search_);
}

// A small case goes on to the MILP once the tree stalls, and so does one without a schedule.
void LagrangeMethod::search_tree() {
  const bool is_last_resort = options_.falls_back && size_of(problem_) > largest_for_milp &&
                              !problem_.has_choices() && search_.has_schedule();
  branch_and_cut(root_, fleet_, search_, {.patience = is_last_resort ? SIZE_MAX : options_.patience});
}

/// Fixes each unit-period whose other state would lift the dual to within the gap of the best schedule.
Restriction LagrangeMethod::reduced_cost_fixing() {
  Restriction restriction{std::vector<Decisions>(problem_.units())};
  constexpr std::size_t most_periods = 336;  // The work grows with their square.
  if (!search_.has_schedule() || problem_.periods() > most_periods) return restriction;
  const Commitment& on = search_.best().on;
  const double best = search_.best().objective;
  restriction.bound_outside = best - 0.9 * search_.gap() * std::abs(best);
  const double margin = restriction.bound_outside - root_.bound().value();
  fleet_.set_prices(root_.prices());
  fleet_.for_each(root_.pools().size(), [&](std::size_t k, UnitSolver& solver, Plan& plan) {
    const Pool& pool = root_.pools()[k];
    const std::size_t unit = pool.units.front();
    if (!problem_.resources[unit].holds_reserve() || search_.deadline().left() == 0) return;
    const double cutoff = pool.centre_value + margin;
    Decisions fixed{series_of(on, unit)};
    Decisions other{std::vector<Choice>(on.periods(), unfixed)};
    for (std::size_t t = 0; t < on.periods(); ++t) {
      other.on[t] = on(t, unit) != 0 ? 0 : 1;
      const auto is_worth_trying = [&] {
        const SubproblemAnswer answer = solver.solve(fleet_.subproblem(unit), other, cutoff, plan);
        return answer.has_plan || answer.bound < cutoff - 1e-12 * std::abs(cutoff);
      };
      if (std::ranges::any_of(pool.units, [&](std::size_t i) { return on(t, i) != on(t, unit); }) ||
          is_worth_trying())
        fixed.on[t] = unfixed;
      other.on[t] = unfixed;
    }
    for (const std::size_t i : pool.units) restriction.fixed[i] = fixed;
  });
  return restriction;
}

LagrangeRun LagrangeMethod::run() {
  if (search_.gap() < fine_gap) root_.be_strict();
  bool has_prices = raise_dual(search_, iterations_before_a_schedule, tolerance_);
  if (!has_prices) {
    root_.be_strict();
    if (!search_.has_schedule()) try_dive(search_, {.bias = 0.3, .share = 0.5, .rounds = 1});
    has_prices = raise_dual(search_, most_dual_iterations, tolerance_);
  }
  find_schedules();
  if (goes_on()) search_tree();
  if (!search_.has_schedule() && !search_.is_settled() && !search_.report()) {
    Deadline late(search_.deadline().grace_left() / 2);
    Search rough = search_.rough(late);
    find_any_schedule(rough);
    search_.raise_bound(rough.bound());
    search_.offer(rough.best());
  }
  // Where ramps or caps bind exactly, prices are not unique. A small case can afford those of `dispatch`.
  if (size_of(problem_) <= largest_to_redispatch && !problem_.has_choices()) search_.redispatch_best();

  const bool is_beyond_milp =
      problem_.has_choices() && size_of(problem_) > largest_for_milp && search_.has_schedule();
  LagrangeRun run{.needed_milp = options_.falls_back && !is_beyond_milp && goes_on()};
  if (run.needed_milp) commit_by_milp(search_, Security::stated, reduced_cost_fixing());
  if (has_prices && search_.has_schedule()) run.hull = hull_prices(root_, fleet_, search_.best());
  return run;
}

}  // namespace

std::optional<std::string> lagrange_refusal(const Problem& problem) {
  if (const auto feature = beyond(Method::lagrange, problem)) return "cannot model " + *feature;
  for (const Resource& unit : problem.resources) {
    std::size_t options = unit.cycling ? unit.cycling->rises.size() + unit.cycling->falls.size() : 0;
    for (const Staircase& tiers : unit.tiers) options = std::max(options, tiers.size());
    if (std::max(options, unit.modes.size()) >= unfixed)
      return "cannot take more than 250 steps, tiers or thresholds of " + unit.name;
  }
  return std::nullopt;
}

LagrangeRun commit_by_lagrange(Search& search, const LagrangeOptions& options) {
  return LagrangeMethod(search, options).run();
}

void commit_roughly_by_lagrange(Search& search) { LagrangeMethod(search, {}).find_any_schedule(search); }

}  // namespace ecodispatch
