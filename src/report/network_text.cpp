#include "report/network_text.hpp"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "model/bus_prices.hpp"
#include "report/series.hpp"
#include "report/table.hpp"

namespace ecodispatch {
namespace {

std::size_t periods_full(const LineResult& entry) {
  std::size_t count = 0;
  for (std::size_t t = 0; t < entry.flow.size(); ++t) count += is_full(entry, t) ? 1 : 0;
  return count;
}

std::size_t busiest_period(const LineResult& entry) {
  const auto largest = std::ranges::max_element(entry.flow, {}, [](double flow) { return std::abs(flow); });
  return static_cast<std::size_t>(largest - entry.flow.begin());
}

/// Where the limits change, the one that the largest flow faces.
double limit_shown(const LineResult& entry) {
  if (entry.line.series.empty()) return entry.line.limit;
  const std::size_t t = busiest_period(entry);
  const OutputRange allowed = allowed_in(entry.line, t);
  return entry.flow[t] < 0 ? -allowed.min : allowed.max;
}

template <typename Path>
void add_highest_price(Table& table, const std::vector<Path>& paths) {
  if (std::ranges::any_of(paths, [](const Path& path) { return periods_above_zero(path.price) > 0; }))
    table.add_numbers("Highest price",
                      numbers_of(paths, [](const Path& path) { return highest_of(path.price); }), 3);
}

void write_line_table(std::ostream& out, const std::vector<LineResult>& lines) {
  if (lines.empty()) return;
  const bool varies =
      std::ranges::any_of(lines, [](const LineResult& entry) { return !entry.line.series.empty(); });
  Table table;
  table.add_text("Line",
                 column_of<std::string>(lines, [](const LineResult& entry) { return describe(entry.line); }));
  table.add_numbers(varies ? "Limit at largest flow" : "Limit", numbers_of(lines, limit_shown), 1);
  table.add_numbers(
      "Largest flow",
      numbers_of(lines, [](const LineResult& entry) { return entry.flow[busiest_period(entry)]; }), 1);
  table.add_formatted("Periods at limit", column_of<std::string>(lines, [](const LineResult& entry) {
                        return std::to_string(periods_full(entry));
                      }));
  add_highest_price(table, lines);
  table.write(out);
}

void write_contingency_table(std::ostream& out, const Result& result) {
  constexpr double margin = 1e-4;  // MW
  const std::vector<ContingencyResult>& all = result.contingencies;
  if (all.empty()) return;
  std::vector<std::string> lines;
  std::vector<std::string> counts;
  std::vector<std::optional<double>> limits;
  std::vector<std::optional<double>> flows;
  for (const ContingencyResult& entry : all) {
    const Line& line = result.lines[entry.line].line;
    std::vector<double> excess(entry.flow.size());
    for (std::size_t t = 0; t < excess.size(); ++t)
      excess[t] = std::abs(entry.flow[t]) - line.emergency_limit_in(t);
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(excess) - excess.begin());
    lines.push_back(describe(line));
    limits.emplace_back(line.emergency_limit_in(worst));
    flows.emplace_back(entry.flow[worst]);
    counts.push_back(std::to_string(std::ranges::count_if(excess, [](double own) { return own > -margin; })));
  }
  Table table;
  table.add_text("Contingency", column_of<std::string>(all, &ContingencyResult::contingency));
  table.add_text("Line", lines);
  table.add_numbers("Emergency limit", limits, 1);
  table.add_numbers("Worst flow", flows, 1);
  table.add_formatted("Periods at limit", counts);
  add_highest_price(table, all);
  table.write(out);
}

void write_flow_table(std::ostream& out, const char* heading, const std::vector<FlowResult>& paths) {
  if (paths.empty()) return;
  Table table;
  table.add_text(heading, column_of<std::string>(paths, &FlowResult::name));
  table.add_numbers(
      "Lowest flow",
      numbers_of(paths, [](const FlowResult& path) { return without_rounding(std::ranges::min(path.flow)); }),
      1);
  table.add_numbers("Highest flow",
                    numbers_of(paths, [](const FlowResult& path) { return highest_of(path.flow); }), 1);
  table.add_formatted("Periods with a price", column_of<std::string>(paths, [](const FlowResult& path) {
                        return std::to_string(periods_above_zero(path.price));
                      }));
  add_highest_price(table, paths);
  table.write(out);
}

/// Islands, links and interfaces part the prices although no line is full.
bool bus_prices_differ(const Result& result) {
  return std::ranges::any_of(result.bus_prices, [&](const auto& bus) {
    return !std::ranges::equal(
        bus.second, result.lambda, [](std::optional<double> own, std::optional<double> mean) {
          return !own || !mean || std::abs(*own - *mean) <= least_reported * std::max(1.0, std::abs(*mean));
        });
  });
}

void write_bus_price_table(std::ostream& out, const Result& result) {
  auto buses = column_of<std::string>(result.bus_prices, [](const auto& bus) { return bus.first; });
  std::ranges::stable_sort(buses, {}, &std::string::size);  // 9 before 10.
  Table table;
  table.add_text("Bus", buses);
  const auto add_range = [&](const std::string& what, const auto& by_bus) {
    const auto lowest = [&](const std::string& bus) {
      return without_rounding(
          std::ranges::min(by_bus.at(bus), {}, [](auto price) { return price.value_or(unlimited); }));
    };
    const auto highest = [&](const std::string& bus) {
      return without_rounding(std::ranges::max(by_bus.at(bus)));
    };
    table.add_numbers("Lowest " + what, numbers_of(buses, lowest), 3);
    table.add_numbers("Highest " + what, numbers_of(buses, highest), 3);
  };
  add_range("price", result.bus_prices);
  add_range("congestion", congestion_prices(result));
  table.write(out);
  out << "\n  A bus's price is lambda, for energy, plus its congestion.\n";
}

}  // namespace

void write_network(std::ostream& out, const Result& result, Detail detail) {
  std::vector<LineResult> lines;
  std::ranges::copy_if(result.lines, std::back_inserter(lines), [&](const LineResult& entry) {
    return detail == Detail::full || periods_full(entry) > 0;
  });
  write_line_table(out, lines);
  write_contingency_table(out, result);
  write_flow_table(out, "Link", result.links);
  write_flow_table(out, "Interface", result.interfaces);
  if (!lines.empty() || !result.contingencies.empty() || bus_prices_differ(result)) {
    write_bus_price_table(out, result);
  } else if (!result.lines.empty()) {
    out << "\n  No line is at its limit, so every bus's price is lambda.\n";
  } else if (!result.bus_prices.empty()) {
    out << "\n  Every bus's price is lambda.\n";
  }
}

}  // namespace ecodispatch
