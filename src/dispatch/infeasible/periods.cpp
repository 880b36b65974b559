#include <algorithm>
#include <cmath>

#include "dispatch/infeasible/explain.hpp"
#include "dispatch/period/pieces.hpp"
#include "dispatch/program/interior.hpp"
#include "dispatch/program/transcription.hpp"

namespace ecodispatch {
namespace {

struct Miss {
  double amount = 0;     ///< The least total, in MW, that was found.
  bool proved = false;   ///< Whether it is certainly above 0.
  double delivered = 0;  ///< In the last period that may be missed.
};

std::optional<Miss> least_miss(const Problem& bare, const Scope& scope) {
  const Transcription transcription(bare, scope);
  const ProgramPoint point = solve_interior(transcription.program(), nullptr);
  if (point.outcome != Outcome::solved) return std::nullopt;
  Miss miss{.proved = point.bound > 5 * power_slack(0)};
  for (std::size_t j = 0; j < point.x.size(); ++j)
    miss.amount += transcription.program().variables[j].cost * point.x[j];
  const Solution solution = transcription.solution(point);
  const auto power = solution.power.row(std::max(scope.balance.soft, scope.reserve.soft) - 1);
  for (const double output : power) miss.delivered += output;
  if (bare.losses) miss.delivered -= bare.losses->at(power);
  return miss;
}

}  // namespace

Findings periods_out_of_reach(const Problem& problem) {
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
    const double requirement = problem.requirement(t);
    const double nearest = std::min(std::max(requirement, reach.low), reach.high);
    const double uncovered = requirement + problem.reserve[t] - box.total.high;
    if (std::abs(nearest - requirement) > power_slack(requirement)) {
      findings.push_back(demand_finding(problem, t, nearest, problem.losses ? " after losses" : ""));
    } else if (!problem.losses && uncovered > power_slack(requirement)) {
      findings.push_back(reserve_finding(problem, t, uncovered));
    }
  }
  return findings.empty() || problem.delivery_rises() ? findings : Findings{};
}

Findings first_period_beyond_ramps(const Problem& problem) {
  if ((!problem.has_ramps() && !problem.losses) || !fits_one_program(problem)) return {};
  const Problem bare = rules_only(problem);
  const auto fails_within = [&](std::size_t periods) {
    const auto miss = least_miss(bare, {.balance = {0, periods}, .reserve = {0, periods}});
    return miss && miss->amount > 10 * power_slack(0);
  };
  if (!fails_within(problem.periods())) return {};
  std::size_t t = 0;  // So many periods can be met, and `failing` cannot.
  for (std::size_t failing = problem.periods(); failing - t > 1;) {
    const std::size_t middle = (t + failing) / 2;
    (fails_within(middle) ? failing : t) = middle;
  }
  if (const auto miss = least_miss(bare, {.balance = {t, t + 1}, .reserve = {t, 0}}); miss && miss->proved) {
    return {demand_finding(problem, t, miss->delivered,
                           problem.has_ramps() ? " within their limits and ramps" : " after losses")};
  }
  if (const auto miss = least_miss(bare, {.balance = {t + 1, 0}, .reserve = {t, t + 1}});
      miss && miss->proved) {
    return {reserve_finding(problem, t, miss->amount)};
  }
  return {};
}

}  // namespace ecodispatch
