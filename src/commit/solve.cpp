#include "commit/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commit/refinement.hpp"
#include "ecodispatch/model/error.hpp"
#include "model/columns.hpp"
#include "problem/cells.hpp"
#include "problem/features.hpp"

namespace ecodispatch {
namespace {

constexpr double quick_dp_effort = 2e6;
constexpr std::size_t quick_dp_states = 500'000;
constexpr std::size_t most_dp_states = 20'000'000;
/// In unit-periods. Below, the gap that whole units leave is seldom within reach of the dives.
constexpr std::size_t largest_with_choices_for_milp_alone = 500;
constexpr std::size_t most_pieces_for_lagrange = 12;  // Of a cycling cost. Each multiplies a unit's program.
constexpr double seconds_before_standby = 1;
constexpr double most_seconds_for_standby = 10;
constexpr double most_seconds_for_a_cause = 20;
constexpr double tolerance_for_a_cause = 1e-6;  // Of the modes under arcs.

bool is_textbook(CommitMethod method) {
  return method == CommitMethod::priority || method == CommitMethod::paths;
}

std::optional<std::string> refusal_of(CommitMethod method, const Problem& problem) {
  if (method == CommitMethod::lagrange) return lagrange_refusal(problem);
  if (method == CommitMethod::dp) return dp_refusal(problem);
  if (!is_textbook(method)) return std::nullopt;
  const std::optional<std::string> feature = beyond(Method::textbook, problem);
  return feature ? "cannot model " + *feature : too_long_for_stages(problem);
}

bool is_forced(const Problem& problem) {
  return std::ranges::all_of(problem.resources, [](const Resource& unit) {
    return !unit.switching.forced.empty() && std::ranges::count(unit.switching.forced, unfixed) == 0;
  });
}

/// Where every unit must run, nothing is left to commit, and the bound of the one dispatch holds for all.
/// Returns whether that settles the search.
bool dispatch_only_commitment(Search& search) {
  const Problem& problem = search.problem();
  if (problem.has_choices() || !problem.scenarios.empty()) return false;
  Commitment on(problem.periods(), problem.units(), 1);
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const Switching& rules = problem.resources[i].switching;
    if (!rules.must_run || (!problem.resources[i].initially_on && rules.held > 0)) return false;
  }
  search.raise_bound(search.consider(std::move(on)).bound);
  return search.is_settled();
}

bool has_gaps_between_arcs(const Problem& problem) {
  return std::ranges::any_of(problem.resources, [](const Resource& unit) {
    const auto leave_gap = [](const Arc& lower, const Arc& upper) {
      return lower.range.high < upper.range.low;
    };
    return std::ranges::adjacent_find(unit.arcs, leave_gap) != unit.arcs.end();
  });
}

/// For a problem that is beyond the exact dynamic program.
CommitMethod general_method(const Problem& problem) {
  if (std::ranges::any_of(problem.scenarios, &ScenarioProblem::is_security)) return CommitMethod::benders;
  const bool has_many_steps = std::ranges::any_of(problem.resources, [](const Resource& unit) {
    return unit.cycling && !unit.cycling->is_convex() &&
           unit.cycling->pieces().size() > most_pieces_for_lagrange;
  });
  if (has_many_steps) return CommitMethod::milp;
  const bool suits_milp = problem.has_choices()
                              ? problem.units() * problem.periods() <= largest_with_choices_for_milp_alone
                              : is_forced(problem);
  return suits_milp || lagrange_refusal(problem) ? CommitMethod::milp : CommitMethod::lagrange;
}

/// Some schedule soon: by a short dive, or else by the priority list. Returns the method that found it.
CommitMethod find_standby(Search& search) {
  const Problem& problem = search.problem();
  if (!lagrange_refusal(problem)) commit_roughly_by_lagrange(search);
  if (search.has_schedule() || search.is_settled()) return CommitMethod::lagrange;
  Problem simple = problem;
  simple.rows.resize(simple.rows_of(RowKind::reserve).size(), {});
  if (simple.network && simple.network->is_plain()) simple.network.reset();
  const bool has_list = !refusal_of(CommitMethod::priority, simple);
  for (std::size_t paths = 4; has_list && paths <= 1024 && search.report() && !search.has_schedule();
       paths *= 4) {
    if (auto on = textbook_commitment(simple, {.priority_list = true, .paths = paths}, search.deadline()))
      search.consider(std::move(*on));
  }
  return CommitMethod::priority;
}

/// Runs a method that may long be without a schedule. After a second without one, a standby is found beside
/// it. The method never sees that, so its answer is its own unless the time runs out.
void run_with_standby(Search& search, MethodRun& run, const std::function<void(Search&)>& method) {
  Deadline& deadline = search.deadline();
  const double due = deadline.elapsed() + std::min(seconds_before_standby, deadline.left() / 2);
  std::optional<CommitStep> standby;
  const auto find = [&] {
    Deadline brief(std::min(std::max(deadline.left(), deadline.grace_left() / 2), most_seconds_for_standby),
                   [&, was_interrupted = deadline.interrupted()](double /*objective*/, double /*bound*/) {
                     return deadline.goes_on() || deadline.interrupted() == was_interrupted;
                   });
    Search rough = search.rough(brief);
    const CommitMethod by = find_standby(rough);
    standby = {{{by}}, rough.best(), rough.bound()};
  };
  Deadline watched;
  Search own = search.under(watched);
  watched = Deadline(unlimited, [&](double objective, double bound) {
    if (!standby && !own.has_schedule() && deadline.elapsed() >= due && deadline.left() > 0) find();
    return deadline.report(standby ? std::min(objective, standby->best.objective) : objective, bound);
  });
  method(own);
  search = own.under(deadline);
  if (search.is_settled() || deadline.left() > 0) return;
  if (!standby && !search.has_schedule()) find();
  if (!standby || !(standby->best.objective < search.best().objective || standby->bound == unlimited)) return;
  search.offer(standby->best);
  search.raise_bound(standby->bound);
  run.methods.push_back(standby->run.methods.front());
}

void run_method(Search& search, CommitMethod method, const CommitOptions& options, MethodRun& run) {
  run.methods = {method};
  if (method == CommitMethod::lagrange) {
    LagrangeRun priced = commit_by_lagrange(search);
    if (priced.needed_milp) run.methods.push_back(CommitMethod::milp);
    run.hull = std::move(priced.hull);
    return;
  }
  run_with_standby(search, run, [&](Search& own) {
    if (method == CommitMethod::dp) {
      commit_by_dp(own, options.method == CommitMethod::automatic ? quick_dp_states : most_dp_states);
    } else if (!is_textbook(method)) {
      commit_by_milp(own, method == CommitMethod::benders ? Security::by_cuts : Security::stated);
    } else if (auto on = textbook_commitment(own.problem(), {method == CommitMethod::priority, options.paths},
                                             own.deadline())) {
      own.consider(std::move(*on));
    }
  });
}

}  // namespace

