#include "dispatch/program/angle_program.hpp"

#include <cmath>

#include "lp/highs.hpp"

namespace ecodispatch {

bool suits_angles(const Problem& problem, std::size_t stated_lines) {
  return stated_lines > 300 && problem.periods() == 1 && !problem.losses && problem.network->is_plain() &&
         !problem.network->outages && problem.rows.size() == problem.limits().size() &&
         !problem.has_storage() && !problem.has_trajectories();
}

std::optional<AngleAnswer> solve_in_angles(const Problem& problem, std::span<const double> slopes,
                                           bool may_overload) {
  const Network& network = *problem.network;
  const std::span<const ShiftFactors::Branch> branches = network.factors->branches();
  std::vector<Expression> inflows(network.load_shares.units());
  LinearProgram linear;
  // The first columns are the angles, by bus, and the last the outputs.
  linear.add_column({"angle"}, 0, 0);
  while (linear.columns() < inflows.size()) linear.add_column({"angle"}, -unlimited, unlimited);
  double mean_reactance = 0;
  for (const auto& branch : branches)
    mean_reactance += std::abs(branch.reactance) / static_cast<double>(branches.size());
  std::vector<Column> flows;
  for (std::size_t line = 0; line < branches.size(); ++line) {
    const auto [from, to, reactance] = branches[line];
    flows.push_back(linear.add_column({"flow"}, network.limits[line].low - network.circulating[line],
                                      network.limits[line].high - network.circulating[line]));
    Expression flow = {{flows.back(), 1}};
    if (may_overload && network.is_limited(0, line)) {
      for (const double sign : {1.0, -1.0})
        flow.push_back({linear.add_column({"overload"}, 0, unlimited, 1), sign});
    }
    add_to(inflows[from], flow, -1);
    add_to(inflows[to], flow);
    Expression drop = {{static_cast<Column>(from), -1}, {static_cast<Column>(to), 1}};
    add_to(drop, flow, reactance / mean_reactance);
    linear.add_row({"line"}, 0, std::move(drop), 0);
  }
  for (std::size_t i = 0; i < problem.units(); ++i) {
    const auto [low, high] = problem.on(0, i) != 0 ? problem.range(0, i) : Interval{};
    inflows[network.places[i]].push_back({linear.add_column({"p"}, low, high, slopes[i]), 1});
  }
  for (std::size_t bus = 0; bus < inflows.size(); ++bus) {
    const double load = network.load_shares(0, bus) * problem.requirement(0) -
                        (network.load_offsets.empty() ? 0 : network.load_offsets(0, bus));
    linear.add_row({"bus"}, load, std::move(inflows[bus]), load);
  }

  const LpAnswer answer = LpRelaxation(linear).solve();
  if (answer.status != LpAnswer::Status::optimal) return std::nullopt;
  const auto power = std::span(answer.x).last(problem.units());
  AngleAnswer found{.power = {power.begin(), power.end()}, .objective = answer.objective};
  for (std::size_t line = 0; line < branches.size(); ++line) {
    const bool is_full = network.overload(0, line, answer.x[flows[line]] + network.circulating[line]) > -1e-3;
    if (is_full && (!may_overload || std::abs(answer.reduced_costs[flows[line]]) > 1e-9))
      found.full_lines.push_back(line);
  }
  return found;
}

}  // namespace ecodispatch
