#include "dispatch/program/program.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// Contains every value that the term, or a tangent to it, can take.
Interval enclosure(const Program::Term& term, Interval range) {
  Interval values = range;
  if (const Smooth* curve = term.curve) {
    const double back_from_high =
        curve->value(range.high) - curve->slope(range.high) * (range.high - range.low);
    values = {std::min(curve->tangent_floor(range.low, range.high), back_from_high),
              std::max(curve->value(range.low), curve->value(range.high))};
  }
  const auto [low, high] = std::minmax({term.coefficient * values.low, term.coefficient * values.high});
  return {low, high};
}

}  // namespace

std::size_t Program::add_variable(Interval range, double cost, const Smooth* curve) {
  if (range.high - range.low <= 1e-13 * std::abs(range.low)) range.high = range.low;
  variables.push_back({range, cost, curve});
  return variables.size() - 1;
}

Interval Program::reach_of(std::span<const Term> row_terms) const {
  Interval reach;
  for (const Term& term : row_terms) {
    const Interval values = enclosure(term, variables[term.variable].range);
    reach = {reach.low + values.low, reach.high + values.high};
  }
  return reach;
}

std::size_t Program::add_row(std::span<const Term> row_terms, Interval limits) {
  double scale = 0;
  for (const Term& term : row_terms) {
    const Interval values = enclosure(term, variables[term.variable].range);
    scale += std::max(std::abs(values.low), std::abs(values.high));
  }
  if (scale == 0) scale = 1;
  terms.insert(terms.end(), row_terms.begin(), row_terms.end());
  has_slack.push_back(limits.low < limits.high);
  if (has_slack.back()) {
    // An open side is closed a little beyond what the terms can reach, where it never binds.
    const Interval reach = reach_of(row_terms);
    const double margin = 0.01 * scale;
    if (limits.low == -unlimited) limits.low = std::min(reach.low, limits.high) - margin;
    if (limits.high == unlimited) limits.high = std::max(reach.high, limits.low) + margin;
    terms.push_back({add_variable(limits), -1});
    limits.low = 0;
  }
  row_starts.push_back(terms.size());
  targets.push_back(limits.low);
  row_scales.push_back(scale);
  return rows() - 1;
}

}  // namespace ecodispatch
