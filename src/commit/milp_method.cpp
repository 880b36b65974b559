// Outer approximation (Duran and Grossmann 1986) on a mixed-integer linear program that relaxes the problem.
#include <algorithm>
#include <cmath>
#include <deque>

#include "commit/clock.hpp"
#include "commit/methods.hpp"
#include "commit/model_dispatch.hpp"
#include "commit/rounding.hpp"
#include "lp/highs.hpp"

namespace ecodispatch {
namespace {

constexpr double finest_tolerance = 1e-11;
constexpr int most_root_rounds = 30;
constexpr std::size_t points_kept = 4;
constexpr int most_excluded_choices = 200;

bool have_same_values(const Expression& first, const Expression& second) {
  return std::ranges::equal(first, second, {}, &LinearTerm::coefficient, &LinearTerm::coefficient);
}

/// Solves the relaxation, dispatches its decisions exactly, adds cuts where the two differ, and repeats.
class CutLoop {
 public:
  CutLoop(Search& search, const std::vector<Group>& groups, Security security, const Restriction& restriction)
      : search_(search),
        problem_(search.problem()),
        by_commitment_(problem_.commitment_decides_all()),
        tolerance_(std::max(search.gap() / (by_commitment_ ? 2 : 4), finest_tolerance)),
        model_(
            problem_, groups,
            by_commitment_ ? OutputModel::Options{} : OutputModel::Options{.first_tolerance = 8 * tolerance_},
            security),
        least_excluded_(restriction.bound_outside) {
    model_.fix(restriction.fixed);
  }

  /// False if it is stuck on a commitment that it cannot cut off, because it counts units.
  bool run();

 private:
  /// Refines the cuts on the linear relaxation. Returns its last point, if any.
  std::vector<double> solve_root();
  void find_first_schedule(std::span<const double> root);
  /// Its objective and bound are in the problem's units. Fills found_.
  LpAnswer branch_and_bound();
  /// Whether more branching can help, at a point with this objective in the model that hides so much more.
  [[nodiscard]] bool is_worth_branching(double modelled, double hidden, double bound) const;
  /// The values that tell a point's dispatch from any other's.
  [[nodiscard]] Expression decisions_at(std::span<const double> x) const {
    return by_commitment_ ? model_.columns_of(model_.commitment(x)) : choices_of(model_.program(), x);
  }
  Candidate consider(std::span<const double> x);
  /// True if any of the points found gave new cuts.
  bool learn_from_points();
  void raise_bound(double bound) { search_.raise_bound(std::min(bound, least_excluded_)); }

