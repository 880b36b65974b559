// Why non-convex periods have no dispatch.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dispatch/nonconvex/period_sweep.hpp"
#include "dispatch/nonconvex/periods_apart.hpp"

namespace ecodispatch {
namespace {

constexpr std::size_t most_nodes_to_explain = 100'000;

/// The least MW that one more unit would have to give (direction 1) or take (-1) for the period to balance.
/// Infinite if none would do, or none is found.
double distance_to_balance(PeriodModel model, double direction, const PeriodGoal& goal) {
  const std::size_t units = model.units.size();
  std::vector<std::vector<Arc>> costless(units);
  double reach = std::abs(model.requirement);
  for (std::size_t i = 0; i < units; ++i) {
    for (const Arc& arc : model.units[i].arcs) {
      if (costless[i].empty() || costless[i].back().range.high < arc.range.low)
        costless[i].push_back({arc.range});
      costless[i].back().range.high = arc.range.high;
    }
    model.units[i].arcs = costless[i];
    reach += std::abs(model.units[i].range.low) + std::abs(model.units[i].range.high);
  }
  const Arc extra{direction > 0 ? Interval{0, reach} : Interval{-reach, 0}, {{0, direction, 0, 0}}};
  model.units.push_back({{&extra, 1}, extra.range});
  std::vector<double> b((units + 1) * (units + 1));
  std::vector<double> b0(model.b0.begin(), model.b0.end());
  if (!b0.empty()) {
    for (std::size_t k = 0; k < model.b.size(); ++k) b[k + k / units] = model.b[k];
    b0.push_back(0);
    model.b = b;
    model.b0 = b0;
  }
  return search_period(model, goal).objective;
}

std::optional<Finding> unit_held_in_zone(const Problem& problem, const PeriodModel& model, std::size_t t) {
  for (std::size_t i = 0; i < model.units.size(); ++i) {
    const Interval range = model.units[i].range;
    double distance = model.units[i].arcs.empty() ? 0 : unlimited;
    for (const Arc& arc : model.units[i].arcs)
      distance = std::min(distance, std::max(arc.range.low - range.high, range.low - arc.range.high));
    if (distance <= 0) continue;
    const std::string& name = problem.resources[i].name;
    return Finding{
        {"prohibited_zone", name, t + problem.first_period, distance},
        fmt::format("in period {}, {} can reach only {:.10g} to {:.10g} MW, which lies in a prohibited zone",
                    t + problem.first_period, name, range.low, range.high)};
  }
  return std::nullopt;
}

std::optional<Finding> demand_in_zones(const Problem& problem, const PeriodModel& model, std::size_t t,
                                       const PeriodGoal& goal) {
  const double below = model.requirement - distance_to_balance(model, 1, goal);
  const double above = model.requirement + distance_to_balance(model, -1, goal);
  if (std::isinf(below) && std::isinf(above)) return std::nullopt;
  const double nearer = model.requirement - below <= above - model.requirement ? below : above;
  Finding finding = demand_finding(problem, t, nearer, " outside their prohibited zones");
  if (std::isinf(below) || std::isinf(above)) return finding;
  finding.text = fmt::format(
      "the demand of {:.10g} MW in period {} falls into a gap that prohibited zones leave; the nearest "
      "demands "
      "that work are {} and {} MW",
      problem.demand[t], t + problem.first_period, round_toward(problem.demand_for(below), -1),
      round_toward(problem.demand_for(above), 1));
  return finding;
}

/// What rules out a period before its limits do.
std::optional<Finding> period_without_outputs(const Problem& problem, const PeriodModels& models,
                                              std::size_t t, const PeriodGoal& goal) {
  PeriodModel model = models.model(t);
  if (auto stuck = unit_held_in_zone(problem, model, t)) return stuck;
  const std::vector<PeriodCap> caps = std::exchange(model.caps, {});
  if (search_period(model, {.gap = 1, .most_nodes = goal.most_nodes, .goes_on = goal.goes_on}).bound ==
      unlimited)
    return demand_in_zones(problem, model, t, goal);
  if (caps.empty() || caps[0].pollutant != PeriodCap::output || caps[0].price < unlimited)
    return std::nullopt;

  std::vector<std::vector<Arc>> weighted(model.units.size());
  for (std::size_t i = 0; i < weighted.size(); ++i) {
    for (const Arc& arc : model.units[i].arcs)
      weighted[i].push_back({arc.range, {{0, caps[0].weights[i], 0, 0}}});
    model.units[i].arcs = weighted[i];
  }
  const PeriodAnswer least = search_period(model, goal);
  if (least.power.empty() || least.bound <= caps[0].amount) return std::nullopt;
  return reserve_finding(problem, *models.rows(t)[0], least.objective - caps[0].amount);
}

}  // namespace

Findings explain_nonconvex_periods(const Problem& problem, Deadline& deadline, int threads) {
  const PeriodModels models(problem);
  const PeriodGoal goal{.most_nodes = most_nodes_to_explain, .goes_on = [&] { return deadline.goes_on(); }};
  Findings findings;
  for (std::size_t t = 0; t < problem.periods(); ++t) {
    if (auto finding = period_without_outputs(problem, models, t, goal))
      findings.push_back(std::move(*finding));
  }
  if (!findings.empty()) return findings;
  return limits_out_of_reach(
      problem, [&](const Problem& least) -> std::optional<std::pair<Schedule, double>> {
        Solution solution = solve_nonconvex_periods(least, dispatch_gap, deadline, threads);
        if (!solution.solved()) return std::nullopt;
        return std::pair(Schedule{std::move(solution.power), least.on}, *solution.bound);
      });
}

}  // namespace ecodispatch
