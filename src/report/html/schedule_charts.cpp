#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "report/html/pages.hpp"
#include "report/html/timeline.hpp"
#include "report/series.hpp"
#include "report/table.hpp"

namespace ecodispatch::html {
namespace {

constexpr std::size_t most_marks = 2000;

double mean_cost(const Totals& unit) { return unit.energy > 0 ? unit.cost / unit.energy : unlimited; }

std::vector<std::size_t> merit_order(const std::vector<Totals>& units) {
  std::vector<std::size_t> order(units.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return mean_cost(units[i]); });
  return order;
}

/// A band for each unit that runs, or else bands of about equal energy.
std::vector<std::vector<std::size_t>> bands_of(const Schedule& schedule, const std::vector<Totals>& units) {
  std::vector<double> energy(units.size());
  for (std::size_t t = 0; t < schedule.power.periods(); ++t) {
    for (std::size_t i = 0; i < units.size(); ++i) energy[i] += std::abs(schedule.power(t, i));
  }
  std::vector<std::size_t> order = merit_order(units);
  std::erase_if(order, [&](std::size_t i) { return energy[i] == 0; });
  const double share = std::accumulate(energy.begin(), energy.end(), 0.0) / series_colours;
  std::vector<std::vector<std::size_t>> bands;
  double below = 0;
  for (const std::size_t i : order) {
    const bool is_full = below >= share * static_cast<double>(bands.size()) && bands.size() < series_colours;
    if (is_full || order.size() <= series_colours) bands.emplace_back();
    bands.back().push_back(i);
    below += energy[i];
  }
  return bands;
}

std::string band_name(const std::vector<std::size_t>& band, const std::vector<Totals>& units) {
  const Totals& first = units[band.front()];
  if (band.size() == 1) return first.name;
  if (band.size() == 2) return first.name + ", " + units[band.back()].name;
  const std::string count = counted(band.size(), "unit");
  return first.energy > 0 ? fmt::format("{} from {} per MWh", count, grouped(mean_cost(first), 0, 3)) : count;
}

/// What a band gives in a period and what it takes. Loads that bid are not set off against its other units.
std::array<double, 2> given_and_taken(const std::vector<std::size_t>& band, std::span<const double> power,
                                      std::span<const Unit> fleet) {
  double net = 0;
  double taken = 0;
  for (const std::size_t i : band)
    (power[i] < 0 && !fleet.empty() && fleet[i].is_thermal() ? taken : net) += power[i];
  return {std::max(net, 0.0), std::min(net, 0.0) + taken};
}

/// The upper edge of the unserved load, which lies on `top`. It equals `top` if there is none.
std::vector<double> unserved_edge(const Timeline& time, const Schedule& schedule,
                                  const std::vector<double>& top) {
  std::vector<double> unserved = sum_by_period(schedule.actions.unserved);
  unserved.resize(schedule.power.periods());
  std::vector<double> edge =
      time.means([&](std::size_t t) { return unserved[t] > least_reported ? unserved[t] : 0; });
  std::ranges::transform(edge, top, edge.begin(), std::plus{});
  return edge;
}

void add_output_stack(Page& page, std::span<const Unit> fleet, const Schedule& schedule,
                      const std::vector<Totals>& units, const std::vector<double>& demand,
                      std::span<const Violation> violations) {
  const Timeline time(demand.size());
  const auto bands = bands_of(schedule, units);
  const std::vector<double> load = time.means([&](std::size_t t) { return demand[t]; });
  Axis power{"MW", 0, 0};
  power.include(load);
  // The edges of the bands, above 0 and below.
  std::array<std::vector<std::vector<double>>, 2> edges;
  for (std::size_t side = 0; side < 2; ++side) {
    edges.at(side).emplace_back(time.columns(), 0);
    for (const auto& band : bands) {
      std::vector<double> edge = time.means(
          [&](std::size_t t) { return given_and_taken(band, schedule.power.row(t), fleet).at(side); });
      std::ranges::transform(edge, edges.at(side).back(), edge.begin(), std::plus{});
      power.include(edge);
      edges.at(side).push_back(std::move(edge));
    }
  }
  const std::vector<double>& top = edges[0].back();
  const std::vector<double> unserved = unserved_edge(time, schedule, top);
  power.include(unserved);
  Chart chart(time.axis(), power, 260);
  for (std::size_t k = 0; k < bands.size(); ++k) {
    for (const auto& side : edges) {
      if (side[k] != side[k + 1])
        chart.add_area(time.steps(side[k]), time.steps(side[k + 1]), series_colour(k));
    }
    chart.add_key(band_name(bands[k], units), series_colour(k));
  }
  if (unserved != top) {
    chart.add_area(time.steps(top), time.steps(unserved), alarm);
    chart.add_key("unserved load, which no unit gives", alarm);
  }
  chart.add_line(time.steps(load), ink);
  chart.add_key("demand", ink);
  std::map<std::size_t, const Violation*> by_period;
  for (const Violation& violation : violations) {
    if (violation.period > 0 && by_period.size() < most_marks)
      by_period.emplace(violation.period, &violation);
  }
  for (const auto& [period, violation] : by_period)
    chart.add_dot({static_cast<double>(period), power.high}, alarm, describe(*violation));
  if (!by_period.empty()) chart.add_key("a rule is broken in this period", alarm);
  page.add_section("Output", "The cheapest per MWh is at the bottom." + time.remark(), chart.markup());
}

/// By column, the share of these units' periods of which `holds(period, unit)` is true.
template <typename Test>
std::vector<double> share_of_periods(const Timeline& time, std::span<const std::size_t> units, Test holds) {
  return time.means([&](std::size_t t) {
    return static_cast<double>(std::ranges::count_if(units, [&](std::size_t i) { return holds(t, i); })) /
           static_cast<double>(units.size());
  });
}

void add_commitment_chart(Page& page, std::span<const Unit> fleet, const Commitment& on,
                          const std::vector<Totals>& units, std::span<const Violation> violations) {
  constexpr std::size_t most_named = 40;
  constexpr std::array<std::string_view, 5> shades = {"#c9dcec", "#94b9d8", "#5f94c2", "#2b6ca3", "#e0a030"};
  bool has_outage = false;
  const Timeline time(on.periods());
  const std::vector<std::size_t> order = merit_order(units);
  const std::size_t rows = std::min<std::size_t>(order.size(), 200);
  Grid<std::size_t> levels(rows, time.columns(), 0);
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t first = row * order.size() / rows;
    const std::size_t end = (row + 1) * order.size() / rows;
    const auto members = std::span(order).subspan(first, end - first);
    const auto running =
        share_of_periods(time, members, [&](std::size_t t, std::size_t i) { return on(t, i) != 0; });
    const auto out = share_of_periods(
        time, members, [&](std::size_t t, std::size_t i) { return !fleet.empty() && fleet[i].is_out(t); });
    std::ranges::transform(running, out, levels.row(row).begin(),
                           [&](double share, double share_out) -> std::size_t {
                             if (share_out > 0.5) return shades.size();
                             return share > 0 ? 1 + static_cast<std::size_t>(3 * share) : 0;
                           });
    has_outage = has_outage || std::ranges::max(out) > 0.5;
  }
  const auto count = static_cast<double>(order.size());
  const bool is_named = order.size() <= most_named;
  Chart chart(time.axis(), {is_named ? "" : "Units, from the cheapest", 0, count, false, true},
              is_named ? 16 * count : 400);
  chart.add_cells(levels, shades);
  chart.add_key("on", shades[3]);
  if (has_outage) chart.add_key("outage", shades.back());
  if (rows < order.size() || time.columns() < on.periods()) chart.add_key("partly on", shades[1]);
  std::map<std::string_view, double> heights;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const double height = heights[units[order[k]].name] = static_cast<double>(k) + 0.5;
    if (is_named) chart.add_row_name(height, units[order[k]].name);
  }
  for (const Violation& violation : violations.first(std::min(violations.size(), most_marks))) {
    if (const auto unit = heights.find(violation.subject); unit != heights.end() && violation.period > 0)
      chart.add_dot({static_cast<double>(violation.period), unit->second}, alarm, describe(violation));
  }
  page.add_section("Commitment", "A row per unit, in the same order." + time.remark(), chart.markup());
}

}  // namespace

void add_schedule_charts(Page& page, const Case& system, const Schedule& schedule,
                         const std::vector<Totals>& units, const std::vector<double>& demand,
                         std::span<const Violation> violations) {
  // A caller may hold the whole case and the result of a part, such as one company's.
  std::span<const Unit> fleet;
  if (system.units.size() == units.size() && system.periods() == demand.size()) fleet = system.units;
  add_output_stack(page, fleet, schedule, units, demand, violations);
  add_commitment_chart(page, fleet, schedule.on, units, violations);
}

}  // namespace ecodispatch::html
