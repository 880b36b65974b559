#include "problem/network.hpp"

#include <cmath>
#include <numeric>

#include "problem/slice.hpp"

namespace ecodispatch {

Network Network::part(std::size_t begin, std::size_t end) const {
  Network rest{*this, slice(load_shares, begin, end), slice(load_offsets, begin, end)};
  for (const std::vector<Interval>& series : limit_series)
    rest.limit_series.push_back(slice(series, begin, end));
  return rest;
}

bool Network::is_plain() const {
  return links.empty() && interfaces.empty() && limit_series.empty() && std::ranges::max(islands) == 0 &&
         !has_overload_prices();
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

std::vector<double> Network::sensitivities(std::size_t t, std::size_t line) const {
  const Sum sum = line < circulating.size() ? Sum{{{line, 1}}} : interfaces[line - circulating.size()];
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

Interval Network::bounds(std::size_t t, std::size_t line, std::span<const double> by_place) const {
  double base = line < circulating.size() ? circulating[line] : 0;
  if (line >= circulating.size()) {
    for (const auto& [member, weight] : interfaces[line - circulating.size()].lines)
      base += weight * circulating[member];
  }
  for (std::size_t bus = 0; bus < load_offsets.units(); ++bus) base += by_place[bus] * load_offsets(t, bus);
  return {limit(t, line).low - base, limit(t, line).high - base};
}

std::vector<std::size_t> Network::overloads(std::size_t t, std::span<const double> carried) const {
  std::vector<std::size_t> lines;
  for (std::size_t line = 0; line < carried.size(); ++line) {
    if (overload(t, line, carried[line]) > 5 * power_slack(0)) lines.push_back(line);
  }
  return lines;
}

bool Network::breaks_limit(std::size_t t, std::span<const double> power) const {
  return std::ranges::any_of(overloads(t, flows(t, power)),
                             [&](std::size_t line) { return overload_prices[line] == unlimited; });
}

double Network::overload_cost(std::size_t t, std::span<const double> power) const {
  const std::vector<double> carried = flows(t, power);
  double sum = 0;
  for (std::size_t line = 0; line < carried.size(); ++line) {
    if (overload_prices[line] < unlimited)
      sum += overload_prices[line] * std::max(overload(t, line, carried[line]), 0.0);
  }
  return sum;
}

}  // namespace ecodispatch
