// The pages of frontier and expand: cost against emission.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "report/frontier_gaps.hpp"
#include "report/html/chart.hpp"
#include "report/html/pages.hpp"
#include "report/table.hpp"

namespace ecodispatch::html {
namespace {

Chart trade_off_chart(const std::string& pollutant, const char* cost,
                      const std::vector<std::vector<Point>>& curves) {
  Axis x{"Emission of " + pollutant};
  Axis y{cost};
  for (const auto& curve : curves) {
    for (const Point& point : curve) {
      x.include(point.x);
      y.include(point.y);
    }
  }
  return {x, y, 360};
}

std::string tip_of(Point point) { return grouped(point.x, 0, 5) + " at a cost of " + grouped(point.y, 2); }

std::string mix_name(const Expansion& expansion, const Mix& added) {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < added.size(); ++k) {
    if (added[k] > 0) parts.push_back(fmt::format("{} {}", added[k], expansion.candidates[k]));
  }
  return parts.empty() ? "nothing" : fmt::format("{}", fmt::join(parts, ", "));
}

std::string scenario_name(const ExpansionScenario& scenario) {
  std::string name = fmt::format("a cut of {:g}%", 100 * scenario.reduction);
  for (const auto& [pollutant, price] : scenario.prices)
    name += fmt::format(", {} at {:g}", pollutant, price);
  return scenario.wind_seed ? fmt::format("{}, wind seed {}", name, *scenario.wind_seed) : name;
}

Point place_of(const MixCost& cost, const std::string& pollutant) {
  return {cost.emissions.contains(pollutant) ? cost.emissions.at(pollutant) : 0, cost.total()};
}

void add_path(Page& page, const Expansion& expansion, const ExpansionScenario& scenario) {
  std::vector<Point> path = {place_of(*scenario.initial, expansion.pollutant)};
  std::vector<std::string> names = {"today"};
  for (const ErcCycle& cycle : scenario.path) {
    if (!cycle.chosen) continue;
    path.push_back({cycle.emission, cycle.total_cost});
    names.push_back("+ " + expansion.candidates[*cycle.chosen]);
  }
  const Point answer = place_of(scenario.cost, expansion.pollutant);
  const auto [cheapest, dearest] = std::ranges::minmax(path, {}, &Point::y);
  const std::vector<Point> target = {{scenario.target, std::min(cheapest.y, answer.y)},
                                     {scenario.target, std::max(dearest.y, answer.y)}};
  Chart chart = trade_off_chart(expansion.pollutant, "Total cost", {path, target, {answer}});
  chart.add_line(target, alarm, true);
  chart.add_line(path, series_colour(1));
  for (std::size_t k = 0; k < path.size(); ++k) {
    chart.add_dot(path[k], series_colour(0), names[k] + ": " + tip_of(path[k]));
    if (path.size() <= 20) chart.add_label(path[k], names[k]);
  }
  chart.add_dot(answer, series_colour(2), tip_of(answer));
  chart.add_key("a unit is added", series_colour(0));
  chart.add_key("the answer: " + mix_name(expansion, scenario.added), series_colour(2));
  chart.add_key("the target", alarm);
  page.add_section("Expansion path for " + scenario_name(scenario), scenario.reason, chart.markup());
}

}  // namespace

std::string frontier_page(const Frontier& frontier) {
  Page page("Cost against " + frontier.pollutant, has_schedule(frontier.status));
  page.add_paragraph(frontier.reason);
  std::vector<Point> found;
  std::vector<Point> exact;
  for (const FrontierPoint& point : frontier.points) {
    if (has_schedule(point.status)) found.push_back({point.emission, point.cost});
    if (point.exact_cost) exact.push_back({point.emission, *point.exact_cost});
  }
  if (found.empty()) return page.finish(frontier);
  Chart chart = trade_off_chart(frontier.pollutant, "Cost", {found, exact});
  chart.add_line(exact, series_colour(2), true);
  std::vector<Point> stretch;
  for (std::size_t k = 0; k < found.size(); ++k) {
    if (follows_gap(frontier, k)) chart.add_line(std::exchange(stretch, {}), series_colour(0));
    stretch.push_back(found[k]);
  }
  chart.add_line(stretch, series_colour(0));
  for (std::size_t k = 0; k < found.size() && found.size() <= 100; ++k)
    chart.add_dot(found[k], series_colour(0), tip_of(found[k]));
  chart.add_key(frontier.method, series_colour(0));
  if (!exact.empty()) chart.add_key("the optimum under the same cap", series_colour(2));
  page.add_section("Frontier", "The least cost under a falling cap.", chart.markup());
  if (has_gaps(frontier)) page.add_paragraph(frontier_gap_text);
  return page.finish(frontier, true);
}

std::string expansion_page(const Expansion& expansion) {
  constexpr std::size_t most_paths = 16;
  Page page("What to build to cut " + expansion.pollutant,
            std::ranges::all_of(expansion.scenarios, has_schedule, &ExpansionScenario::status));
  std::vector<std::vector<std::string>> rows = {{"Target", "Status", "Total cost", "Build"}};
  for (const ExpansionScenario& scenario : expansion.scenarios) {
    rows.push_back({scenario_name(scenario), std::string(to_string(scenario.status)),
                    scenario.initial ? grouped(scenario.cost.total(), 0) : "",
                    scenario.initial ? mix_name(expansion, scenario.added) : scenario.reason});
  }
  page.add_table(rows);
  for (std::size_t k = 0; k < std::min(expansion.scenarios.size(), most_paths); ++k) {
    if (expansion.scenarios[k].initial) add_path(page, expansion, expansion.scenarios[k]);
  }
  if (expansion.scenarios.size() > most_paths) page.add_paragraph("Only the first 16 paths are drawn.");
  return page.finish(expansion);
}

}  // namespace ecodispatch::html
