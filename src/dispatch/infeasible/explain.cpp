#include "dispatch/infeasible/explain.hpp"

#include <fmt/format.h>

#include <cmath>

namespace ecodispatch {

bool passes_screen(const Problem& problem) {
  return stuck_units(problem).empty() && periods_out_of_reach(problem).empty();
}

Findings explain_infeasibility(const Problem& problem, int threads) {
  if (Findings units = stuck_units(problem); !units.empty()) return units;
  Findings periods = periods_out_of_reach(problem);
  // Ramps can make an earlier period fail, and put the nearest demand further off than capacity does.
  Findings first = problem.has_ramps() || periods.empty() ? first_period_beyond_ramps(problem) : Findings{};
  if (first.empty()) return periods.empty() ? limits_out_of_reach(problem, threads) : periods;
  for (Finding& later : periods) {
    if (later.shortfall.period > first.front().shortfall.period) first.push_back(std::move(later));
  }
  return first;
}

double round_toward(double value, int direction) {
  if (std::abs(value) < 1e-30) return 0;
  const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) - 7);
  // A value that is round but for the solver's last digits stays round.
  const double steps = std::ceil(direction * value / unit - 1e-5);
  return std::stod(fmt::format("{:.8g}", direction * steps * unit));
}

Finding demand_finding(const Problem& problem, std::size_t t, double requirement, const char* because) {
  const bool too_high = requirement < problem.requirement(t);
  const double demand = problem.demand_for(requirement);
  const double amount = std::abs(problem.demand[t] - demand);
  const double nearest = round_toward(demand, too_high ? -1 : 1);
  return {{"balance", "", t + 1, amount, nearest},
          fmt::format("the demand of {:.10g} MW in period {} is {:.7g} MW {} the units can deliver{}; "
                      "the nearest demand that works is {} MW",
                      problem.demand[t], t + 1, amount, too_high ? "above the most" : "below the least",
                      because, nearest)};
}

Finding reserve_finding(const Problem& problem, std::size_t t, double shortfall) {
  const double nearest = round_toward(std::max(problem.reserve[t] - shortfall, 0.0), -1);
  return {{"reserve", "", t + 1, shortfall, nearest},
          fmt::format("the reserve of {:.10g} MW in period {} is {:.7g} MW more than the units can hold; "
                      "the nearest reserve that works is {} MW",
                      problem.reserve[t], t + 1, shortfall, nearest)};
}

}  // namespace ecodispatch
