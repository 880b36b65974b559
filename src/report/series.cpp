#include "report/series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ecodispatch {
namespace {

/// Parallel lines may have one name.
void add_if_any(NamedSeries& all, const std::string& name, const std::vector<double>& series) {
  if (periods_above_zero(series) == 0) return;
  std::vector<double>& sum = all[name];
  sum.resize(series.size());
  std::ranges::transform(series, sum, sum.begin(), std::plus{});
}

std::vector<PricedShortfall> shortfalls_by_kind(const NamedSeries& unserved, const NamedSeries& overloads,
                                                const NamedSeries& missing) {
  NamedSeries by_place;
  for (const auto& [bus, series] : unserved)
    add_if_any(by_place, bus == "system" ? "the system" : "bus " + bus, series);
  std::vector<PricedShortfall> all = {
      {"Unserved load", by_place}, {"Overload", overloads}, {"Missing reserve", missing}};
  std::erase_if(all, [](const PricedShortfall& shortfall) { return shortfall.amounts.empty(); });
  for (PricedShortfall& shortfall : all) {
    for (const auto& [place, series] : shortfall.amounts)
      shortfall.most = std::max(shortfall.most, std::ranges::max(series));
  }
  // Loads add up. Overloads do not, since the same MW may pass several lines and an interface.
  if (!by_place.empty()) all.front().most = std::ranges::max(sum_by_period(by_place));
  return all;
}

}  // namespace

std::optional<double> without_rounding(std::optional<double> value) {
  return value && std::abs(*value) <= least_reported ? 0 : value;
}

std::size_t periods_above_zero(std::span<const double> series) {
  return static_cast<std::size_t>(
      std::ranges::count_if(series, [](double value) { return value > least_reported; }));
}

std::optional<double> highest_of(std::span<const double> series) {
  return series.empty() ? std::nullopt : without_rounding(std::ranges::max(series));
}

double mean_of(std::span<const double> series) {
  if (series.empty()) return 0;
  return std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
}

std::vector<double> sum_by_period(const NamedSeries& all) {
  std::vector<double> sum;
  for (const auto& [name, series] : all) {
    sum.resize(std::max(sum.size(), series.size()));
    std::ranges::transform(series, sum, sum.begin(), std::plus{});
  }
  return sum;
}

bool is_full(const LineResult& entry, std::size_t t) {
  constexpr double margin = 1e-5;
  const OutputRange allowed = allowed_in(entry.line, t);
  return entry.flow[t] > allowed.max - margin || entry.flow[t] < allowed.min + margin;
}

std::vector<ReserveResult> reserves_to_report(const Result& result) {
  std::vector<ReserveResult> reserves;
  std::ranges::copy_if(result.reserves, std::back_inserter(reserves), [&](const ReserveResult& reserve) {
    return result.schedule.actions.awards.contains(reserve.name) || periods_above_zero(reserve.price) > 0 ||
           periods_above_zero(reserve.missing) > 0;
  });
  return reserves;
}

std::vector<PricedShortfall> priced_shortfalls(const Result& result) {
  NamedSeries overloads;
  for (const LineResult& entry : result.lines) add_if_any(overloads, describe(entry.line), entry.overload);
  for (const FlowResult& entry : result.interfaces) add_if_any(overloads, entry.name, entry.overload);
  NamedSeries missing;
  for (const ReserveResult& reserve : result.reserves) add_if_any(missing, reserve.name, reserve.missing);
  return shortfalls_by_kind(result.schedule.actions.unserved, overloads, missing);
}

std::vector<PricedShortfall> priced_shortfalls(const Verdict& verdict) {
  return shortfalls_by_kind(verdict.unserved, verdict.overloads, verdict.missing_reserves);
}

}  // namespace ecodispatch
