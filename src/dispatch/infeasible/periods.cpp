#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dispatch/congested/congested.hpp"
#include "dispatch/infeasible/explain.hpp"
#include "dispatch/period/pieces.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/transcription.hpp"
#include "problem/derive.hpp"

namespace ecodispatch {
namespace {

/// `known` holds the lines that earlier calls had to state.
std::optional<Miss> least_dispatch_miss(const Problem& bare, const Relaxation& relaxation,
                                        StatedLines& known) {
  Scope scope{relaxation, known};
  Miss miss;
  Solution solution = solve_with_lines(bare, scope, [&](const Transcription& stated) {
    ProgramPoint point = solve_interior(stated.program());
    miss.amount = 0;
    for (std::size_t j = 0; j < point.x.size(); ++j)
      miss.amount += stated.program().variables[j].cost * point.x[j];
    return point;
  });
  known = std::move(scope.lines);
  if (!solution.solved()) return std::nullopt;
  miss.proved = *solution.bound > 5 * power_slack(0);
  miss.power = std::move(solution.power);
  return miss;
}

/// The dispatch of each period alone that overloads the lines least, in MW.
class LeastOverloads {
 public:
  /// Adds the lines that bind to `known`, unless it can tell every miss of theirs by itself.
  LeastOverloads(Problem bare, StatedLines& known) : priced_(std::move(bare)) {
    std::ranges::fill(priced_.network->overload_prices, 1);
    apart_ = dispatch_on_network(priced_, {.threads = 1});
    is_exact_ = is_relaxed_by_network_periods(priced_) && !priced_.has_ramps() && apart_.solution.solved() &&
                priced_.rows.size() == priced_.rows_of(RowKind::island).size();
    if (is_exact_) return;
    std::ranges::fill(priced_.network->overload_prices, unlimited);
    apart_.state_lines(priced_, known);
  }

  /// Whether all the other rules can be met, and tie no periods together.
  [[nodiscard]] bool is_exact() const { return is_exact_; }

  [[nodiscard]] Miss miss(const Relaxation& relaxation) const {
    Miss miss{.power = apart_.solution.power};
    for (std::size_t t = 0; t < priced_.periods() && relaxation.states(RowKind::line, t); ++t) {
      if (!relaxation.may_miss(RowKind::line, t)) continue;
      miss.amount += priced_.network->overload_cost(t, miss.power.row(t));
      miss.proved |= apart_.periods[t].bound > 5 * power_slack(0);
    }
    return miss;
  }

 private:
  Problem priced_;
  NetworkDispatch apart_;
  bool is_exact_;
};

/// The most reserve that period `t` could hold without losses or ramps between periods.
double most_reserve(const Problem& problem, std::size_t t, double requirement) {
  double deliverable = 0;
  double least_of_those = 0;
  double left_for_those = requirement;
  for (std::size_t i = 0; i < problem.units(); ++i) {
    if (problem.resources[i].holds_reserve()) {
      deliverable += problem.deliverable(t, i);
      least_of_those += problem.range(t, i).low;
    } else {
      left_for_those -= problem.range(t, i).high;
    }
  }
  return deliverable - std::max(least_of_those, left_for_those);
}

bool has_row(const Problem& problem, RowKind kind, std::size_t t) {
  if (kind == RowKind::balance) return true;
  if (kind == RowKind::line) return problem.has_line_limits();
  if (kind == RowKind::final_energy) return t + 1 == problem.periods() && problem.has_storage();
  return std::ranges::any_of(problem.rows_in(kind, t), &CouplingRow::is_hard) ||
         std::ranges::any_of(problem.scenarios,
                             [&](const auto& other) { return has_row(other.problem, kind, t); });
}

/// Storage can make room for reserve on other units until it runs low, so its final energy takes the blame
/// for a reserve that is too large.
Findings reserves_against_storage(const Problem& problem, const Miss& final,
                                  const std::function<std::optional<Miss>(const Relaxation&)>& least_miss) {
  for (auto kind = RowKind::reserve; kind <= RowKind::product; kind = next(kind)) {
    if (!is_reserve(kind) || problem.rows_of(kind).empty()) continue;
    Relaxation relaxation = Relaxation::of_all({problem.periods()});
    relaxation.by_kind.at(static_cast<std::size_t>(kind)) = {0, problem.periods()};
    const std::optional<Miss> miss = least_miss(relaxation);
    if (!miss || miss->amount == unlimited || miss->scenario) continue;
    const char* rule = names_of(kind).rule;
    return {{{rule, "", problem.periods() - 1 + problem.first_period, miss->amount},
             fmt::format(
                 "the {} cannot be held in every period, and falls short by {:.7g} MW in all, unless storage "
                 "ends lower than it may{}",
                 rule, miss->amount,
                 kind == RowKind::product ? "" : "; storage holds only the products of reserve_products.csv"),
             final.proved}};
  }
  return {};
}

}  // namespace

Findings periods_out_of_reach(const Problem& problem) {
  const bool has_trajectories = problem.has_trajectories();
  if ((has_trajectories && problem.losses) || problem.has_any(Role::link)) return {};
  const Pieces pieces(problem);
  Box box(pieces.size());
  std::vector<double> power(problem.losses ? problem.units() : 0);
  const auto lost_at = [&](const Vector& end) {
    if (!problem.losses) return 0.0;
    pieces.join(end, power);
    return problem.losses->at(power);
  };
  Findings findings;
  Interval reach;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (!problem.has_ranges_of_period_before(t)) {
      pieces.fill(t, box);
      reach = {box.total.low - lost_at(box.low), box.total.high - lost_at(box.high)};
    }
    double given = 0;
    for (std::size_t i = 0; has_trajectories && i < problem.units(); ++i)
      given += problem.on(t, i) == 0 ? problem.amount_while_off(Quantity::power, t, i) : 0;
    const double requirement = problem.requirement(t) - given;
    const CouplingRow* reserve = problem.row_in(RowKind::reserve, t);
    const double nearest = std::min(std::max(requirement, reach.low), reach.high);
    const double uncovered = reserve != nullptr && reserve->is_hard()
                                 ? reserve->bounds.low - most_reserve(problem, t, requirement)
                                 : 0;
    if (std::abs(nearest - requirement) > power_slack(requirement)) {
      findings.push_back(demand_finding(problem, t, nearest + given, problem.losses ? " after losses" : ""));
    } else if (!problem.losses && uncovered > power_slack(requirement)) {
      findings.push_back(reserve_finding(problem, *reserve, uncovered));
    }
  }
  return findings.empty() || problem.delivery_rises() ? findings : Findings{};
}

