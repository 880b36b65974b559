#include "problem/network.hpp"

#include <cmath>
#include <numeric>

#include "grid/outage_factors.hpp"
#include "problem/slice.hpp"

namespace ecodispatch {

Topology::Sum Topology::sum_of(std::size_t flowgate) const {
  const std::size_t line = line_of(flowgate);
  if (const auto contingency = contingency_of(flowgate)) return {outages->weights(line, *contingency)};
  return line < circulating.size() ? Sum{{{line, 1}}} : interfaces[line - circulating.size()];
}

Network Network::part(std::size_t begin, std::size_t end) const {
  Network rest{*this, slice(load_shares, begin, end), slice(load_offsets, begin, end)};
  for (const std::vector<Interval>& series : limit_series)
    rest.limit_series.push_back(slice(series, begin, end));
  for (const std::vector<double>& series : emergency_series)
    rest.emergency_series.push_back(slice(series, begin, end));
  return rest;
}

bool Network::is_plain() const {
  return links.empty() && interfaces.empty() && limit_series.empty() && emergency_series.empty() &&
         std::ranges::max(islands) == 0 && !has_overload_prices();
}

std::vector<double> Network::flows(std::size_t t, std::span<const double> power) const {
  std::vector<double> injections(place_count());
  for (std::size_t i = 0; i < places.size(); ++i) injections[places[i]] += power[i];
  for (const LinkEnds& link : links) {
    injections[link.from] -= power[link.resource];
    injections[link.to] += link.efficiency * power[link.resource];
  }
  injections.resize(islands.size());
  std::vector<double> generated(islands.size());
  for (std::size_t bus = 0; bus < islands.size(); ++bus) generated[islands[bus]] += injections[bus];
  for (std::size_t bus = 0; bus < islands.size(); ++bus)
    injections[bus] +=
        (load_offsets.empty() ? 0 : load_offsets(t, bus)) - load_shares(t, bus) * generated[islands[bus]];
  std::vector<double> carried = factors->flows(std::move(injections));
  std::ranges::transform(carried, circulating, carried.begin(), std::plus{});
  for (const Sum& interface : interfaces) {
    double sum = 0;
    for (const auto& [line, weight] : interface.lines) sum += weight * carried[line];
    for (const auto& [link, weight] : interface.links) sum += weight * power[links[link].resource];
    carried.push_back(sum);
  }
  return carried;
}

std::vector<double> Network::sensitivities(std::size_t t, std::size_t flowgate) const {
  const Sum sum = sum_of(flowgate);
  std::vector<double> by_place = factors->row(sum.lines);
  std::vector<double> at_loads(islands.size());
  for (std::size_t bus = 0; bus < islands.size(); ++bus)
    at_loads[islands[bus]] += by_place[bus] * load_shares(t, bus);
  for (std::size_t bus = 0; bus < islands.size(); ++bus) by_place[bus] -= at_loads[islands[bus]];
  for (const LinkEnds& link : links)
    by_place.push_back(link.efficiency * by_place[link.to] - by_place[link.from]);
  for (const auto& [link, weight] : sum.links) by_place[islands.size() + link] += weight;
  return by_place;
}

Interval Network::bounds(std::size_t t, std::size_t flowgate, std::span<const double> by_place) const {
  double base = 0;
  if (std::ranges::any_of(circulating, [](double flow) { return flow != 0; })) {
    for (const auto& [line, weight] : sum_of(flowgate).lines) base += weight * circulating[line];
  }
  for (std::size_t bus = 0; bus < load_offsets.units(); ++bus) base += by_place[bus] * load_offsets(t, bus);
  return {limit(t, flowgate).low - base, limit(t, flowgate).high - base};
}

std::vector<Overload> Network::overloads(std::size_t t, std::span<const double> carried, double slack) const {
  const double largest_lost = outages ? outages->largest_lost(carried) : 0;
  std::vector<Overload> found;
  for (std::size_t line = 0; line < carried.size(); ++line) {
    Overload worst{line, carried[line], limit(t, line).excess(carried[line])};
    if (outages && line < emergency_limits.size() && emergency_limit(t, line) < unlimited) {
      const double most = emergency_limit(t, line);
      if (const auto after =
              outages->worst(line, carried, largest_lost, most + std::abs(worst.excess) + slack))
        worst = {flowgate_of(line, after->outage), after->flow, Interval{-most, most}.excess(after->flow)};
    }
    if (std::abs(worst.excess) > slack) found.push_back(worst);
  }
  return found;
}

bool Network::breaks_limit(std::size_t t, std::span<const double> power) const {
  return std::ranges::any_of(overloads(t, flows(t, power)), [&](const Overload& found) {
    return overload_prices[line_of(found.flowgate)] == unlimited;
  });
}

double Network::overload_cost(std::size_t t, std::span<const double> power) const {
  constexpr double rounding = 1e-10;
  double sum = 0;
  for (const Overload& found : overloads(t, flows(t, power), rounding)) {
    if (const double price = overload_prices[line_of(found.flowgate)]; price < unlimited)
      sum += price * std::abs(found.excess);
  }
  return sum;
}

}  // namespace ecodispatch
