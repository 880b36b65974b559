#pragma once

#include <span>
#include <vector>

#include "check/bus_angles.hpp"
#include "ecodispatch/model/result.hpp"

// The flows after contingencies, by compensation (Alsac, Stott and Tinney 1983). A line is as good as open
// if what it carries is injected at one of its ends and drawn at the other. With y_k the angles per MW sent
// across the lost line k, the transfers z that open them all solve
//
//   z_j = f_j + sum_k z_k (y_k[from_j] - y_k[to_j]) / x_j     for each lost line j,
//
// and the same sum gives the flow of any other line. That is one sparse solve for each lost line, whatever
// the number of periods, and nothing of it is kept.
namespace ecodispatch::checker {

/// MW by line and period.
using LineFlows = std::vector<std::vector<double>>;

/// Of one line, by period. Both are empty if no contingency takes the line near its emergency limit, and in
/// a period in which none does they may tell of any that leaves it less.
struct WorstContingencies {
  std::vector<double> sizes{};               ///< Of the flow.
  std::vector<std::size_t> contingencies{};  ///< Of equal ones, the first.
};

/// By line. Near its limit means within `near` MW.
[[nodiscard]] std::vector<WorstContingencies> worst_contingencies(const Case& system,
                                                                  const BusAngles& network,
                                                                  const LineFlows& flows, double near,
                                                                  int threads);

/// A contingency and a line, by their places in the case.
using ContingencyAndLine = std::pair<std::size_t, std::size_t>;

/// For each pair, the line's flow after the contingency. Pairs of one contingency should be adjacent.
[[nodiscard]] std::vector<ContingencyResult> flows_after(const Case& system, const BusAngles& network,
                                                         const LineFlows& flows,
                                                         std::span<const ContingencyAndLine> pairs);

}  // namespace ecodispatch::checker
