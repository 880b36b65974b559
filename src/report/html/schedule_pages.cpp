// The pages of dispatch, commit and verify.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/html/pages.hpp"
#include "report/html/timeline.hpp"
#include "report/series.hpp"
#include "report/table.hpp"
#include "report/verdict_text.hpp"

namespace ecodispatch::html {
namespace {

template <typename Answer>
void add_totals(Page& page, const Answer& answer) {
  std::vector<std::pair<std::string, std::string>> figures = {{"Cost", grouped(answer.cost, 2)}};
  if (answer.shortfall_cost >= least_cost_reported)
    figures.emplace_back("Cost of shortfalls", grouped(answer.shortfall_cost, 2));
  for (const PricedShortfall& shortfall : priced_shortfalls(answer))
    figures.emplace_back(shortfall.kind + ", at most", grouped(shortfall.most, 1, 2) + " MW");
  if (grouped(answer.objective, 2) != grouped(answer.cost, 2))
    figures.emplace_back("Objective", grouped(answer.objective, 2, 5));
  if (answer.gap)
    figures.emplace_back("Gap to a proved bound",
                         *answer.gap < 1e-6 ? "under 0.0001%" : fmt::format("{:.2g}%", 100 * *answer.gap));
  for (const auto& [pollutant, amount] : answer.emissions)
    figures.emplace_back(pollutant, grouped(amount, 0, 5));
  page.add_figures(figures);
}

void add_prices(Page& page, const Result& result) {
  const Timeline time(result.demand.size());
  const auto of_buses = [&](auto pick) {
    return time.means([&](std::size_t t) {
      double extreme = NAN;
      for (const auto& entry : result.bus_prices) extreme = pick(extreme, entry.second[t].value_or(NAN));
      return extreme;
    });
  };
  const auto lowest = of_buses([](double a, double b) { return std::fmin(a, b); });
  const auto highest = of_buses([](double a, double b) { return std::fmax(a, b); });
  const auto lambda = time.means([&](std::size_t t) { return result.lambda[t].value_or(NAN); });
  const auto hull = time.means(
      [&](std::size_t t) { return result.convex_hull ? result.convex_hull->lambda[t].value_or(NAN) : NAN; });
  Axis price{"Per MWh"};
  for (const auto* series : {&lowest, &highest, &lambda, &hull}) price.include(*series);
  if (price.low > price.high) return;
  Chart chart(time.axis(), price, 180);
  if (!result.bus_prices.empty()) {
    chart.add_area(time.steps(lowest), time.steps(highest), series_colour(1));
    chart.add_key("the range of the bus prices", series_colour(1));
  }
  if (result.convex_hull) {
    chart.add_line(time.steps(hull), series_colour(6), true);
    chart.add_key("convex-hull price", series_colour(6));
  }
  chart.add_line(time.steps(lambda), series_colour(0));
  chart.add_key("lambda", series_colour(0));
  page.add_section("Prices", "The cost of one more MWh, the commitment held." + time.remark(),
                   chart.markup());
}

/// Of the cap, or of the least where there is no cap.
double percent_used(const CapResult& entry) {
  const double whole = entry.cap.amount < unlimited ? entry.cap.amount : entry.cap.least;
  return whole > 0 ? std::max(100 * entry.emitted / whole, 0.0) : 100;
}

std::string cap_label(const CapResult& entry) {
  Cap place = entry.cap;
  if (place.area.empty() && place.units.size() > 3) place.area = counted(place.units.size(), "unit");
  std::string text = fmt::format("{}: {}", describe(place), grouped(entry.emitted, 0, 5));
  if (place.amount < unlimited) text += " of " + grouped(place.amount, 0, 5);
  if (place.least > -unlimited) text += ", with a least of " + grouped(place.least, 0, 5);
  const double price = entry.price.value_or(0);
  if (price > 0 || (price < 0 && place.least > -unlimited))
    text += ", at a shadow price of " + grouped(price, 0, 4);
  return text;
}

void add_caps(Page& page, std::vector<CapResult> caps) {
  std::erase_if(caps, [](const CapResult& entry) {
    return entry.cap.amount == unlimited && entry.cap.least == -unlimited;
  });
  if (caps.empty()) return;
  std::ranges::stable_sort(caps, std::greater{}, percent_used);
  const std::size_t shown = std::min<std::size_t>(caps.size(), 15);
  const auto rows = static_cast<double>(shown);
  const bool has_fuel =
      std::ranges::any_of(caps, [](const CapResult& entry) { return entry.cap.pollutant == "fuel"; });
  Chart chart({has_fuel ? "Percent of the cap, or else of the least" : "Percent of the cap", 0, 100},
              {"", 0, rows, false}, 24 * rows);
  for (std::size_t k = 0; k < shown; ++k) {
    const CapResult& entry = caps[k];
    const double middle = rows - static_cast<double>(k) - 0.5;
    const std::string text = cap_label(entry);
    chart.add_box({0, middle - 0.4}, {std::min(percent_used(entry), 105.0), middle + 0.4}, series_colour(2),
                  text, 0.45);
    chart.add_label({0, middle}, text);
  }
  chart.add_line(std::vector<Point>{{100, 0}, {100, rows}}, alarm, true);
  page.add_section(has_fuel ? "Emissions and fuel against limits" : "Emissions against caps",
                   shown < caps.size() ? fmt::format("The {} fullest of {} caps.", shown, caps.size()) : "",
                   chart.markup());
}

std::string title_of(const Verdict& verdict) {
  const bool is_optimal = verdict.optimality == Optimality::optimal && !verdict.held_commitment;
  return is_optimal ? "Feasible, and proved optimal" : headline_of(verdict);
}

}  // namespace

std::string result_page(const Result& result, const Case& system, const ConcentrationMap& map) {
  if (!has_schedule(result.status)) {
    Page page(result.status == Status::infeasible ? "Infeasible" : "No schedule was found", false);
    page.add_paragraph(result.reason);
    return page.finish(result);
  }
  Page page(
      fmt::format("{} schedule for {} over {}", result.status == Status::optimal ? "Optimal" : "Feasible",
                  counted(result.units.size(), "unit"), counted(result.demand.size(), "period")),
      true);
  add_totals(page, result);
  add_schedule_charts(page, system, result.schedule, result.units, result.demand);
  add_shortfall_charts(page, priced_shortfalls(result));
  add_prices(page, result);
  add_system_charts(page, result, system);
  add_caps(page, result.caps);
  if (result.air) add_air_charts(page, *result.air, system, map);
  return page.finish(result);
}

std::string verdict_page(const Verdict& verdict, const Case& system, const Schedule& schedule,
                         const ConcentrationMap& map) {
  if (!verdict.has_schedule)
    return Page(title_of(verdict), verdict.status_truth == Truth::right).finish(verdict, true);
  Page page(title_of(verdict), verdict.feasible() && verdict.optimality != Optimality::not_optimal);
  add_totals(page, verdict);
  if (verdict.cheaper)
    page.add_paragraph("A checked schedule has the objective " + grouped(verdict.cheaper->objective, 2) +
                       ".");
  for (const Claim& claim : verdict.claims) {
    if (claim.truth == Truth::wrong)
      page.add_paragraph(
          fmt::format("The claimed {} of {} is wrong.", claim.name, grouped(claim.claimed, 2)));
  }
  for (const std::string& remark : remarks_on_claims(verdict)) page.add_paragraph(remark);
  if (!verdict.feasible()) {
    const std::size_t shown = std::min<std::size_t>(verdict.violations.size(), 20);
    std::vector<std::vector<std::string>> rows = {{"Rule", "What is broken"}};
    for (const Violation& violation : std::span(verdict.violations).first(shown))
      rows.push_back({violation.rule, describe(violation)});
    page.add_section("Violations", shown < verdict.violations.size() ? "The first 20; --json has all." : "");
    page.add_table(rows);
  }
  add_schedule_charts(page, system, schedule, verdict.units, system.load.demand, verdict.violations);
  add_shortfall_charts(page, priced_shortfalls(verdict));
  if (verdict.air) add_air_charts(page, *verdict.air, system, map);
  return page.finish(verdict);
}

}  // namespace ecodispatch::html
