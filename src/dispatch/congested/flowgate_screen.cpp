#include "dispatch/congested/flowgate_screen.hpp"

#include <algorithm>
#include <cmath>

namespace ecodispatch {
namespace {

/// Relieving the worst overloads relieves many others, so a screening offers only so many.
constexpr std::size_t flowgates_per_offer = 32;
constexpr std::size_t most_idle_weights = 2'000'000;
constexpr double rounded_outage_factor = 1e-13;
constexpr double screened_overload = 2e-8;  // MW

}  // namespace

FlowgateScreen::FlowgateScreen(const Network& network)
    : network_(network), reliefs_(network.limits.size(), DualActiveSet::no_relief) {
  std::vector<std::size_t> numbers(network.place_count(), SIZE_MAX);
  for (const std::size_t place : network.places) {
    if (numbers[place] == SIZE_MAX) {
      numbers[place] = places_.size();
      places_.push_back(place);
      resources_.push_back(place_of_.size());
    }
    place_of_.push_back(numbers[place]);
  }
}

void FlowgateScreen::set_period(std::size_t t, std::span<const double> drawn, DualActiveSet& solver) {
  period_ = t;
  std::vector<double> injections(network_.islands.size());
  for (std::size_t bus = 0; bus < injections.size(); ++bus) {
    injections[bus] = (network_.load_offsets.empty() ? 0 : network_.load_offsets(t, bus)) -
                      network_.load_shares(t, bus) * drawn[network_.islands[bus]];
  }
  load_flows_ = network_.factors->flows(std::move(injections));
  std::ranges::transform(load_flows_, network_.circulating, load_flows_.begin(), std::plus{});
  for (DualActiveSet::Row& row : solver.rows()) {
    if (row.is_equation) continue;
    if (is_as_tight_without_outage(row)) {
      row.name = network_.line_of(row.name);
      row.weights = flowgate(row.name).weights.data();
    }
    row.bound = bound_of(row.name, row.sign);
  }
}

/// An outage that does not change a line's flow should not have the price of its usual limit.
bool FlowgateScreen::is_as_tight_without_outage(const DualActiveSet::Row& row) {
  const std::size_t line = network_.line_of(row.name);
  const auto is_unaffected = [&](const auto& term) {
    return term.first == line || std::abs(term.second) < rounded_outage_factor;
  };
  if (line == row.name || !std::ranges::all_of(flowgate(row.name).sum.lines, is_unaffected)) return false;
  const Interval usual = network_.limit(period_, line);
  return (row.sign > 0 ? -usual.low : usual.high) <= network_.emergency_limit(period_, line);
}

void FlowgateScreen::append_links(const Topology::Sum& sum, std::vector<double>& by_bus) const {
  for (const Topology::LinkEnds& link : network_.links)
    by_bus.push_back(link.efficiency * by_bus[link.to] - by_bus[link.from]);
  for (const auto& [link, weight] : sum.links) by_bus[network_.islands.size() + link] += weight;
}

const FlowgateScreen::Flowgate& FlowgateScreen::flowgate(std::size_t number) {
  const auto [found, is_new] = known_.try_emplace(number);
  Flowgate& own = found->second;
  if (!is_new) return own;
  own.sum = network_.sum_of(number);
  std::vector<double> factors = network_.factors->row(own.sum.lines);
  append_links(own.sum, factors);
  own.weights.reserve(places_.size());
  for (const std::size_t place : places_) own.weights.push_back(factors[place]);
  return own;
}

double FlowgateScreen::bound_of(std::size_t number, double sign) {
  const Interval limit = network_.limit(period_, number);
  double bound = sign > 0 ? limit.low : limit.high;
  for (const auto& [line, weight] : flowgate(number).sum.lines) bound -= weight * load_flows_[line];
  return bound;
}

void FlowgateScreen::forget_inactive(const DualActiveSet& solver) {
  if (known_.size() <= solver.rows().size() + most_idle_weights / places_.size()) return;
  std::unordered_map<std::size_t, Flowgate> active;
  for (const DualActiveSet::Row& row : solver.rows()) {
    if (!row.is_equation) active.insert(known_.extract(row.name));
  }
  known_ = std::move(active);
}

void FlowgateScreen::offer(DualActiveSet& solver, std::vector<DualActiveSet::Row>& rows) {
  forget_inactive(solver);
  std::vector<double> power(place_of_.size());
  for (std::size_t p = 0; p < places_.size(); ++p) power[resources_[p]] = solver.totals()[p];
  std::vector<Overload> found =
      network_.overloads(period_, network_.flows(period_, power), screened_overload);
  const auto unpaid = [&](const Overload& own) {
    const std::size_t relief = reliefs_[network_.line_of(own.flowgate)];
    return std::abs(own.excess) - (relief != DualActiveSet::no_relief ? solver.totals()[relief] : 0);
  };
  std::erase_if(found, [&](const Overload& own) { return unpaid(own) <= screened_overload; });
  const auto last = found.begin() + static_cast<std::ptrdiff_t>(std::min(found.size(), flowgates_per_offer));
  std::ranges::partial_sort(found, last, {}, [&](const Overload& own) {
    return std::pair(-unpaid(own) / std::max(std::abs(own.flow), 1.0), own.flowgate);
  });
  found.erase(last, found.end());
  for (const Overload& own : found) {
    const std::size_t line = network_.line_of(own.flowgate);
    if (network_.overload_prices[line] < unlimited && reliefs_[line] == DualActiveSet::no_relief)
      reliefs_[line] = solver.add_relief(network_.overload_prices[line]);
    const double sign = own.excess > 0 ? -1 : 1;
    rows.push_back({.weights = flowgate(own.flowgate).weights.data(),
                    .bound = bound_of(own.flowgate, sign),
                    .sign = sign,
                    .relief = reliefs_[line],
                    .name = own.flowgate});
  }
}

std::vector<double> FlowgateScreen::congestion(std::span<const DualActiveSet::Row> rows,
                                               std::span<double> by_place) const {
  Topology::Sum priced;
  for (const DualActiveSet::Row& row : rows) {
    if (row.is_equation) continue;
    const Topology::Sum& sum = known_.at(row.name).sum;
    for (const auto& [line, weight] : sum.lines)
      priced.lines.emplace_back(line, row.sign * row.multiplier * weight);
    for (const auto& [link, weight] : sum.links)
      priced.links.emplace_back(link, row.sign * row.multiplier * weight);
  }
  std::vector<double> added = network_.factors->row(priced.lines);
  const std::vector<std::size_t>& islands = network_.islands;
  std::vector<double> at_loads(std::ranges::max(islands) + 1);
  for (std::size_t bus = 0; bus < islands.size(); ++bus)
    at_loads[islands[bus]] += added[bus] * network_.load_shares(period_, bus);
  for (std::size_t bus = 0; bus < islands.size(); ++bus) added[bus] -= at_loads[islands[bus]];
  append_links(priced, added);
  std::ranges::copy(added, by_place.begin());
  return at_loads;
}

}  // namespace ecodispatch
