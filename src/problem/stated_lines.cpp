#include "problem/stated_lines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {

std::vector<std::size_t> StatedLines::unstated_overloads(const Network& network, std::size_t t,
                                                         std::span<const double> flows) const {
  std::vector<std::size_t> lines = network.overloads(t, flows);
  std::erase_if(lines, [&](std::size_t line) {
    return stated_.contains(key_of(t, line, flows[line] > network.limit(t, line).high));
  });
  return lines;
}

bool StatedLines::misses_overload(const Problem& problem, std::size_t t,
                                  std::span<const double> power) const {
  return !unstated_overloads(*problem.network, t, problem.network->flows(t, power)).empty();
}

bool StatedLines::add_overloaded(const Problem& problem, std::size_t t, std::span<const double> power,
                                 std::size_t most) {
  const Network& network = *problem.network;
  const std::vector<double> flows = network.flows(t, power);
  std::vector<std::size_t> lines = unstated_overloads(network, t, flows);
  if (lines.size() > most) {
    std::ranges::stable_sort(lines, std::greater{}, [&](std::size_t line) {
      return network.overload(t, line, flows[line]) / std::max(std::abs(flows[line]), 1e-3);
    });
    lines.resize(most);
  }
  for (const std::size_t line : lines) add(problem, t, line, flows[line] > network.limit(t, line).high);
  return !lines.empty();
}

void StatedLines::add(const Problem& problem, std::size_t t, std::size_t line, bool is_above) {
  if (!stated_.insert(key_of(t, line, is_above)).second) return;
  constexpr double negligible = 1e-13;
  const Network& network = *problem.network;
  std::vector<double> by_place = network.sensitivities(t, line);
  Members members{std::vector<std::size_t>(problem.units())};
  std::iota(members.units.begin(), members.units.end(), 0);
  for (const std::size_t place : network.places)
    members.weights.push_back(std::abs(by_place[place]) > negligible ? by_place[place] : 0);
  CouplingRow row{.kind = RowKind::line,
                  .period = t,
                  .bounds = network.bounds(t, line, by_place),
                  .terms = {{Quantity::power, t, t + 1, std::make_shared<Members>(std::move(members))}},
                  .shortfall_price = network.overload_prices[line],
                  .subject = network.line_names[line],
                  .item = line};
  if (sides_ == Sides::overloaded)
    row.bounds = is_above ? Interval{-unlimited, row.bounds.high} : Interval{row.bounds.low, unlimited};
  rows_.push_back(std::make_shared<LineRow>(LineRow{std::move(row), std::move(by_place)}));
}

void StatedLines::add_all(const Problem& problem, std::size_t t) {
  for (std::size_t line = 0; problem.network && line < problem.network->limits.size(); ++line) {
    if (problem.network->is_limited(t, line)) add(problem, t, line);
  }
}

}  // namespace ecodispatch