std::string_view to_string(CommitMethod method) {
  constexpr std::array<std::string_view, 7> names = {"auto",     "dp",    "lagrange", "milp",
                                                     "priority", "paths", "benders"};
  return names.at(static_cast<std::size_t>(method));
}

Deadline::Listener listener_for(const std::function<bool(const Progress&)>& progress,
                                const Stopwatch& stopwatch, std::size_t window, std::size_t windows) {
  if (!progress) return {};
  return [&progress, &stopwatch, window, windows](double objective, double bound) {
    const auto known = [](double value) {
      return std::isfinite(value) ? std::optional(value) : std::nullopt;
    };
    return progress({stopwatch.seconds(), known(objective), known(bound), window, windows});
  };
}

std::string joined_names(std::vector<CommitMethod> methods) {
  if (methods.empty()) return "dispatch";
  std::ranges::sort(methods);
  methods.erase(std::unique(methods.begin(), methods.end()), methods.end());
  return fmt::format("{}", fmt::join(column_of<std::string_view>(
                                         methods, [](CommitMethod method) { return to_string(method); }),
                                     "+"));
}

MethodRun run_methods(Search& search, const CommitOptions& options) {
  const Problem& problem = search.problem();
  CommitMethod method = options.method;
  if (const std::optional<std::string> refusal = refusal_of(method, problem)) {
    throw Error(fmt::format("the {} method {}; the milp method can{}", to_string(method), *refusal,
                            lagrange_refusal(problem) ? "" : ", and so can lagrange"));
  }
  if (problem.has_arcs()) return search_by_refinement(search, options);
  const bool chooses = method == CommitMethod::automatic;
  if (chooses) {
    const bool suits_dp =
        !is_forced(problem) && !dp_refusal(problem) && dp_effort(problem) <= quick_dp_effort;
    method = suits_dp ? CommitMethod::dp : general_method(problem);
  }
  MethodRun run{{method}};
  if (!screen_commitment(problem).empty()) {
    search.raise_bound(unlimited);
    return run;
  }
  if (chooses && dispatch_only_commitment(search)) return {};
  run_method(search, method, options, run);
  if (chooses && method == CommitMethod::dp && !search.is_settled() && search.deadline().left() > 0)
    run_method(search, general_method(problem), options, run);
  // A solver's first bounds can be far below what any schedule could cost.
  if (search.bound() > -unlimited && !search.is_settled()) search.raise_bound(problem.objective_range().low);
  return run;
}

CommitStep commit_step(const Problem& problem, const CommitOptions& options, Deadline& deadline,
                       std::vector<TraceTable>* trace) {
  Search search(problem, deadline, gap_of(options), options.threads, trace);
  MethodRun run = run_methods(search, options);
  const double bound = search.bound();
  return {std::move(run), search.take_best(), bound};
}

Failure failure_of(const Problem& problem, const CommitStep& step, Deadline& deadline, int threads) {
  if (step.bound == unlimited) {
    Deadline for_cause = deadline.aside(std::min(deadline.grace_left(), most_seconds_for_a_cause));
    Findings findings =
        problem.has_arcs()
            ? explain_commitment(Cells(problem, tolerance_for_a_cause).relaxed(), for_cause, threads)
            : explain_commitment(problem, for_cause, threads);
    const bool ran_out = findings.empty() && for_cause.left() == 0;
    return {true, std::move(findings),
            ran_out                          ? "; the search for the cause ran out of time"
            : has_gaps_between_arcs(problem) ? "; no unit may run inside a prohibited zone"
                                             : ""};
  }
  if (deadline.left() == 0) {
    return {.is_proved = false,
            .remark = deadline.interrupted() ? "the search was interrupted before it had a schedule"
                                             : "the time limit came before any schedule"};
  }
  if (is_textbook(step.run.methods.front())) {
    return {.is_proved = false,
            .remark =
                "every path that was kept came to a dead end, since none looks ahead; the milp method does"};
  }
  return {.is_proved = false,
          .remark = fmt::format("the {} method found no schedule, and no proof that there is none",
                                joined_names(step.run.methods))};
}

}  // namespace ecodispatch