Findings first_period_beyond_ramps(const Problem& problem) {
  const bool screen_is_exact =
      !problem.has_ramps() && !problem.losses && !problem.network && !problem.has_storage() &&
      problem.rows.size() == problem.rows_of(RowKind::reserve).size() + problem.limits().size();
  if (screen_is_exact || !fits_one_program(problem)) return {};
  const Problem bare = rules_only(problem);
  StatedLines known;
  std::optional<LeastOverloads> overloads;
  if (bare.has_line_limits()) overloads.emplace(bare, known);
  const auto least_miss = [&](const Relaxation& relaxation) -> std::optional<Miss> {
    if (overloads && overloads->is_exact()) return overloads->miss(relaxation);
    return least_dispatch_miss(bare, relaxation, known);
  };
  return first_failing_period(
      problem,
      [&](std::size_t periods) {
        return least_miss(Relaxation::of_all({0, periods}));
      },
      least_miss);
}

Findings first_failing_period(const Problem& problem,
                              const std::function<std::optional<Miss>(std::size_t)>& prefix_miss,
                              const std::function<std::optional<Miss>(const Relaxation&)>& least_miss) {
  std::optional<Miss> miss;
  const auto misses = [&](std::optional<Miss> found) {
    return (miss = std::move(found)) && miss->amount > 10 * power_slack(0);
  };
  // The first `t` periods can be met, and `failing` cannot. Short prefixes are the quickest to try.
  std::size_t t = 0;
  std::size_t failing = 1;
  for (; !misses(prefix_miss(failing)); failing = std::min(4 * failing, problem.periods())) {
    if ((t = failing) == problem.periods()) return {};
  }
  const bool proved_overall = miss->proved;
  while (failing - t > 1) {
    const std::size_t middle = (t + failing) / 2;
    (misses(prefix_miss(middle)) ? failing : t) = middle;
  }
  auto kind = RowKind::balance;
  while (!is_limit(kind) && !(has_row(problem, kind, t) && misses(least_miss(Relaxation::of_one(kind, t)))))
    kind = next(kind);
  if (is_limit(kind)) return {};
  if (kind == RowKind::final_energy) {
    if (Findings reserves = reserves_against_storage(problem, *miss, least_miss); !reserves.empty())
      return reserves;
  }
  if (kind == RowKind::island) {
    // While the balance of the whole holds, one island's fault shows in the others too.
    Relaxation apart = Relaxation::of_one(kind, t);
    apart.by_kind[0] = {t, t + 1};
    apart.balance_factor = 0.05;
    if (std::optional<Miss> own = least_miss(apart); own && own->amount < unlimited) miss = std::move(own);
  }
  const ScenarioProblem* scenario = miss->scenario ? &problem.scenarios[*miss->scenario] : nullptr;
  Findings findings = findings_of(scenario != nullptr ? scenario->problem : problem, kind, t, *miss);
  for (Finding& finding : findings) {
    finding.proved = miss->proved || proved_overall;
    if (scenario != nullptr) blame_scenario(*scenario, finding);
  }
  if (!findings.empty() && !miss->obstacles.empty()) findings.front().text += " (" + miss->obstacles + ")";
  return findings;
}

}  // namespace ecodispatch