  Search& search_;
  const Problem& problem_;
  bool by_commitment_;  ///< If not, a point is dispatched in the model, with all its integers held.
  double tolerance_;
  Formulation model_;
  std::deque<std::vector<double>> found_;  ///< The last few improving points, the best first.
  Expression latest_;                      ///< The decisions of the last best point.
  double latest_bound_ = -unlimited;       ///< On their dispatch.
  Expression best_choices_;                ///< Of the best schedule, if it was dispatched in the model.
  double least_excluded_;                  ///< A bound on the decisions that were fixed out or cut off.
  int exclusions_ = 0;
};

std::vector<double> CutLoop::solve_root() {
  LpRelaxation relaxation(model_.program());
  std::vector<double> x;
  double before = -unlimited;
  for (int round = 1; round <= most_root_rounds && search_.report(); ++round) {
    LpAnswer answer = relaxation.solve([&] { return search_.report(); });
    if (answer.status != LpAnswer::Status::optimal) break;
    raise_bound(answer.bound * model_.objective_unit());
    search_.log("Linear relaxation",
                {{"round", round}, {"rows", model_.program().rows()}, {"bound", search_.bound()}});
    x = std::move(answer.x);
    const bool has_stalled =
        !by_commitment_ && answer.bound - before < search_.gap() / 50 * std::abs(answer.bound);
    if (!model_.refine(x, tolerance_) || has_stalled) break;
    before = answer.bound;
  }
  return x;
}

void CutLoop::find_first_schedule(std::span<const double> root) {
  if (by_commitment_) {
    for (const double threshold : {0.3, 0.05, 1e-6}) {
      if (!search_.has_schedule() && problem_.periods() <= Clock::most_periods)
        search_.consider(round_up(problem_, model_.shares_on(root), threshold));
    }
    return;
  }
  // Only the integers that the relaxation left fractional are searched (RENS: Berthold 2014).
  LinearProgram near = model_.program();
  for (const auto& [column, value] : choices_of(near, root)) {
    if (std::abs(root[column] - value) < 1e-6) near.column_low[column] = near.column_high[column] = value;
  }
  const auto is_not_enough = [&](double scaled_objective, double /*bound*/) {
    const double objective = scaled_objective * model_.objective_unit();
    return !search_.closes(objective + search_.gap() / 4 * std::abs(objective), search_.bound());
  };
  const LpAnswer answer = solve_mip(near, {.goal = MipGoal::points,
                                           .gap = std::max(search_.gap() / 4, 1e-4),
                                           .deadline = &search_.deadline(),
                                           .keep_going = is_not_enough});
  if (!answer.x.empty()) consider(answer.x);
}

bool CutLoop::is_worth_branching(double modelled, double hidden, double bound) const {
  if (search_.closes(search_.best().objective, bound)) return false;
  // A point's true cost is known unless rows or losses are cuts; then its dispatch is worth one early look.
  const bool knows_cost = by_commitment_ && problem_.limits().empty() && !problem_.losses;
  if ((knows_cost || latest_.empty()) && search_.closes(modelled + hidden, bound)) return false;
  // The bound cannot pass the model's best point. If that hides too much, more branching is wasted.
  const double truth = std::min(search_.best().objective, modelled + hidden);
  return search_.closes(truth, modelled - (truth - modelled)) || !(modelled - bound < 3 * (truth - modelled));
}

LpAnswer CutLoop::branch_and_bound() {
  const double unit = model_.objective_unit();
  double hidden = 0;
  bool overloaded = false;
  // The share of the gap that is left to the model, while the cuts may hide the rest.
  const double share = model_.is_exact() ? 0.95 : !by_commitment_ && latest_.empty() ? 0.7 : 0.3;
  MipSettings settings{.gap = share * search_.gap(), .deadline = &search_.deadline()};
  if (search_.has_schedule() && exclusions_ == 0)
    settings.start = best_choices_.empty() ? model_.columns_of(search_.best().on) : best_choices_;
  found_.clear();
  settings.on_solution = [&](std::span<const double> x, double /*objective*/) {
    found_.emplace_front(x.begin(), x.end());
    if (found_.size() > points_kept) found_.pop_back();
    hidden = model_.hidden_cost(x);
    overloaded = model_.own().overloads_unstated_line(x);
  };
  settings.keep_going = [&](double scaled_objective, double scaled_bound) {
    const double modelled = scaled_objective * unit;
    const double bound = std::max(std::min(scaled_bound * unit, least_excluded_), search_.bound());
    return search_.deadline().report(std::min(search_.best().objective, modelled + hidden), bound) &&
           !overloaded && is_worth_branching(modelled, hidden, bound);
  };
  LpAnswer answer = solve_mip(model_.program(), settings);
  answer.objective *= unit;
  answer.bound *= unit;
  return answer;
}

Candidate CutLoop::consider(std::span<const double> x) {
  if (by_commitment_) return search_.consider(model_.commitment(x));
  const Expression choices = decisions_at(x);
  Candidate candidate = dispatch_in_model(model_, choices, search_.deadline());
  if (candidate.objective < search_.best().objective) best_choices_ = choices;
  search_.offer(candidate);
  return candidate;
}

bool CutLoop::learn_from_points() {
  const std::size_t rows = model_.program().rows();
  for (const std::vector<double>& x : found_) {
    model_.refine(x, tolerance_);
    if (&x != &found_.front() && search_.has_schedule()) continue;
    const Candidate candidate = consider(x);
    if (by_commitment_ && candidate.dispatch.solved())
      model_.refine(candidate.on, candidate.dispatch.power, tolerance_);
    if (&x != &found_.front()) continue;
    latest_ = decisions_at(x);
    latest_bound_ = candidate.bound;
  }
  return model_.program().rows() > rows;
}

bool CutLoop::run() {
  if (!model_.is_exact() || !by_commitment_) {
    const std::vector<double> root = solve_root();
    if (!root.empty() && !search_.is_settled() && search_.deadline().may_finish()) find_first_schedule(root);
  }
  for (int round = 1; !search_.is_settled() && search_.report(); ++round) {
    const Expression previous = latest_;
    const LpAnswer answer = branch_and_bound();
    const bool learnt = learn_from_points();
    raise_bound(answer.bound);
    search_.log("Branch and bound", {{"round", round},
                                     {"rows", model_.program().rows()},
                                     {"model", answer.objective},
                                     {"best", search_.best().objective},
                                     {"bound", search_.bound()}});
    // With the model's own bound within the gap, only excluded decisions hold it open.
    if (found_.empty() || search_.closes(search_.best().objective, answer.bound)) break;
    const bool is_optimal = answer.status == LpAnswer::Status::optimal;
    if (learnt && (!have_same_values(latest_, previous) || model_.counts_units() || !is_optimal)) continue;
    if (!is_optimal && previous.empty()) continue;
    if (model_.counts_units()) {
      if ((tolerance_ /= 100) < finest_tolerance) return false;
      continue;
    }
    // Cuts have not moved the solver off these decisions, whose own dispatch says what they are worth.
    model_.exclude(latest_);
    least_excluded_ = std::min(least_excluded_, std::max(latest_bound_, answer.bound));
    if (++exclusions_ == most_excluded_choices && !by_commitment_) break;
  }
  return true;
}

}  // namespace

void commit_by_milp(Search& search, Security security, const Restriction& restriction) {
  const Problem& problem = search.problem();
  if (!problem.commitment_decides_all() ||
      !CutLoop(search, countable_groups(problem), security, restriction).run())
    CutLoop(search, single_units(problem), security, restriction).run();
}

}  // namespace ecodispatch
