// The charts of shortfalls, the network, reserves and storage.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/bus_prices.hpp"
#include "report/html/pages.hpp"
#include "report/html/timeline.hpp"
#include "report/series.hpp"
#include "report/table.hpp"

namespace ecodispatch::html {
namespace {

struct DrawnSeries {
  std::vector<std::string> names;
  std::vector<double> means;
  double size;
};

/// "A, B, C, and 4 more".
std::string first_few(std::vector<std::string> words) {
  constexpr std::size_t most_named = 3;
  if (const std::size_t count = words.size(); count > most_named) {
    words.resize(most_named);
    words.push_back(fmt::format("and {} more", count - most_named));
  }
  return fmt::format("{}", fmt::join(words, ", "));
}

/// The largest, one for each colour. Series that would hide each other are drawn as one.
std::vector<DrawnSeries> series_to_draw(const Timeline& time, const NamedSeries& all) {
  auto by_size = column_of<DrawnSeries>(all, [&](const auto& entry) {
    std::vector<double> means = time.means([&](std::size_t t) { return entry.second[t]; });
    const auto [low, high] = std::ranges::minmax(means);
    return DrawnSeries{{entry.first}, std::move(means), std::max(-low, high)};
  });
  std::ranges::stable_sort(by_size, std::greater{}, &DrawnSeries::size);
  std::vector<DrawnSeries> drawn;
  for (const DrawnSeries& series : by_size) {
    const auto twin = std::ranges::find_if(drawn, [&](const DrawnSeries& other) {
      return std::ranges::equal(series.means, other.means,
                                [&](double a, double b) { return std::abs(a - b) <= 1e-4 * series.size; });
    });
    if (twin != drawn.end()) {
      twin->names.push_back(series.names.front());
    } else if (drawn.size() < series_colours) {
      drawn.push_back(series);
    }
  }
  return drawn;
}

void add_series_chart(Page& page, const std::string& heading, std::string caption, const std::string& unit,
                      const NamedSeries& all) {
  if (all.empty()) return;
  const Timeline time(all.begin()->second.size());
  const std::vector<DrawnSeries> drawn = series_to_draw(time, all);
  Axis amount{unit, 0, 0};
  std::size_t shown = 0;
  for (const DrawnSeries& series : drawn) {
    amount.include(series.means);
    shown += series.names.size();
  }
  if (shown < all.size()) caption += fmt::format(" These are the {} largest of {}.", shown, all.size());
  Chart chart(time.axis(), amount, 160);
  for (std::size_t k = 0; k < drawn.size(); ++k) {
    chart.add_line(time.steps(drawn[k].means), series_colour(k));
    chart.add_key(first_few(drawn[k].names), series_colour(k));
  }
  page.add_section(heading, caption + time.remark(), chart.markup());
}

void add_congestion_chart(Page& page, const Result& result) {
  NamedSeries prices;
  const auto add = [&](const std::string& name, const std::vector<double>& price) {
    // Of parallel lines with one name, the dearest.
    if (periods_above_zero(price) > 0 && highest_of(price) > highest_of(prices[name])) prices[name] = price;
  };
  for (const LineResult& entry : result.lines) add("line " + describe(entry.line), entry.price);
  for (const ContingencyResult& entry : result.contingencies)
    add(fmt::format("line {} after {}", describe(result.lines[entry.line].line), entry.contingency),
        entry.price);
  for (const FlowResult& entry : result.links) add("link " + entry.name, entry.price);
  for (const FlowResult& entry : result.interfaces) add("interface " + entry.name, entry.price);
  add_series_chart(page, "Congestion", "What one more MW of each limit that binds would save.", "Per MWh",
                   prices);
}

void add_bus_congestion_chart(Page& page, const Result& result) {
  NamedSeries parts;
  for (const auto& [bus, prices] : congestion_prices(result)) {
    auto part = column_of<double>(prices, [](std::optional<double> price) { return price.value_or(0); });
    if (std::ranges::any_of(part, [](double price) { return std::abs(price) > least_reported; }))
      parts["bus " + bus] = std::move(part);
  }
  add_series_chart(page, "Bus prices less energy",
                   "A bus's price is lambda, for energy, plus this part for congestion.", "Per MWh", parts);
}

void add_transfer_chart(Page& page, const Result& result) {
  NamedSeries flows;
  for (const FlowResult& entry : result.links) flows["link " + entry.name] = entry.flow;
  for (const FlowResult& entry : result.interfaces) flows["interface " + entry.name] = entry.flow;
  add_series_chart(page, "Links and interfaces",
                   "A flow is above 0 in the direction in which the case draws it.", "MW", flows);
}

/// "A (20.0), B (5.0)", by mean award.
std::string largest_holders(const NamedSeries& awards) {
  auto holders = column_of<std::pair<double, std::string>>(
      awards, [](const auto& award) { return std::pair(mean_of(award.second), award.first); });
  std::erase_if(holders, [](const auto& holder) { return holder.first <= least_reported; });
  std::ranges::stable_sort(holders, std::greater{}, [](const auto& holder) { return holder.first; });
  return first_few(column_of<std::string>(holders, [](const auto& holder) {
    return fmt::format("{} ({})", holder.second, grouped(holder.first, 1));
  }));
}

void add_reserve_sections(Page& page, const Result& result) {
  const auto& awards = result.schedule.actions.awards;
  NamedSeries prices;
  std::vector<std::vector<std::string>> rows = {{"Product", "Required", "Held by"}};
  for (const ReserveResult& reserve : reserves_to_report(result)) {
    if (periods_above_zero(reserve.price) > 0) prices[reserve.name] = reserve.price;
    if (awards.contains(reserve.name))
      rows.push_back(
          {reserve.name, grouped(mean_of(reserve.required), 1), largest_holders(awards.at(reserve.name))});
  }
  add_series_chart(page, "Reserve prices",
                   "The cost of one more MW of each reserve that binds, the commitment held.",
                   "Per MW and hour", prices);
  if (rows.size() == 1) return;
  page.add_section("Reserve awards", "In MW, as means over the periods.");
  page.add_table(rows);
}

void add_reservoir_charts(Page& page, const Result& result, const Case& system) {
  NamedSeries levels;
  for (const Unit& unit : system.units) {
    if (!unit.series.inflow.empty() && result.stored.contains(unit.name))
      levels[unit.name] = result.stored.at(unit.name);
  }
  add_series_chart(page, "Reservoirs", "What storage with an inflow holds at the end of each period.", "MWh",
                   levels);
  add_series_chart(page, "Spill", "The inflow that storage lets pass.", "MW",
                   result.schedule.actions.spilled);
}

}  // namespace

void add_shortfall_charts(Page& page, const std::vector<PricedShortfall>& shortfalls) {
  for (const PricedShortfall& shortfall : shortfalls)
    add_series_chart(page, shortfall.kind, "The case allows this at a price.", "MW", shortfall.amounts);
}

void add_system_charts(Page& page, const Result& result, const Case& system) {
  add_congestion_chart(page, result);
  add_bus_congestion_chart(page, result);
  add_transfer_chart(page, result);
  add_reserve_sections(page, result);
  add_reservoir_charts(page, result, system);
}

}  // namespace ecodispatch::html
